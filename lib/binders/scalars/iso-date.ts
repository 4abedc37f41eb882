import { DateTime } from 'luxon';
import { attempt } from '../../core/values.js';

/** A date as written, before any time zone is applied. */
export interface WrittenDate {
  /** The time on the writer's clock, counted as if that clock showed UTC. */
  readonly wallClock: number;
  /** Minutes east of UTC, if the text states an offset. */
  readonly offset: number | undefined;
  /** It names a day, and no time. */
  readonly isDay?: boolean;
}

export const MINUTE = 60_000;
export const DAY = 86_400_000;
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

const BASIC = /^(\d{4})(\d\d)(\d\d)(?:[Tt](\d\d)(\d\d)(\d\d)?(?=$|\D)|$)/;
const WEEK_OR_ORDINAL = /^\d{4}-(?:W\d\d-\d|\d{3})(?=[Tt ]|$)/;

/** The number in `length` digits at `start`, or NaN. */
function digits(text: string, start: number, length: number): number {
  if (start + length > text.length) return NaN;
  let value = 0;
  for (let at = start; at < start + length; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** Returns NaN for a day that does not exist. `Date.UTC` would roll it over, and would read the year 50 as 1950. */
function daysSince1970(year: number, month: number, day: number): number {
  const leapDay = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  if (!(month >= 1 && month <= 12 && day >= 1)) return NaN;
  if (day > DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + (month === 2 ? leapDay : 0)) return NaN;
  const leapDays =
    Math.floor((year - 1969) / 4) - Math.floor((year - 1901) / 100) + Math.floor((year - 1601) / 400);
  return (year - 1970) * 365 + leapDays + DAYS_BEFORE_MONTH[month - 1] + (month > 2 ? leapDay : 0) + day - 1;
}

/** Reads `Z`, `+01`, `+0100` or `+01:00` at the end of `text`. Returns minutes, or NaN. */
export function offsetAt(text: string, at: number): number {
  const sign = text[at];
  const length = text.length - at;
  if (sign === 'Z' || sign === 'z') return length === 1 ? 0 : NaN;
  // A space is what a `+` becomes in a query string.
  if (sign !== '+' && sign !== '-' && sign !== ' ') return NaN;
  const hours = digits(text, at + 1, 2);
  const hasMinutes = length === 5 || (length === 6 && text[at + 3] === ':');
  const minutes = hasMinutes ? digits(text, text.length - 2, 2) : length === 3 ? 0 : NaN;
  return hours <= 23 && minutes <= 59 ? (sign === '-' ? -1 : 1) * (hours * 60 + minutes) : NaN;
}

/** Reads a time such as `14:12` from `start` to the end of `text`. Seconds, a fraction and an offset are optional. */
function withTime(midnight: number, text: string, start: number): WrittenDate | undefined {
  const minutes = text[start + 2] === ':' ? digits(text, start + 3, 2) : NaN;
  let at = start + 5;
  let seconds = 0;
  let milliseconds = 0;
  if (at < text.length && text[at] === ':') {
    seconds = digits(text, at + 1, 2);
    at += 3;
    if (at < text.length && (text[at] === '.' || text[at] === ',') && digits(text, at + 1, 1) >= 0) {
      for (let weight = 100; digits(text, ++at, 1) >= 0; weight = Math.floor(weight / 10)) {
        milliseconds += digits(text, at, 1) * weight;
      }
    }
  }
  const time = ((digits(text, start, 2) * 60 + minutes) * 60 + seconds) * 1000 + milliseconds;
  const offset = at < text.length ? offsetAt(text, at) : undefined;
  const isReal = time <= DAY && minutes <= 59 && seconds <= 59 && !Number.isNaN(offset);
  return isReal ? { wallClock: midnight + time, offset } : undefined;
}

/** Parses `2021-04-01`, with or without a time. A regular expression would take three times as long. */
function parseExtended(text: string): WrittenDate | undefined {
  const sign = text[0] === '-' ? -1 : text[0] === '+' ? 1 : 0;
  const yearEnd = sign ? 7 : 4;
  const end = yearEnd + 6;
  if (text.length < end || text[yearEnd] !== '-' || text[yearEnd + 3] !== '-') return undefined;
  const year = sign ? sign * digits(text, 1, 6) : digits(text, 0, 4);
  const midnight = daysSince1970(year, digits(text, yearEnd + 1, 2), digits(text, yearEnd + 4, 2)) * DAY;
  if (Number.isNaN(midnight)) return undefined;
  if (text.length === end) return { wallClock: midnight, offset: undefined, isDay: true };
  return text[end] === 'T' || text[end] === 't' || text[end] === ' '
    ? withTime(midnight, text, end + 1)
    : undefined;
}

/** ISO's rarer spellings (`20210401T1412`, `2021-W13-4`, `2021-091`), rewritten as the usual one. */
function toExtended(text: string): string {
  const [basic, year, month, day, hours, minutes, seconds] = BASIC.exec(text) ?? [];
  if (basic) {
    const time = hours ? `T${hours}:${minutes}${seconds ? `:${seconds}` : ''}` : '';
    return `${year}-${month}-${day}${time}${text.slice(basic.length)}`;
  }
  return text.replace(
    WEEK_OR_ORDINAL,
    (date) => ifValid(() => DateTime.fromISO(date, { zone: 'utc' }))?.toISODate() ?? date,
  );
}

/** Luxon throws instead of giving an invalid date if the app has set `Settings.throwOnInvalid`. */
export function ifValid(parse: () => DateTime): DateTime | undefined {
  const parsed = attempt(parse);
  return parsed?.isValid ? parsed : undefined;
}

/** ISO 8601 with at least a day. Unlike `Date.parse`, it refuses 30 February. */
export function parseIsoDate(text: string): WrittenDate | undefined {
  return parseExtended(text) ?? parseExtended(toExtended(text));
}

/** Puts back the `+` of an offset that arrived as a space. */
export function repairOffset(text: string): string {
  if (!text.includes(' ')) return text;
  return text.replace(/(\d:\d\d(?:[.,]\d{1,12})?| ) (\d\d(?::?\d\d)?)$/, '$1+$2');
}
