import { isBlankText, isObject, type Properties } from '../../core/values.js';
import type { RequiredOptions } from '../../engine/binder.js';
import type { RequestBinding } from '../../engine/request-binding.js';
import { fillMessage } from '../../errors/messages.js';
import type { RecordedError } from '../../errors/model-error.js';
import { REQUIRED } from '../../errors/refusal.js';
import type { NestParameter } from '../../planning/handlers/handler-plan.js';
import { isMissing } from '../../validation/required.js';

const REQUEST_PROPERTIES = { query: 'query', route: 'params', body: 'body' } as const;

/** Whether a value is `{}`, or the empty instance that `ValidationPipe` creates for a missing body. */
function hasNoKeys(value: unknown): boolean {
  const isRecord = isObject(value) && Object.prototype.toString.call(value) === '[object Object]';
  return isRecord && Object.values(value).every((member) => member === undefined);
}

function typeNameOf(type: unknown): string {
  if (typeof type !== 'function' || type === Object) return 'value';
  return type === String || type === Number || type === Boolean ? type.name.toLowerCase() : type.name;
}

/** Returns an error if a value from one of Nest's own decorators is missing. */
export function missingValueError(
  value: unknown,
  options: RequiredOptions,
  { name, source, type }: { name: string | undefined; source: string; type: unknown },
): RecordedError | undefined {
  const { missingValue, message } = options;
  // These values have not been converted, so `?n=-1` must match a `missingValue` of -1.
  const isSentinelText =
    typeof value === 'string' &&
    !['undefined', 'function'].includes(typeof missingValue) &&
    value.trim() === String(missingValue);
  const isBlankList = Array.isArray(value) && source !== 'body' && value.every(isBlankText);
  // A value from a custom decorator, such as a user, may keep its data in getters.
  const isEmptyObject = Object.hasOwn(REQUEST_PROPERTIES, source) && hasNoKeys(value);
  if (!isMissing(value, options) && !isSentinelText && !isBlankList && !isEmptyObject) return undefined;

  const key = name ?? '';
  const error = REQUIRED.at(key, source);
  if (message === undefined) return { error, builtIn: REQUIRED };
  return { error: { ...error, message: fillMessage(message, { key, type: typeNameOf(type) }) } };
}

/** Reports all of Nest's own parameters that fail `RequiredParam`, and returns whether there were any. */
export function checkNestParameters(
  requestBinding: RequestBinding,
  parameters: readonly NestParameter[],
): boolean {
  let anyMissing = false;
  for (const parameter of parameters) {
    const { source, name, required, index } = parameter;
    if (!required) continue;
    const values = requestBinding.request[REQUEST_PROPERTIES[source]];
    const value = name === undefined ? values : (values as Properties | undefined)?.[name];
    const missing = missingValueError(value, required, parameter);
    if (missing) {
      requestBinding.state.record(missing.error, { ...missing, position: [index], status: required.status });
    }
    anyMissing ||= missing !== undefined;
  }
  return anyMissing;
}
