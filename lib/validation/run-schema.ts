import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { MaybePromise } from '../core/maybe-async.js';
import { hasMethod } from '../core/values.js';
import { type Verdict, zodRunnerOf } from '../internals/zod/run.js';

export type { Verdict };

/** Validates a value. `isLarge` says that the value could have far more issues than anyone wants to read. */
export type SchemaRunner = (value: unknown, isLarge: boolean) => MaybePromise<Verdict>;

const ALL_JOI_ERRORS = { libraryOptions: { abortEarly: false } };

/** Validates with a Standard Schema. The schema's code runs once, and what it throws is never an unhandled rejection. */
export function runnerOf(schema: StandardSchemaV1, maxErrors: number): SchemaRunner {
  const standard = schema['~standard'];
  if (standard.vendor === 'zod' && hasMethod(schema, 'safeParseAsync')) return zodRunnerOf(schema, maxErrors);
  // Joi stops at its first error unless it is told otherwise.
  const options = standard.vendor === 'joi' ? ALL_JOI_ERRORS : undefined;
  return (value, isLarge) => standard.validate(value, isLarge ? undefined : options);
}
