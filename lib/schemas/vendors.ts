import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Schema } from '../engine/value-plan.js';
import type { Properties } from '../values.js';

/** What JSON Schema cannot say of a value. The vendors' hooks write these into their output. */
export const MARK = {
  /** `date`, `bigint`, or the name of a type that no request can hold. */
  type: 'x-binding-type',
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
  if (def.coerce) jsonSchema[MARK.coerces] = true;
  if (def.in?._zod.def.type === 'transform') jsonSchema[MARK.asSent] = true;
  if (def.type === 'catch') jsonSchema[MARK.fallsBack] = true;
  if (optin !== undefined && !jsonSchema[MARK.asSent]) jsonSchema[MARK.optional] = true;
}

function markValibot({
  valibotSchema,
  jsonSchema,
}: {
  valibotSchema: Properties;
  jsonSchema: Schema;
}): Schema {
  const { type } = valibotSchema;
  return {
    ...jsonSchema,
    ...(SPECIAL_TYPES.includes(type as string) && { [MARK.type]: type }),
    ...('fallback' in valibotSchema && { [MARK.fallsBack]: true }),
    ...(['optional', 'nullish', 'undefinedable'].includes(type as string) && { [MARK.optional]: true }),
    ...(type === 'loose_object' && { additionalProperties: {} }),
    ...(typeof jsonSchema.default === 'bigint' && { default: String(jsonSchema.default) }),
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
