import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { MaybePromise } from '../../maybe-async.js';
import { guardedCopyOfZod3 } from './guarded-copy-v3.js';
import { asyncPartsOf, guardedCopy, ITEMS_SKIPPED } from './guarded-copy.js';
import { isZod4, type ZodPart } from './parts.js';

type Issue = StandardSchemaV1.Issue;

/** What a schema made of a value. `isCutShort` means that there were more issues than these. */
export type Verdict = StandardSchemaV1.Result<unknown> & { readonly isCutShort?: boolean };

interface ZodResult {
  readonly success: boolean;
  readonly data?: unknown;
  readonly error?: { issues: (Issue & { code: string })[] };
}

interface ZodSchema {
  safeParse(value: unknown, context?: object): ZodResult;
  safeParseAsync(value: unknown, context?: object): Promise<ZodResult>;
}

/** An issue is known by its `path` array, which is the only part of it that zod does not copy. */
const wordedByZod4 = new WeakSet<object>();
const wordedByAppInZod3 = new WeakSet<object>();

/** zod 4 only asks this error map if the schema has no message of its own. It then goes on to the locale. */
const CONTEXT = {
  error: (issue: { path?: object }): undefined => void wordedByZod4.add((issue.path ??= [])),
};

/** Whether the app wrote the issue's message into the schema. */
export function hasMessageFromApp(schema: object, { path = [] }: Issue): boolean {
  return isZod4(schema) ? !wordedByZod4.has(path) : wordedByAppInZod3.has(path);
}

function toVerdict(result: ZodResult): Verdict {
  if (result.success) return { value: result.data };
  const all = result.error!.issues;
  const issues = all.filter(({ code }) => code !== ITEMS_SKIPPED);
  return { issues, isCutShort: issues.length < all.length };
}

/**
 * Parses with a zod 3 or zod 4 schema. This avoids `~standard.validate`, which tries a synchronous run first and
 * starts again when it meets a promise, so that the app's code would run twice.
 */
export function zodRunnerOf(
  schema: object,
  maxIssues: number,
): (value: unknown, isLarge: boolean) => MaybePromise<Verdict> {
  let copy: ZodSchema | undefined;
  if (!isZod4(schema)) {
    return (value) => {
      copy ??= guardedCopyOfZod3(schema, maxIssues, wordedByAppInZod3) as ZodSchema;
      return copy.safeParseAsync(value).then(toVerdict);
    };
  }

  // A lazy schema may refer to one that is not defined yet, so nothing is inspected before the first request.
  let isAsyncPart: ((part: ZodPart) => boolean) | undefined;
  let isAsync = false;
  const safeCopy = (): ZodSchema => {
    const guarded = guardedCopy(schema, isAsyncPart!, maxIssues);
    // zod binds a schema's methods to it, so they are taken from a new schema that only runs the copy.
    const parser = new schema._zod.constr(guarded._zod.def);
    parser._zod.run = guarded._zod.run;
    return parser as unknown as ZodSchema;
  };
  return (value, isLarge) => {
    if (!isAsyncPart) isAsync = (isAsyncPart = asyncPartsOf(schema))(schema);
    if (isAsync) return (copy ??= safeCopy()).safeParseAsync(value, CONTEXT).then(toVerdict);
    const parser = isLarge ? (copy ??= safeCopy()) : (schema as unknown as ZodSchema);
    return toVerdict(parser.safeParse(value, CONTEXT));
  };
}
