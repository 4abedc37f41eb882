import type { Binder } from '../../engine/binder.js';
import { Refusal } from '../../errors/refusal.js';
import { ALWAYS, ScalarBinder } from './scalar.js';

export const STRING: ScalarBinder<string> = new ScalarBinder<string>({
  typeName: 'string',
  gives: String,
  expected: new Refusal('string'),
  schema: { type: 'string' },
  fromText: (text) => text,
  verbatim: true,
});

/** Binds text as it was sent. Blank text counts as missing unless `keepEmpty` is set. `trim` removes outer spaces. */
export function string({ keepEmpty, trim }: { keepEmpty?: boolean; trim?: boolean } = {}): Binder<string> {
  if (!keepEmpty && !trim) return STRING;
  return STRING.with({ keepEmpty, fromText: trim ? (text) => text.trim() : STRING.form.fromText });
}

const TRUTH = new Map([
  ...['true', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', '0', 'no', 'off'].map((word) => [word, false] as const),
]);

export const BOOLEAN: ScalarBinder<boolean> = new ScalarBinder<boolean>({
  typeName: 'boolean',
  gives: Boolean,
  expected: new Refusal('boolean'),
  schema: { type: 'boolean' },
  fromText: (text) => TRUTH.get(text.toLowerCase()),
  fromData: (value) => (typeof value === 'boolean' ? value : undefined),
  keyOnlyValue: true,
  splitsOnCommas: ALWAYS,
});

/** Binds `true/false`, `1/0`, `yes/no` or `on/off`, ignoring case. `?flag` alone is true, unless `bare` is false. */
export function boolean({ bare = true }: { bare?: boolean } = {}): Binder<boolean> {
  return bare ? BOOLEAN : BOOLEAN.with({ keyOnlyValue: undefined });
}

const UUID_PATTERN = /^[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}$/i;

const UUID = new ScalarBinder<string>({
  typeName: 'UUID',
  gives: String,
  expected: new Refusal('uuid', { example: '123e4567-e89b-42d3-a456-426614174000' }),
  schema: { type: 'string', format: 'uuid' },
  fromText: (text) => (UUID_PATTERN.test(text) ? text.toLowerCase() : undefined),
  takesJsonStrings: true,
  splitsOnCommas: ALWAYS,
});

/** Binds a UUID, and returns it in lower case. */
export function uuid(): Binder<string> {
  return UUID;
}
