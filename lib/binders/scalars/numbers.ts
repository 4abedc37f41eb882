import type { Binder } from '../../engine/binder.js';
import { Refusal } from '../../errors/refusal.js';
import { NumberNotation } from './local-numbers.js';
import { localeMistake, perLocale, type Locale } from './locale.js';
import { ALWAYS, ScalarBinder } from './scalar.js';

const INTEGER_PATTERN = /^[+-]?\d+$/;
const NUMBER_PATTERN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const DECIMAL_PATTERN = /^([+-]?)(\d*)(?:\.(\d*))?$/;

const UNSAFE = new Refusal(
  `must be an integer between ${Number.MIN_SAFE_INTEGER} and ${Number.MAX_SAFE_INTEGER}`,
);
const TOO_PRECISE = new Refusal('has more digits than a number keeps');
const INEXACT = new Refusal('has more digits than a JSON number keeps; send it as a string');
/** Every decimal with this many significant digits survives being a double. */
const EXACT_DIGITS = 15;

function safeInteger(value: number): number | Refusal {
  // Adding 0 turns -0 into 0.
  return Number.isSafeInteger(value) ? value + 0 : UNSAFE;
}

function finite(value: unknown): number | undefined {
  return Number.isFinite(value) ? (value as number) : undefined;
}

function numberFromText(text: string): number | Refusal | undefined {
  const value = NUMBER_PATTERN.test(text) ? finite(Number(text)) : undefined;
  if (value === undefined || Math.abs(value) <= Number.MAX_SAFE_INTEGER || !INTEGER_PATTERN.test(text)) {
    return value;
  }
  // Rounding a fraction is expected. Rounding a long integer gives another id.
  return String(value) === text || BigInt(value) === BigInt(text) ? value : TOO_PRECISE;
}

export const INT: ScalarBinder<number> = new ScalarBinder<number>({
  typeName: 'integer',
  gives: Number,
  expected: 'an integer',
  schema: { type: 'integer' },
  fromText: (text) => (INTEGER_PATTERN.test(text) ? safeInteger(Number(text)) : undefined),
  fromData: (value) => (Number.isInteger(value) ? safeInteger(value as number) : undefined),
  numeric: true,
  splitsOnCommas: ALWAYS,
});

export const NUMBER: ScalarBinder<number> = new ScalarBinder<number>({
  typeName: 'number',
  gives: Number,
  expected: 'a number, such as 12.5',
  schema: { type: 'number' },
  fromText: numberFromText,
  fromData: finite,
  numeric: true,
  splitsOnCommas: ALWAYS,
});

export const BIGINT: ScalarBinder<bigint> = new ScalarBinder<bigint>({
  typeName: 'integer',
  gives: BigInt,
  expected: 'an integer',
  schema: { type: 'string', pattern: INTEGER_PATTERN.source, example: '9007199254740993' },
  fromText: (text) => (INTEGER_PATTERN.test(text) ? BigInt(text) : undefined),
  fromData(value) {
    if (typeof value === 'bigint') return value;
    if (!Number.isInteger(value)) return undefined;
    return Number.isSafeInteger(value) ? BigInt(value as number) : INEXACT;
  },
  takesJsonStrings: true,
  numeric: true,
  splitsOnCommas: ALWAYS,
});

function decimalFromText(text: string): string | undefined {
  const [, sign, whole = '', fraction = ''] = DECIMAL_PATTERN.exec(text) ?? [];
  if (whole + fraction === '') return undefined;
  const digits = `${whole.replace(/^0+/, '') || '0'}${fraction && `.${fraction}`}`;
  return sign === '-' && /[1-9]/.test(digits) ? `-${digits}` : digits;
}

function decimalFromData(value: unknown): string | Refusal | undefined {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return String(value);
  if (finite(value) === undefined) return undefined;
  const [mantissa, exponent] = (value as number).toExponential().split('e');
  const digits = mantissa.replace(/\D/g, '');
  if (Number.isInteger(value) || digits.length > EXACT_DIGITS) return INEXACT;
  if (Number(exponent) >= 0) return String(value);
  return `${(value as number) < 0 ? '-' : ''}0.${'0'.repeat(-Number(exponent) - 1)}${digits}`;
}

const DECIMAL = new ScalarBinder<string>({
  typeName: 'decimal',
  gives: String,
  expected: 'a decimal number, such as 12.50',
  schema: { type: 'string', format: 'decimal', example: '12.50' },
  fromText: decimalFromText,
  fromData: decimalFromData,
  takesJsonStrings: true,
  numeric: true,
  splitsOnCommas: ALWAYS,
});

function localised<T>(plain: ScalarBinder<T>, locale: Locale | undefined): Binder<T> {
  if (locale === undefined) return plain;
  const notationOf = perLocale(locale, (tag) => new NumberNotation(tag));
  return plain.with({
    expected(context) {
      const notation = notationOf(context);
      return notation ? `a number, such as ${notation.example}` : 'a number in a known locale';
    },
    schema: {
      type: 'string',
      description: `A number as ${typeof locale === 'string' ? locale : "the client's locale"} writes it.`,
    },
    fromText(text, context) {
      const number = notationOf(context)?.toPlain(text);
      return number === undefined ? undefined : plain.form.fromText(number, context);
    },
    takesJsonStrings: true,
    splitsOnCommas: undefined,
    contextual: typeof locale !== 'string',
    mistake: localeMistake(locale),
  });
}

/** Decimal digits with an optional sign, within the safe range. Not `1.5`, `0x10` or `1e3`. */
export function int(): Binder<number> {
  return INT;
}

/** A finite number. With a `locale`, in that locale's notation: `1.234,5` in `de-DE`. */
export function number({ locale }: { locale?: Locale } = {}): Binder<number> {
  return localised(NUMBER, locale);
}

/** An integer of any size. In JSON, one beyond the safe range must be sent as a string. */
export function bigint(): Binder<bigint> {
  return BIGINT;
}

/** An exact decimal, given as a plain string such as `"1234.50"`, for money and `NUMERIC` columns. */
export function decimal({ locale }: { locale?: Locale } = {}): Binder<string> {
  return localised(DECIMAL, locale);
}
