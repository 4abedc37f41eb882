import type { RequiredOptions } from '../binders/binder.js';
import type { Field } from '../binders/field.js';
import { isBlankText, sameValue } from '../values.js';

/** `0` and `false` are present. */
export function isMissing(value: unknown, { missingValue }: RequiredOptions): boolean {
  if (value == null || isBlankText(value)) return true;
  if (Array.isArray(value) ? value.length === 0 : value instanceof Set && value.size === 0) return true;
  return typeof missingValue === 'function' ? missingValue(value) : sameValue(value, missingValue);
}

export function requiredMessage(subject: string): string {
  return `${subject} is required`;
}

export function reportMissing(field: Field, { message, status }: RequiredOptions): void {
  // A custom binder that finds nothing for a value that was sent: "is required" would puzzle the client.
  const wasSent =
    field.slot.binder.shape.kind === 'custom' && field.node?.isBlank() === false && !field.node.isNull();
  const standard = wasSent ? `${field.subject} does not match anything` : requiredMessage(field.subject);
  field.record('required', message === undefined ? standard : field.fill(message), undefined, status);
  field.failed = true;
}
