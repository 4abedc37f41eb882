import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { bigIntAsText, type Properties } from '../../core/values.js';
import type { Schema } from '../../engine/value-plan.js';
import { hasConfiguredArkMessage } from '../../internals/arktype.js';
import { hasDefaultValibotMessage } from '../../internals/valibot.js';
import { quickToConvert } from '../../internals/zod/large-schemas.js';
import { isZod4, zodFactsOf, type ZodPart } from '../../internals/zod/parts.js';
import { PATCH_MARK } from '../../internals/zod/patch.js';
import { hasMessageFromApp } from '../../internals/zod/run.js';

/** Extra keywords for what JSON Schema cannot express. Our hooks add them to each library's output. */
export const MARK = {
  /** `date`, `bigint`, or the name of a type that no request can hold. */
  type: 'x-binding-type',
  /** It only takes `undefined`, or nothing at all. */
  nothing: 'x-binding-nothing',
  /** The schema converts whatever it is given, however loosely. */
  coerces: 'x-binding-coerces',
  /** The app's code, such as `z.preprocess`, sees the value before the described type does. */
  asSent: 'x-binding-as-sent',
  /** It has a value of its own for bad input. */
  fallsBack: 'x-binding-falls-back',
  /** It is optional, even if `required` lists it. */
  optional: 'x-binding-optional',
  /** The type that it takes, where the app's metadata shows another one. */
  realType: 'x-binding-real-type',
  /** It is an object that may refuse undeclared keys, although its own description does not say so. */
  mayRefuseKeys: 'x-binding-may-refuse-keys',
  /** It is an object that `patchOf` made. */
  patch: PATCH_MARK,
} as const;

type Issue = StandardSchemaV1.Issue;
type Result = StandardSchemaV1.Result<unknown>;

interface UnknownKeys {
  readonly path: readonly PropertyKey[];
  readonly keys: readonly string[];
}

/** What is particular to one library. */
export interface Vendor {
  /** Its JSON Schema shows all that it takes. Other libraries may convert values or keep keys without saying so. */
  readonly isDescribedExactly: boolean;
  /** Its runner skips the rest of a list that has too many issues. */
  readonly stopsAtMaxErrors?: boolean;
  /** The JSON Schema of its input, with our marks. */
  describe(schema: StandardSchemaV1): Schema;
  takesUndefined(schema: Properties): boolean;
  /** For an issue about keys that a strict object does not declare: the object's path, and the keys. */
  unknownKeys(issue: Properties, path: readonly PropertyKey[]): UnknownKeys | undefined;
  /** Whether an issue only says that no branch of a union fits. */
  isAboutUnion(issue: Properties): boolean;
  /** Whether the app wrote the issue's message into the schema. */
  hasMessageFromApp(issue: Issue, schema: StandardSchemaV1): boolean;
  /** For a library that keeps undeclared keys: judges `input`, and returns its output for `declared`. */
  validateWithout?(schema: StandardSchemaV1, input: unknown, declared: unknown): Result | Promise<Result>;
  /** How to make a schema describe itself. */
  readonly fix: string;
}

const SPECIAL_TYPES = ['date', 'bigint', 'set', 'map', 'file', 'blob'];
const EMPTY_TYPES = ['undefined', 'void', 'never'];

/** The JSON Schema types of the schemas that zod and valibot both have. */
const JSON_TYPES = new Map<unknown, string>([
  ...['string', 'number', 'boolean', 'array', 'object'].map((type) => [type, type] as const),
  ['tuple', 'array'],
  ['record', 'object'],
]);

/** Metadata such as `{ type: 'boolean' }` changes what the JSON Schema says, but not what the schema takes. */
export function showsOtherType({ type }: Schema, realType: unknown): boolean {
  if (type === undefined || realType === undefined) return false;
  return ![type].flat().some((shown) => (shown === 'integer' ? 'number' : shown) === realType);
}

function markZod({ zodSchema, jsonSchema }: { zodSchema: ZodPart; jsonSchema: Schema }): void {
  const { type, inputType, coerces, isOptional } = zodFactsOf(zodSchema);
  if (SPECIAL_TYPES.includes(type)) jsonSchema[MARK.type] = type;
  if (EMPTY_TYPES.includes(type)) jsonSchema[MARK.nothing] = true;
  if (coerces) jsonSchema[MARK.coerces] = true;
  if (type === 'pipe' && inputType === 'transform') jsonSchema[MARK.asSent] = true;
  if (type === 'catch') jsonSchema[MARK.fallsBack] = true;
  if (isOptional && !jsonSchema[MARK.asSent]) jsonSchema[MARK.optional] = true;
  // A mark keeps zod from simplifying a node, so it is only left where it is needed.
  if (showsOtherType(jsonSchema, JSON_TYPES.get(inputType))) {
    jsonSchema[MARK.realType] = JSON_TYPES.get(inputType);
  }
}

function unwrapped(schema: Properties): Properties {
  return schema.wrapped ? unwrapped(schema.wrapped as Properties) : schema;
}

function markValibot({
  valibotSchema,
  jsonSchema,
}: {
  valibotSchema: Properties;
  jsonSchema: Schema;
}): Schema {
  const type = String(valibotSchema.type);
  // The converter ignores what `v.required()` and `v.nonNullable()` wrap. We add the type, at least for scalars.
  const inner = type.startsWith('non_') ? String(unwrapped(valibotSchema).type) : undefined;
  const special = [inner ?? type].find((name) => SPECIAL_TYPES.includes(name));
  return {
    ...jsonSchema,
    ...(inner && ['string', 'number', 'boolean'].includes(inner) && { type: inner }),
    ...(JSON_TYPES.has(type) && { [MARK.realType]: JSON_TYPES.get(type) }),
    ...(special && { [MARK.type]: special }),
    ...(EMPTY_TYPES.includes(type) && { [MARK.nothing]: true }),
    ...('fallback' in valibotSchema && { [MARK.fallsBack]: true }),
    ...(['optional', 'nullish', 'undefinedable'].includes(type) && { [MARK.optional]: true }),
    ...(type === 'loose_object' && { additionalProperties: {} }),
    ...(jsonSchema.default !== undefined && {
      default: JSON.parse(JSON.stringify(jsonSchema.default, bigIntAsText)) as unknown,
    }),
  };
}

interface ArkContext {
  readonly code: string;
  readonly base: Schema;
  readonly domain?: string;
  readonly unit?: unknown;
  readonly proto?: { name: string };
}

function markArk({ code, base, domain, unit, proto }: ArkContext): Schema | undefined {
  if (code === 'defaultValue') return undefined;
  const type = code === 'date' ? code : (domain ?? proto?.name.toLowerCase() ?? typeof unit);
  return SPECIAL_TYPES.includes(type) ? { ...base, [MARK.type]: type } : base;
}

/** The public members of an ArkType type that are used here. */
interface ArkType extends StandardSchemaV1 {
  /** The type without its morphs. */
  readonly in: unknown;
  allows(value: unknown): boolean;
}

/** Morphs must not see undeclared keys either, since they could copy them to where we cannot find them. */
function validateArkWithout(
  schema: StandardSchemaV1,
  input: unknown,
  declared: unknown,
): Result | Promise<Result> {
  const type = schema as ArkType;
  const { validate } = type['~standard'];
  if (type.in !== type) return validate(type.allows(input) ? declared : input);
  const result = validate(input) as Result;
  return result.issues ? result : { value: declared };
}

const lastKeyOf = (path: readonly PropertyKey[]): UnknownKeys => ({
  path: path.slice(0, -1),
  keys: [String(path.at(-1))],
});

function describe(schema: StandardSchemaV1, libraryOptions?: Properties): Schema {
  const { jsonSchema } = schema['~standard'] as unknown as StandardJSONSchemaV1.Props;
  return jsonSchema.input({ target: 'draft-2020-12', libraryOptions });
}

const OTHER: Vendor = {
  isDescribedExactly: false,
  describe,
  takesUndefined: () => false,
  unknownKeys: () => undefined,
  isAboutUnion: () => false,
  // There is no way to tell, and a message of the app's must not be lost.
  hasMessageFromApp: () => true,
  fix: 'Use a version of its library that has Standard JSON Schema',
};

const VENDORS: Record<string, Vendor | undefined> = {
  zod: {
    isDescribedExactly: true,
    stopsAtMaxErrors: true,
    describe(schema) {
      const [quick, options] = isZod4(schema) ? quickToConvert(schema) : [schema];
      return describe(quick as StandardSchemaV1, { ...options, unrepresentable: 'any', override: markZod });
    },
    takesUndefined: (schema) => isZod4(schema) && zodFactsOf(schema).isOptional,
    unknownKeys: ({ code, keys }, path) =>
      code === 'unrecognized_keys' ? { path, keys: keys as string[] } : undefined,
    isAboutUnion: ({ code }) => code === 'invalid_union',
    hasMessageFromApp: (issue, schema) => hasMessageFromApp(schema, issue),
    fix: "Import z from 'zod', version 4.2 or later, and not from 'zod/mini'",
  },
  valibot: {
    isDescribedExactly: true,
    describe: (schema) => describe(schema, { errorMode: 'ignore', overrideSchema: markValibot }),
    takesUndefined: ({ type }) => type === 'optional' || type === 'nullish',
    unknownKeys: ({ type, expected }, path) =>
      type === 'strict_object' && expected === 'never' ? lastKeyOf(path) : undefined,
    isAboutUnion: ({ type }) => type === 'union',
    hasMessageFromApp: (issue) => !hasDefaultValibotMessage(issue),
    fix: 'Wrap it in toStandardJsonSchema() of @valibot/to-json-schema',
  },
  arktype: {
    ...OTHER,
    isDescribedExactly: true,
    describe: (schema) => describe(schema, { fallback: { default: markArk } }),
    takesUndefined: (schema) => (schema as unknown as ArkType).allows(undefined),
    unknownKeys: ({ code }, path) => (code === 'undeclared' ? lastKeyOf(path) : undefined),
    hasMessageFromApp: hasConfiguredArkMessage,
    isAboutUnion: ({ code }) => code === 'union',
    validateWithout: validateArkWithout,
  },
};

export function vendorOf(schema: StandardSchemaV1): Vendor {
  return VENDORS[schema['~standard'].vendor] ?? OTHER;
}
