import { DateTime } from 'luxon';

/** A date as written, before any time zone is applied. */
export interface WrittenDate {
  /** The time on the writer's clock, counted as if that clock showed UTC. */
  readonly wallClock: number;
  /** Minutes east of UTC, if the text says. */
  readonly offset: number | undefined;
}

const DAY = 86_400_000;

// A space stands for the `+` of an offset, which is what a `+` becomes in a query string.
const OFFSET = String.raw`(?:([Zz])|([+ -])(\d\d)(?::?(\d\d))?)?`;
const EXTENDED = new RegExp(
  String.raw`^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,12}))?)?${OFFSET})?$`,
);
const BASIC = new RegExp(
  String.raw`^(\d{4})(\d\d)(\d\d)(?:[Tt](\d\d)(\d\d)(?:(\d\d)(?:[.,](\d{1,12}))?)?${OFFSET})?$`,
);
const WEEK_OR_ORDINAL = /^\d{4}-(?:W\d\d-\d|\d{3})(?=[Tt ]|$)/;

function daysInMonth(year: number, month: number): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

function startOfDay(year: number, month: number, day: number): number | undefined {
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  // Date.UTC takes the years 0 to 99 for 1900 to 1999.
  return year >= 0 && year < 100
    ? new Date(0).setUTCFullYear(year, month - 1, day)
    : Date.UTC(year, month - 1, day);
}

function withCalendarDate(text: string): string | undefined {
  const day = WEEK_OR_ORDINAL.exec(text)?.[0];
  const calendarDate = day && attempt(() => DateTime.fromISO(day, { zone: 'utc' }))?.toISODate();
  return calendarDate ? calendarDate + text.slice(day.length) : undefined;
}

/** Luxon throws instead of giving an invalid date if the app has set `Settings.throwOnInvalid`. */
export function attempt(parse: () => DateTime): DateTime | undefined {
  try {
    const parsed = parse();
    return parsed.isValid ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/** ISO 8601 with at least a day. Unlike `Date.parse`, it refuses 30 February. */
export function parseIsoDate(text: string): WrittenDate | undefined {
  const match = EXTENDED.exec(text) ?? BASIC.exec(text) ?? EXTENDED.exec(withCalendarDate(text) ?? '');
  if (!match) return undefined;
  const day = startOfDay(Number(match[1]), Number(match[2]), Number(match[3]));
  if (day === undefined) return undefined;
  if (match[4] === undefined) return { wallClock: day, offset: undefined };

  const part = (group: number): number => (match[group] === undefined ? 0 : Number(match[group]));
  const milliseconds = match[7] === undefined ? 0 : Number(match[7].slice(0, 3).padEnd(3, '0'));
  const time = ((part(4) * 60 + part(5)) * 60 + part(6)) * 1000 + milliseconds;
  if (time > DAY || part(5) > 59 || part(6) > 59 || part(10) > 23 || part(11) > 59) return undefined;

  const hasOffset = match[8] !== undefined || match[9] !== undefined;
  const offset = (match[9] === '-' ? -1 : 1) * (part(10) * 60 + part(11));
  return { wallClock: day + time, offset: hasOffset ? offset : undefined };
}

/** Puts back the `+` of an offset that arrived as a space. */
export function repairOffset(text: string): string {
  return text.replace(/(\d:\d\d(?:[.,]\d{1,12})?| ) (\d\d(?::?\d\d)?)$/, '$1+$2');
}
