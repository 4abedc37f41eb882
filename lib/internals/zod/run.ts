import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { MaybePromise } from '../../core/maybe-async.js';
import { hasMethod } from '../../core/values.js';
import { assume } from '../assumptions.js';
import { guardedParseOfZod3, isZod3 } from './guarded-copy-v3.js';
import { asyncPartsOf, guardedCopy, ITEMS_SKIPPED } from './guarded-copy.js';
import { isZod4, type Payload, type ZodPart } from './parts.js';

/* Runs zod 3 and 4. We assume `_zod.run`, and that zod keeps the `path` array of an issue when it adds the message. */

type Issue = StandardSchemaV1.Issue;

/** What a schema made of a value. `isCutShort` means that there were more issues than these. */
export type Verdict = StandardSchemaV1.Result<unknown> & { readonly isCutShort?: boolean };

interface ZodResult {
  readonly success: boolean;
  readonly data?: unknown;
  readonly error?: { issues: (Issue & { code: string })[] };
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

type Runner = (value: unknown, isLarge: boolean) => MaybePromise<Verdict>;

function zod3RunnerOf(schema: object, maxIssues: number): Runner {
  let parse: ((value: unknown) => Promise<unknown>) | undefined;
  return async (value) => {
    parse ??= guardedParseOfZod3(schema, maxIssues, wordedByAppInZod3);
    return toVerdict((await parse(value)) as ZodResult);
  };
}

/** zod 4 only adds messages in `safeParse`, so we call that on a dummy schema which returns the issues we have. */
function finisherOf({ _zod: { constr, def } }: ZodPart): (payload: Payload) => Verdict {
  const dummy = new constr(def) as ZodPart & { safeParse(value: unknown, context: object): ZodResult };
  dummy._zod.run = ({ value }) => value as Payload;
  return (payload) => toVerdict(dummy.safeParse(payload, CONTEXT));
}

/** Calls the schema's `run` itself, since `safeParseAsync` would wait even when no refinement returns a promise. */
function zod4RunnerOf(schema: ZodPart, maxIssues: number): Runner {
  // A lazy schema may refer to one that is not defined yet, so nothing is inspected before the first request.
  let isAsyncPart: ((part: ZodPart) => boolean) | undefined;
  let isAsync = false;
  let copy: ZodPart | undefined;
  let cappedCopy: ZodPart | undefined;
  let finish: ((payload: Payload) => Verdict) | undefined;
  const verdictOf = (payload: Payload): Verdict =>
    payload.issues.length === 0 ? { value: payload.value } : (finish ??= finisherOf(schema))(payload);

  return (value, isLarge) => {
    if (!isAsyncPart) isAsync = (isAsyncPart = asyncPartsOf(schema))(schema);
    const parser = isLarge
      ? (cappedCopy ??= guardedCopy(schema, isAsyncPart, maxIssues))
      : (copy ??= guardedCopy(schema, isAsyncPart));
    const result = parser._zod.run({ value, issues: [] }, { async: isAsync });
    return result instanceof Promise ? result.then(verdictOf) : verdictOf(result);
  };
}

/**
 * Parses with a zod 3 or zod 4 schema. This avoids `~standard.validate`, which tries a synchronous run first and
 * starts again when it meets a promise, so that the app's code would run twice.
 */
export function zodRunnerOf(schema: object, maxIssues: number): Runner {
  assume('zod', 'runs a schema', () =>
    isZod4(schema) ? hasMethod(schema._zod, 'run') && hasMethod(schema._zod, 'constr') : isZod3(schema),
  );
  return isZod4(schema) ? zod4RunnerOf(schema, maxIssues) : zod3RunnerOf(schema, maxIssues);
}
