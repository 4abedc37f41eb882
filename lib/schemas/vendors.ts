import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Schema } from '../engine/value-plan.js';
import { bigIntAsText, type Properties } from '../values.js';

/** What JSON Schema cannot say of a value. The vendors' hooks write these into their output. */
export const MARK = {
  /** `date`, `bigint`, or the name of a type that no request can hold. */
  type: 'x-binding-type',
  /** It only takes `undefined`, or nothing at all. */
  nothing: 'x-binding-nothing',
  /** The schema converts whatever it is given, however loosely. */
  coerces: 'x-binding-coerces',
  /** Code of the app's sees the value before the described type does. */
  asSent: 'x-binding-as-sent',
  /** It has a value of its own for bad input. */
  fallsBack: 'x-binding-falls-back',
  /** It need not be sent, whatever `required` says. */
  optional: 'x-binding-optional',
} as const;

/** What is particular to one library. */
export interface Vendor {
  /** Keep it from throwing on what JSON lacks, and leave marks. */
  readonly libraryOptions?: Properties;
  /** It leaves its input alone, and builds its output from the declared keys. */
  readonly copiesInput?: boolean;
  takesUndefined(schema: Properties): boolean;
  /** For an issue about keys that a strict object does not declare: the ways to them. */
  unknownKeys(issue: Properties, path: readonly PropertyKey[]): (readonly PropertyKey[])[] | undefined;
  /** How to make a schema describe itself. */
  readonly fix: string;
}

const SPECIAL_TYPES = ['date', 'bigint', 'set', 'map', 'file', 'blob'];
const EMPTY_TYPES = ['undefined', 'void', 'never'];

interface ZodNode {
  readonly _zod: {
    optin?: string;
    def: { type: string; coerce?: boolean; in?: ZodNode; values?: unknown[] };
  };
}

function markZod({ zodSchema, jsonSchema }: { zodSchema: ZodNode; jsonSchema: Schema }): void {
  const { def, optin } = zodSchema._zod;
  if (SPECIAL_TYPES.includes(def.type)) jsonSchema[MARK.type] = def.type;
  if (def.type === 'literal' && typeof def.values?.[0] === 'bigint') jsonSchema[MARK.type] = 'bigint';
  if (EMPTY_TYPES.includes(def.type)) jsonSchema[MARK.nothing] = true;
  if (def.coerce) jsonSchema[MARK.coerces] = true;
  if (def.in?._zod.def.type === 'transform') jsonSchema[MARK.asSent] = true;
  if (def.type === 'catch') jsonSchema[MARK.fallsBack] = true;
  if (optin !== undefined && !jsonSchema[MARK.asSent]) jsonSchema[MARK.optional] = true;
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
  // Its converter passes over what `v.required()` and `v.nonNullable()` wrap, so at least a single value is told here.
  const inner = type.startsWith('non_') ? String(unwrapped(valibotSchema).type) : undefined;
  const special = [inner ?? type].find((name) => SPECIAL_TYPES.includes(name));
  return {
    ...jsonSchema,
    ...(inner && ['string', 'number', 'boolean'].includes(inner) && { type: inner }),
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

const OTHER: Vendor = {
  takesUndefined: () => false,
  unknownKeys: () => undefined,
  fix: 'Use a version of its library that has Standard JSON Schema',
};

const VENDORS: Record<string, Vendor | undefined> = {
  zod: {
    libraryOptions: { unrepresentable: 'any', override: markZod },
    copiesInput: true,
    takesUndefined: (schema) => (schema as Partial<ZodNode>)._zod?.optin !== undefined,
    unknownKeys: ({ code, keys }, path) =>
      code === 'unrecognized_keys' ? (keys as string[]).map((key) => [...path, key]) : undefined,
    fix: "Import z from 'zod', version 4.2 or later, and not from 'zod/mini'",
  },
  valibot: {
    libraryOptions: { errorMode: 'ignore', overrideSchema: markValibot },
    takesUndefined: ({ type }) => type === 'optional' || type === 'nullish',
    unknownKeys: ({ type, expected }, path) =>
      type === 'strict_object' && expected === 'never' ? [path] : undefined,
    fix: 'Wrap it in toStandardJsonSchema() of @valibot/to-json-schema',
  },
  arktype: {
    ...OTHER,
    libraryOptions: { fallback: { default: markArk } },
    takesUndefined: (schema) => (schema as { allows(value: unknown): boolean }).allows(undefined),
    unknownKeys: ({ code }, path) => (code === 'undeclared' ? [path] : undefined),
  },
};

export function vendorOf(schema: StandardSchemaV1): Vendor {
  return VENDORS[schema['~standard'].vendor] ?? OTHER;
}
