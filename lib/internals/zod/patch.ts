import type { StandardSchemaV1 } from '@standard-schema/spec';
import { hasMethod, type Properties, words } from '../../core/values.js';
import { isZod4, layersOf, rebuilt, type ZodPart } from './parts.js';

/* Builds the schema of `patchOf(schema)`. We assume the fields `shape`, `catchall`, `valueType`, `partial` and `checks` of a definition. */

/** The metadata key that marks an object of a patch in its JSON Schema. */
export const PATCH_MARK = 'x-binding-patch';

/** The methods of a schema from `zod`, which one from `zod/mini` lacks. */
interface ZodType extends ZodPart {
  optional(): ZodType;
  nonoptional(): ZodType;
  nullable(): ZodType;
  meta(): Properties | undefined;
  meta(metadata: Properties): ZodType;
}

const DEFAULTS: readonly unknown[] = ['default', 'prefault'];
/** An object inside these is still merged. Inside anything else, such as a transform or a union, it is replaced. */
const WRAPPERS: readonly unknown[] = DEFAULTS.concat(
  words('optional nonoptional nullable readonly lazy catch'),
);

const typeOf = (schema: ZodPart): unknown => schema._zod.def.type;
const hasLayer = (schema: ZodPart, type: string): boolean => layersOf(schema).map(typeOf).includes(type);

/** The object or record that `schema` is or wraps. */
function mergedPartOf(schema: ZodPart): ZodType | undefined {
  const inner = layersOf(schema).find((layer) => !WRAPPERS.includes(typeOf(layer)));
  return inner && (typeOf(inner) === 'object' || typeOf(inner) === 'record') ? (inner as ZodType) : undefined;
}

/** Builds the schema of a patch out of the app's own member schemas, which stay as they are. */
class PatchBuilder {
  private readonly patches = new Map<ZodPart, ZodType>();

  constructor(private readonly mistake: (problem: string) => never) {}

  /** `path` names `schema` in a start-up error. */
  of(schema: ZodType, path: string): ZodType {
    const inner = mergedPartOf(schema);
    if (!inner) return schema;
    const layers = layersOf(schema) as ZodType[];
    if (layers.some((layer) => (layer._zod.def.checks as unknown[] | undefined)?.length)) {
      this.mistake(
        `patchOf() cannot run the refinement of ${path || 'the whole object'} on a part of it. Give it the object without .refine(), and check the patched value with the full schema`,
      );
    }
    const patch = this.patches.get(inner) ?? this.build(inner, path);
    const { id: _id, ...metadata } = Object.assign(
      {},
      ...layers
        .slice(0, -1)
        .reverse()
        .map((layer) => layer.meta()),
    ) as Properties;
    const wrapped = hasLayer(schema, 'nullable') ? patch.nullable() : patch;
    return Object.keys(metadata).length > 0 ? wrapped.nonoptional().meta(metadata) : wrapped;
  }

  private build(original: ZodType, path: string): ZodType {
    const def = original._zod.def;
    const { id, ...metadata } = original.meta() ?? {};
    if (def.type === 'record') {
      // In a patch, `null` removes an entry.
      const valueType = this.of(def.valueType as ZodType, `the entries of ${path}`).nullable();
      return rebuilt(original, { valueType, partial: true }).meta(metadata);
    }
    // The members are filled in afterwards, since they may lead back to this object.
    const shape: Properties = {};
    const patch = rebuilt(original, { shape }).meta({
      ...metadata,
      ...(typeof id === 'string' && { id: `${id}Patch` }),
      [PATCH_MARK]: true,
    });
    this.patches.set(original, patch);
    for (const [key, member] of Object.entries(def.shape as Record<string, ZodType>)) {
      const own = this.of(member, path ? `${path}.${key}` : key);
      const isCleared =
        hasLayer(member, 'optional') && !hasLayer(member, 'nonoptional') && !hasLayer(member, 'nullable');
      // `nonoptional` hides the member's default from `optional`, which would otherwise fill it in.
      shape[key] = (isCleared ? own.nullable() : own).nonoptional().optional();
    }
    return patch;
  }
}

const patches = new WeakMap<object, StandardSchemaV1>();
const originals = new WeakMap<object, StandardSchemaV1>();

/** The schema that `patchOf(schema)` stands for. `mistake` stops start-up. */
export function patchSchemaOf(
  schema: StandardSchemaV1,
  mistake: (problem: string) => never,
): StandardSchemaV1 {
  if (!isZod4(schema) || !hasMethod(schema, 'nonoptional')) {
    return mistake(
      'patchOf() only takes a class, or an object from zod 4 (not zod/mini). With another library, bind a schema whose keys are all optional and have no defaults',
    );
  }
  const object = mergedPartOf(schema);
  if (!object || typeOf(object) !== 'object') {
    return mistake(
      'patchOf() needs a zod object, since a transform, a union or an intersection cannot run on a part of a value. Give it the z.object() itself',
    );
  }
  if (!patches.has(schema)) {
    patches.set(
      schema,
      new PatchBuilder(mistake).of(schema as unknown as ZodType, '') as unknown as StandardSchemaV1,
    );
    originals.set(patches.get(schema)!, schema);
  }
  return patches.get(schema)!;
}

/** The schema that `patchOf` made `patch` from. */
export function originalOf(patch: StandardSchemaV1): StandardSchemaV1 | undefined {
  return originals.get(patch);
}

/** The members of the object or record that a patch merges. It is `undefined` if a patch replaces the value. */
export function mergedMembersOf(schema: StandardSchemaV1): MergedMembers | undefined {
  const def = mergedPartOf(schema as unknown as ZodPart)?._zod.def;
  if (!def) return undefined;
  const { shape, valueType, catchall } = def as { shape?: MergedMembers['declared'] } & Record<
    string,
    ZodPart | undefined
  >;
  const others = valueType ?? (catchall && typeOf(catchall) !== 'never' ? catchall : undefined);
  return { declared: shape ?? {}, others: others as StandardSchemaV1 | undefined, isRecord: !shape };
}

export interface MergedMembers {
  readonly declared: Readonly<Record<string, StandardSchemaV1>>;
  /** The schema of any other key, if such keys are kept. */
  readonly others: StandardSchemaV1 | undefined;
  readonly isRecord: boolean;
}

/** The keys that `.partial()` has made optional, but that still get their default when they are not sent. */
export function defaultsOfPartial(schema: StandardSchemaV1): string[] {
  const object = isZod4(schema) ? layersOf(schema).at(-1) : undefined;
  const members = Object.entries(
    (object && (object._zod.def.shape as Record<string, ZodPart> | undefined)) ?? {},
  );
  const keepsDefault = ([outer, ...inner]: unknown[]): boolean =>
    outer === 'optional' && !inner.includes('nonoptional') && inner.some((type) => DEFAULTS.includes(type));
  return members.filter(([, member]) => keepsDefault(layersOf(member).map(typeOf))).map(([key]) => key);
}
