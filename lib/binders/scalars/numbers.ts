import type { Limits } from '../../core/limits.js';
import type { Binder } from '../../engine/binder.js';
import { overLimit, Refusal } from '../../errors/refusal.js';
import { NumberNotation } from './local-numbers.js';
import { type Locale, localeMistake, perLocale } from './locale.js';
import { ALWAYS, naturalOrder, ScalarBinder } from './scalar.js';

const INTEGER_PATTERN = /^[+-]?\d+$/;
const NUMBER_PATTERN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const DECIMAL_PARTS = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
/** The exponent is limited, so that the number stays within the default `maxNumberLength`. */
const DECIMAL_SCHEMA_PATTERN = String.raw`^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d\d?)?$`;

const UNSAFE = new Refusal('safeInteger', { min: Number.MIN_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER });
const TOO_PRECISE = new Refusal('tooManyDigits');
const INEXACT = new Refusal('tooManyDigitsForJson');
/** A double can hold any decimal with this many significant digits. */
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
  // Clients expect a fraction to be rounded. But a rounded integer could be the id of something else.
  return String(value) === text || BigInt(value) === BigInt(text) ? value : TOO_PRECISE;
}

export const INT: ScalarBinder<number> = new ScalarBinder<number>({
  typeName: 'integer',
  gives: Number,
  expected: new Refusal('integer'),
  schema: { type: 'integer' },
  fromText: (text) => (INTEGER_PATTERN.test(text) ? safeInteger(Number(text)) : undefined),
  fromData: (value) => (Number.isInteger(value) ? safeInteger(value as number) : undefined),
  numeric: true,
  splitsOnCommas: ALWAYS,
  compare: naturalOrder,
});

export const NUMBER: ScalarBinder<number> = new ScalarBinder<number>({
  typeName: 'number',
  gives: Number,
  expected: new Refusal('number', { example: '12.5' }),
  schema: { type: 'number' },
  fromText: numberFromText,
  fromData: finite,
  numeric: true,
  splitsOnCommas: ALWAYS,
  compare: naturalOrder,
});

export const BIGINT: ScalarBinder<bigint> = new ScalarBinder<bigint>({
  typeName: 'integer',
  gives: BigInt,
  expected: new Refusal('integer'),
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
  compare: naturalOrder,
});

function decimalFromText(text: string, _context: unknown, limits: Limits): string | Refusal | undefined {
  const [, sign, whole = '', fraction = '', exponent] = DECIMAL_PARTS.exec(text) ?? [];
  if (whole + fraction === '') return undefined;
  const digits = (whole + fraction).replace(/^0+/, '');
  const places = fraction.length - Number(exponent ?? 0);
  if (digits === '' && places <= 0) return '0';
  if (Math.abs(places) > limits.maxNumberLength) return overLimit('maxNumberLength', limits);

  const padded = places > 0 ? digits.padStart(places + 1, '0') : digits + '0'.repeat(-places);
  const plain = places > 0 ? `${padded.slice(0, -places)}.${padded.slice(-places)}` : padded;
  const signed = sign === '-' && digits !== '' ? `-${plain}` : plain;
  return exponent && signed.length > limits.maxNumberLength ? overLimit('maxNumberLength', limits) : signed;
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

function compareDecimals(a: string, b: string): number {
  const parts = [a, b].map((text) => text.split('.'));
  const places = Math.max(...parts.map(([, fraction = '']) => fraction.length));
  const [left, right] = parts.map(([whole, fraction = '']) => BigInt(whole + fraction.padEnd(places, '0')));
  return naturalOrder(left, right);
}

const DECIMAL = new ScalarBinder<string>({
  typeName: 'decimal',
  gives: String,
  expected: new Refusal('decimal', { example: '12.50' }),
  schema: { type: 'string', format: 'decimal', pattern: DECIMAL_SCHEMA_PATTERN, example: '12.50' },
  fromText: decimalFromText,
  fromData: decimalFromData,
  takesJsonStrings: true,
  numeric: true,
  splitsOnCommas: ALWAYS,
  compare: compareDecimals,
});

function localised<T>(plain: ScalarBinder<T>, locale: Locale | undefined): Binder<T> {
  if (locale === undefined) return plain;
  const notationOf = perLocale(locale, (tag) => new NumberNotation(tag));
  return plain.with({
    expected(context) {
      const notation = notationOf(context);
      return notation ? new Refusal('number', { example: notation.example }) : new Refusal('numberInLocale');
    },
    schema: {
      type: 'string',
      description: `A number as ${typeof locale === 'string' ? locale : "the client's locale"} writes it.`,
    },
    fromText(text, context, limits) {
      const number = notationOf(context)?.toPlain(text);
      return number === undefined ? undefined : plain.form.fromText(number, context, limits);
    },
    takesJsonStrings: true,
    splitsOnCommas: undefined,
    contextual: typeof locale !== 'string',
    mistake: localeMistake(locale),
  });
}

function outOfRange(min: number | undefined, max: number | undefined): Refusal {
  if (min === undefined) return new Refusal('integerAtMost', { max });
  return max === undefined
    ? new Refusal('integerAtLeast', { min })
    : new Refusal('integerInRange', { min, max });
}

/**
 * Binds a safe integer, written as decimal digits with an optional sign. It refuses `1.5`, `0x10` and `1e3`.
 *
 * @example
 * int({ min: 1, max: 5 })
 */
export function int({ min, max }: { min?: number; max?: number } = {}): Binder<number> {
  if (min === undefined && max === undefined) return INT;
  const [lowest, highest] = [min ?? Number.MIN_SAFE_INTEGER, max ?? Number.MAX_SAFE_INTEGER];
  const isRange = Number.isInteger(lowest) && Number.isInteger(highest) && lowest <= highest;
  return INT.restrictedTo((value) => value >= lowest && value <= highest, {
    expected: outOfRange(min, max),
    schema: { type: 'integer', minimum: min, maximum: max },
    mistake: isRange ? undefined : `int() has min ${min} and max ${max}. Give integers, the lower one first`,
  });
}

/** Binds a finite number. With a `locale`, it reads that locale's notation, such as `1.234,5` in `de-DE`. */
export function number({ locale }: { locale?: Locale } = {}): Binder<number> {
  return localised(NUMBER, locale);
}

/** Binds an integer of any size. In JSON, one beyond the safe range must be sent as a string. */
export function bigint(): Binder<bigint> {
  return BIGINT;
}

/** Binds an exact decimal as a string such as `"1234.50"`. Use it for money and `NUMERIC` columns. */
export function decimal({ locale }: { locale?: Locale } = {}): Binder<string> {
  return localised(DECIMAL, locale);
}
