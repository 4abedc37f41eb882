import { CALENDAR_DATE } from '../../binders/scalars/calendar-date.js';
import { DATE, FIRST_INSTANT, LAST_INSTANT } from '../../binders/scalars/date.js';
import { BIGINT, decimal, INT, NUMBER } from '../../binders/scalars/numbers.js';
import { ScalarBinder } from '../../binders/scalars/scalar.js';
import { BOOLEAN, uuid } from '../../binders/scalars/text.js';
import { DEFAULT_LIMITS, type Limits } from '../../core/limits.js';
import type { PlannedBinder } from '../../engine/value-plan.js';
import { INT_32, INT_64, isCalendarDate, isStorableText } from '../filters/storable.js';

/**
 * The type of one sort field. It only has what a database needs, and not the rest of the field's binder: a row may have
 * a value that a filter would refuse. It is plain data, so that a query survives `structuredClone`.
 */
export type CursorType =
  | { readonly kind: 'integer'; readonly min: number; readonly max: number }
  | { readonly kind: 'choice'; readonly choices: readonly unknown[] }
  | { readonly kind: 'text' | keyof typeof CONVERTERS };

const TAKES_TEXT = { takesJsonStrings: true };
const INTEGER = INT.with(TAKES_TEXT);
const CONVERTERS = {
  bigint: BIGINT.with(TAKES_TEXT),
  boolean: BOOLEAN.with(TAKES_TEXT),
  date: DATE.with(TAKES_TEXT),
  day: CALENDAR_DATE.with(TAKES_TEXT),
  decimal: (decimal() as ScalarBinder<string>).with(TAKES_TEXT),
  number: NUMBER.with(TAKES_TEXT),
  uuid: (uuid() as ScalarBinder<string>).with(TAKES_TEXT),
};

/** Returns `undefined` if a binder does not say what its column holds. */
export function cursorTypeOf(binder: PlannedBinder): CursorType | undefined {
  if (!(binder instanceof ScalarBinder)) return undefined;
  const { gives, schema, typeName, form } = binder;
  if (Array.isArray(schema.enum)) return { kind: 'choice', choices: schema.enum };
  if (typeName === 'duration') {
    return { kind: 'integer', min: Number.MIN_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER };
  }
  if (gives === Number && typeName === 'integer') {
    const { minimum = 0, maximum = 0 } = schema as Record<string, number | undefined>;
    return {
      kind: 'integer',
      min: Math.min(minimum, INT_32.minimum),
      max: Math.max(maximum, INT_32.maximum),
    };
  }
  if (isCalendarDate(binder)) return { kind: 'day' };
  if (gives === BigInt) return { kind: 'bigint' };
  // A schema's string that splits on commas is a UUID or a date, so its column may not take other text.
  if (typeName === 'string') return form.splitsOnCommas ? undefined : { kind: 'text' };
  const kind = typeName.toLowerCase();
  return kind in CONVERTERS ? { kind: kind as keyof typeof CONVERTERS } : undefined;
}

function isStorable(value: unknown, type: CursorType): boolean {
  if (type.kind === 'integer') return (value as number) >= type.min && (value as number) <= type.max;
  if (type.kind === 'bigint') return (value as bigint) >= -INT_64 && (value as bigint) < INT_64;
  if (type.kind !== 'date' && type.kind !== 'day') return true;
  const instant = new Date(value as Date).getTime();
  return instant >= FIRST_INSTANT && instant <= LAST_INSTANT;
}

/** Returns `undefined` unless `text` is a value that the field's column can hold. */
export function fromCursorText(text: string, type: CursorType): unknown {
  if (type.kind === 'text') return isStorableText(text) ? text : undefined;
  if (type.kind === 'choice') return type.choices.find((choice) => String(choice) === text);
  const converter = type.kind === 'integer' ? INTEGER : CONVERTERS[type.kind];
  const value = converter.fromJson(text, DEFAULT_LIMITS as Limits);
  // A UUID in a text column must keep its letter case, or it would sort in another place.
  if (type.kind === 'uuid' && value === text.toLowerCase()) return text;
  return value !== undefined && isStorable(value, type) ? value : undefined;
}

/** Writes a row's value, in whichever form its ORM gives it. Returns `undefined` if it has lost digits. */
export function toCursorText(value: unknown, { kind }: CursorType): string | undefined {
  if (value instanceof Date) {
    if (kind !== 'day') return value.toISOString();
    // Some drivers give a day as midnight in UTC, and some as midnight in the server's zone.
    const shift = value.getHours() + value.getMinutes() === 0 ? value.getTimezoneOffset() * 60_000 : 0;
    return new Date(value.getTime() - shift).toISOString().slice(0, 10);
  }
  return kind === 'bigint' && typeof value === 'number' && !Number.isSafeInteger(value)
    ? undefined
    : String(value);
}
