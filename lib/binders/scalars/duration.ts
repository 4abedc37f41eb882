import type { Binder } from '../../engine/binder.js';
import { Refusal } from '../../errors/refusal.js';
import { DAY, MINUTE } from './iso-date.js';
import { ALWAYS, naturalOrder, ScalarBinder } from './scalar.js';

const SECOND = 1000;
const HOUR = 60 * MINUTE;

const part = (letter: string): string => String.raw`(?:(-?\d{1,16}(?:\.\d{1,16})?)${letter})?`;
const ISO = new RegExp(
  `^([+-]?)P(?!$)${['Y', 'M', 'W', 'D'].map(part).join('')}(?:T(?!$)${['H', 'M', 'S'].map(part).join('')})?$`,
);
/** As .NET writes a `TimeSpan`: days may come first, before a dot. */
const CLOCK = /^([+-]?)(?:(\d{1,16})\.)?(\d{1,16}):([0-5]\d):([0-5]\d(?:\.\d{1,16})?)$/;
const UNITS = [7 * DAY, DAY, HOUR, MINUTE, SECOND];

const NO_FIXED_LENGTH = new Refusal('durationWithMonths');
const TOO_LONG = new Refusal('durationTooLong');

function parseDuration(text: string): number | Refusal | undefined {
  const iso = ISO.exec(text.toUpperCase());
  if (iso && (Number(iso[2] ?? 0) !== 0 || Number(iso[3] ?? 0) !== 0)) return NO_FIXED_LENGTH;
  const match = iso ?? CLOCK.exec(text);
  if (!match) return undefined;
  const amounts = iso ? iso.slice(4) : ['0', ...match.slice(2)];
  const total = Math.round(amounts.reduce((sum, amount, at) => sum + Number(amount ?? 0) * UNITS[at], 0));
  // Adding 0 turns -0 into 0.
  return Number.isSafeInteger(total) ? (match[1] === '-' ? -total : total) + 0 : TOO_LONG;
}

const DURATION = new ScalarBinder<number>({
  typeName: 'duration',
  gives: Number,
  expected: new Refusal('duration', { examples: ['PT1H30M', 'P2D', '01:30:00'] }),
  schema: {
    type: 'string',
    pattern: String.raw`^[+-]?(?:P\d{1,6}[WD]|P(?:\d{1,6}D)?T(?:\d{1,6}H(?:\d{1,6}M)?|\d{1,6}M|(?:\d{1,6}H)?(?:\d{1,6}M)?\d{1,9}(?:\.\d{1,9})?S)|(?:\d{1,6}\.)?\d{1,6}:[0-5]\d:[0-5]\d(?:\.\d{1,9})?)$`,
    example: 'PT1H30M',
  },
  fromText: parseDuration,
  takesJsonStrings: true,
  splitsOnCommas: ALWAYS,
  compare: naturalOrder,
});

/** Binds `PT1H30M`, `P2D` or `01:30:00` as milliseconds. A day has 24 hours, and years and months are errors. */
export function duration(): Binder<number> {
  return DURATION;
}
