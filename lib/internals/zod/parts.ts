import { cached, isObject, isPlainObject, type Properties } from '../../core/values.js';

/*
 * zod 4, checked on 4.2 to 4.6. `_zod` is meant for library authors, but it changes between minor versions. We assume
 * the members of `ZodPart`, that a definition holds its inner schemas in its fields, and that `new constr(def)`
 * rebuilds a schema.
 */

/** What zod 4 passes from schema to schema while it parses one value. */
export interface Payload {
  readonly value: unknown;
  readonly issues: Properties[];
}

export type Run = (payload: Payload, context: Properties) => Payload | Promise<Payload>;

/** A schema or a check of zod 4. */
export interface ZodPart {
  readonly _zod: {
    readonly def: Properties;
    readonly constr: new (def: Properties) => ZodPart;
    /** The schema that a lazy one stands for. */
    readonly innerType?: ZodPart;
    /** Set if the schema takes `undefined`. */
    readonly optin?: string;
    /** The schema that this one was cloned from, by `.meta()` for example. */
    parent?: ZodPart;
    toJSONSchema?: unknown;
    /** Set if the schema takes only these values. */
    readonly values?: ReadonlySet<unknown>;
    run: Run;
    parse: Run;
    check?(payload: Payload): unknown;
  };
  meta?(): Properties | undefined;
}

export function isZod4(value: unknown): value is ZodPart {
  return isObject(value) && '_zod' in value;
}

/** The schemas and checks directly inside a part. */
export function childrenOf({ _zod: { def, innerType } }: ZodPart): ZodPart[] {
  if (def.type === 'lazy') return [innerType!, ...((def.checks ?? []) as ZodPart[])];
  // Reading a default would call the app's function.
  const fields = Object.keys(def).flatMap((key) => (key === 'defaultValue' ? [] : [def[key]]));
  return fields
    .flatMap((field) =>
      !isZod4(field) && (Array.isArray(field) || isPlainObject(field)) ? Object.values(field) : [field],
    )
    .filter(isZod4);
}

/** A lazy schema can make new schemas without end, so a walk has to stop somewhere. */
const MAX_PARTS = 100_000;

/** Maps each part of a schema to the parts that hold it. Returns `undefined` if there are too many. */
export function holdersIn(root: ZodPart): Map<ZodPart, ZodPart[]> | undefined {
  const holders = new Map<ZodPart, ZodPart[]>([[root, []]]);
  for (const part of holders.keys()) {
    if (holders.size > MAX_PARTS) return undefined;
    for (const child of childrenOf(part)) cached(holders, child, () => []).push(part);
  }
  return holders;
}

/** Maps each part that passes `test`, and each part that holds such a part at any depth, to one that passes. */
export function witnessesOf(
  holders: ReadonlyMap<ZodPart, ZodPart[]>,
  test: (part: ZodPart) => boolean,
): Map<ZodPart, ZodPart> {
  const found = new Map([...holders.keys()].filter(test).map((part) => [part, part]));
  for (const [part, witness] of found) {
    for (const holder of holders.get(part)!) cached(found, holder, () => witness);
  }
  return found;
}

/** How many parts a schema has if a shared part is counted wherever it is used. */
export function inlinedSize(part: ZodPart, sizes = new Map<ZodPart, number>()): number {
  if (!sizes.has(part)) {
    sizes.set(part, 1);
    const inside = childrenOf(part).reduce((sum, child) => sum + inlinedSize(child, sizes), 0);
    sizes.set(part, 1 + inside);
  }
  return sizes.get(part)!;
}

/** A schema and those that it wraps, such as `optional` and `default`, from the outside in. Of a pipe, its input. */
export function layersOf(schema: ZodPart): ZodPart[] {
  const layers = new Set([schema]);
  for (const { _zod } of layers) {
    const inner = _zod.def.innerType ?? _zod.def.in ?? _zod.innerType;
    if (isZod4(inner)) layers.add(inner);
  }
  return [...layers];
}

/** What a schema's definition says and its JSON Schema does not. `inputType` is the type inside any wrappers. */
export function zodFactsOf(
  part: ZodPart,
): Record<'type' | 'inputType', string> & Record<'coerces' | 'isOptional', boolean> {
  const { def, optin } = part._zod;
  const isBigInt = def.type === 'literal' && typeof (def.values as unknown[])[0] === 'bigint';
  const inputType = String(layersOf(part).at(-1)!._zod.def.type);
  return {
    type: isBigInt ? 'bigint' : String(def.type),
    inputType,
    coerces: !!def.coerce,
    isOptional: !!optin,
  };
}

/** A new schema of the same class, with some of its definition replaced. Getters stay getters. */
export function rebuilt<Part extends ZodPart>(part: Part, changes: Properties): Part {
  const def = Object.defineProperties(
    {},
    { ...Object.getOwnPropertyDescriptors(part._zod.def), ...Object.getOwnPropertyDescriptors(changes) },
  );
  return new part._zod.constr(def) as Part;
}
