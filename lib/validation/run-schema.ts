import type { StandardSchemaV1 } from '@standard-schema/spec';
import { track, type MaybePromise } from '../maybe-async.js';
import { isObject, isPlainObject, offers, type Properties } from '../values.js';

type Result = StandardSchemaV1.Result<unknown>;

interface ZodResult {
  readonly data?: unknown;
  readonly error?: { issues: StandardSchemaV1.Issue[] };
}

interface ZodSchema {
  safeParse(value: unknown): ZodResult;
  safeParseAsync(value: unknown): Promise<ZodResult>;
}

/** A schema or a check of zod 4. */
interface ZodPart {
  readonly _zod: {
    readonly def: Properties;
    /** What a lazy schema stands for. */
    readonly innerType?: unknown;
    check?(payload: object): unknown;
    run?(payload: object, context: { async?: boolean }): unknown;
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

function orRejection(work: () => unknown): unknown {
  try {
    return work();
  } catch (error) {
    return Promise.reject(error);
  }
}

/** The values for which a refinement has given a promise. */
const awaited = new WeakSet<object>();

/**
 * zod starts all refinements of a value at once but awaits them in turn, so one that rejects out of turn is unhandled.
 * So is every promise that zod holds when a neighbour throws. Here they are marked as handled, and in an asynchronous
 * run a throw becomes a rejection. zod still hears of each.
 */
function guard({ _zod: part }: ZodPart): void {
  const { def, check, run } = part;
  if (check && def.check === 'custom') {
    part.check = (payload) => {
      const result = awaited.has(payload) ? orRejection(() => check(payload)) : check(payload);
      if (track(undefined, result)) awaited.add(payload);
      return result;
    };
  }
  const hasUserCode = def.transform ?? def.fn ?? def.checks ?? def.catchValue ?? 'defaultValue' in def;
  if (run && hasUserCode) {
    part.run = (payload, context) =>
      context.async ? orRejection(() => run(payload, context)) : run(payload, context);
  }
}

function partsOf(schema: object): ZodPart[] {
  const parts = new Set(zodPartsIn(schema));
  for (const { _zod } of parts) {
    if (parts.size > MAX_PARTS) break;
    const { def, innerType } = _zod;
    // Reading a default would call the app's function.
    const fields = Object.keys(def).flatMap((key) => (key === 'defaultValue' ? [] : [def[key]]));
    for (const inner of [innerType, ...fields].flatMap(zodPartsIn)) parts.add(inner);
  }
  return [...parts];
}

/** Tells whether any part of a zod schema may give a promise, and if so guards them all. */
function guardRefinements(schema: object): boolean {
  const parts = partsOf(schema);
  const mayWait = ({ _zod: { def } }: ZodPart): boolean =>
    def.transform !== undefined || def.check === 'custom' || def.type === 'promise';
  // zod 3 has no parts to look at.
  if (parts.length > 0 && parts.length <= MAX_PARTS && !parts.some(mayWait)) return false;
  for (const part of parts.filter((own) => !guarded.has(own))) {
    guarded.add(part);
    guard(part);
  }
  return true;
}

function toResult({ data, error }: ZodResult): Result {
  return error ? { issues: error.issues } : { value: data };
}

/** Validates with a Standard Schema. Its own code runs once, and what that throws is never an unhandled rejection. */
export function runnerOf(schema: StandardSchemaV1): (value: unknown) => MaybePromise<Result> {
  const standard = schema['~standard'];
  if (standard.vendor !== 'zod' || !offers(schema, 'safeParseAsync')) {
    return (value) => standard.validate(value);
  }
  const zod = schema as unknown as ZodSchema;
  let mayWait: boolean | undefined;
  // zod's `validate` tries a synchronous run first, and drops the promise that makes it start again.
  return (value) => {
    mayWait ??= guardRefinements(schema);
    return mayWait ? zod.safeParseAsync(value).then(toResult) : toResult(zod.safeParse(value));
  };
}
