import { isBlankText, sameValue } from '../core/values.js';
import type { RequiredOptions } from '../engine/binder.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { ValueErrorDetails } from '../engine/value-errors.js';
import { Refusal, REQUIRED } from '../errors/refusal.js';

/** `0` and `false` do not count as missing. */
export function isMissing(value: unknown, { missingValue }: RequiredOptions): boolean {
  if (value == null || isBlankText(value)) return true;
  if (Array.isArray(value) ? value.length === 0 : value instanceof Set && value.size === 0) return true;
  return typeof missingValue === 'function' ? missingValue(value) : sameValue(value, missingValue);
}

export function reportMissing(
  binding: ValueBinding,
  { message, status }: RequiredOptions,
  details?: ValueErrorDetails,
): void {
  // If a custom binder finds nothing for a value that was sent, "is required" would puzzle the client.
  const wasSent =
    binding.plan.binder.takes === 'custom' && binding.node?.isBlank() === false && !binding.node.isNull();
  const { errors, location } = binding;
  const builtIn = wasSent ? new Refusal('notFound') : REQUIRED;
  if (message !== undefined) errors.add('required', errors.fill(message), { ...details, status });
  else errors.add('required', `${location.subject} ${builtIn.reason}`, { ...details, status, builtIn });
  binding.failed = true;
}
