import type { StandardSchemaV1 } from '@standard-schema/spec';
import { track, type MaybePromise } from '../maybe-async.js';
import { isObject, isPlainObject, offers, type Properties } from '../values.js';

type Result = StandardSchemaV1.Result<unknown>;

interface ZodSchema {
  safeParseAsync(value: unknown): Promise<{ data?: unknown; error?: { issues: StandardSchemaV1.Issue[] } }>;
}

/** A schema or a check of zod 4. */
interface ZodPart {
  readonly _zod: {
    readonly def: Properties;
    /** What a lazy schema stands for. */
    readonly innerType?: unknown;
    check?(payload: unknown): unknown;
  };
}

/** A lazy schema may make new ones without end. */
const MAX_PARTS = 10_000;
const guarded = new WeakSet<object>();

function zodPartsIn(value: unknown): ZodPart[] {
  if (isObject(value) && '_zod' in value) return [value as unknown as ZodPart];
  const members = Array.isArray(value) || isPlainObject(value) ? Object.values(value) : [];
  return members.filter((member): member is ZodPart => isObject(member) && '_zod' in member);
}

/**
 * zod starts all refinements of a value at once but awaits them in turn, so one that rejects out of turn is unhandled.
 * This marks their promises as handled; zod still hears of each.
 */
function guardRefinements(schema: object): void {
  const parts = new Set(zodPartsIn(schema));
  for (const part of parts) {
    if (guarded.has(part) || parts.size > MAX_PARTS) continue;
    guarded.add(part);
    const { def, check, innerType } = part._zod;
    if (check && def.check === 'custom') {
      part._zod.check = (payload) => {
        const result = check(payload);
        track(undefined, result);
        return result;
      };
    }
    // Reading a default would call the app's function.
    const fields = Object.keys(def).flatMap((key) => (key === 'defaultValue' ? [] : [def[key]]));
    for (const inner of [innerType, ...fields].flatMap(zodPartsIn)) parts.add(inner);
  }
}

/** Validates with a Standard Schema. Its own code runs once, and what that throws is never an unhandled rejection. */
export function runSchema(schema: StandardSchemaV1, value: unknown): MaybePromise<Result> {
  const standard = schema['~standard'];
  if (standard.vendor !== 'zod' || !offers(schema, 'safeParseAsync')) return standard.validate(value);
  if (!guarded.has(schema)) guardRefinements(schema);
  // zod's `validate` tries a synchronous run first, and drops the promise that makes it start again.
  return (schema as unknown as ZodSchema)
    .safeParseAsync(value)
    .then(({ data, error }) => (error ? { issues: error.issues } : { value: data }));
}
