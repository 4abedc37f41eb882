import { DateTime, Info, type Zone } from 'luxon';
import type { Binder, BindingContext } from '../../engine/binder.js';
import { listChoices } from '../../errors/messages.js';
import { Refusal } from '../../errors/refusal.js';
import { DatePatterns, doubtAbout } from './date-patterns.js';
import { DAY, ifValid, MINUTE, parseIsoDate, type WrittenDate } from './iso-date.js';
import { localeMistake, perLocale, type Locale } from './locale.js';
import { ScalarBinder } from './scalar.js';

export interface DateOptions {
  /** Luxon patterns such as `dd-MMM-yyyy`, tried in order in place of the standard forms. */
  format?: string | readonly string[];
  /** Adds the locale's short date, and sets the language of the names in `format`. */
  locale?: Locale;
  /** The IANA zone of a date with no offset. UTC by default, never the server's. */
  timeZone?: string;
}

/** No date is longer, and Luxon's patterns are not written for hostile lengths. */
const MAX_LENGTH = 100;

const MICROSOFT_JSON = /^\\?\/Date\((-?\d{1,16})(?:[+ -]\d{4})?\)\\?\/$/;
const HTTP_DATE_START = /^ {0,10}(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)/;
/** Luxon's short date, alone and with a time. */
const SHORT_FORMS = ['D', 'D T', 'D TT', 'D t', 'D tt'];

function parseStandard(text: string): WrittenDate | undefined {
  const iso = parseIsoDate(text);
  if (iso) return iso;
  const instant = HTTP_DATE_START.test(text)
    ? ifValid(() => DateTime.fromHTTP(text, { zone: 'utc' }))?.toMillis()
    : MICROSOFT_JSON.exec(text)?.[1];
  return instant === undefined ? undefined : { wallClock: Number(instant), offset: 0 };
}

/** When clocks change, a time may happen twice or never; neither is guessed at. */
function instantIn(zone: Zone, wallClock: number): number | Refusal {
  const offsets = new Set([zone.offset(wallClock - DAY), zone.offset(wallClock + DAY)]);
  if (offsets.size === 1) return Math.round(wallClock - [...offsets][0] * MINUTE);
  const candidates = [...offsets].map((offset) => ({
    offset,
    instant: Math.round(wallClock - offset * MINUTE),
  }));
  const real = candidates.filter(({ offset, instant }) => zone.offset(instant) === offset);
  // A day starts at its first moment, also where clocks change at midnight.
  if (real.length === 1 || wallClock % DAY === 0) return (real[0] ?? candidates[0]).instant;
  return new Refusal(
    real.length === 0
      ? `is a time that does not exist in ${zone.name}, where clocks go forward then`
      : `is a time that happens twice in ${zone.name}; add its offset from UTC`,
  );
}

function toDate({ wallClock, offset }: WrittenDate, zone: Zone | undefined): Date | Refusal | undefined {
  const instant =
    offset === undefined && zone ? instantIn(zone, wallClock) : wallClock - (offset ?? 0) * MINUTE;
  return instant instanceof Refusal ? instant : validDate(new Date(instant));
}

function validDate(value: unknown): Date | undefined {
  return value instanceof Date && !Number.isNaN(value.getTime()) ? value : undefined;
}

function zoneMistake(zone: Zone | undefined, name: string | undefined): string | undefined {
  if (!zone || (zone.isValid && zone.type !== 'system' && name !== 'default')) return undefined;
  return `the time zone "${name}" is not known. Use an IANA name such as Europe/Oslo`;
}

/** How dates are written in one locale. */
interface Notation {
  readonly tag: string;
  readonly own: DatePatterns | undefined;
  readonly short: DatePatterns | undefined;
}

function dateBinder({ format, locale, timeZone }: DateOptions): ScalarBinder<Date> {
  const patterns = format === undefined ? undefined : [format].flat();
  const zone = timeZone === undefined ? undefined : Info.normalizeZone(timeZone);
  const notationIn = (tag: string): Notation => ({
    tag,
    own: patterns && new DatePatterns(patterns, tag),
    short: locale === undefined ? undefined : new DatePatterns(SHORT_FORMS, tag),
  });
  const notationOf = perLocale(locale ?? 'en-US', notationIn);
  let fallback: DatePatterns | undefined;

  const parse = (text: string, context: BindingContext): WrittenDate | undefined => {
    if (!patterns && locale === undefined) return parseStandard(text);
    const notation = notationOf(context);
    const own = notation?.own ?? (patterns && (fallback ??= new DatePatterns(patterns, 'en-US')));
    return (own ? own.parse(text) : parseStandard(text)) ?? notation?.short?.parse(text);
  };
  const expected = (context: BindingContext): string => {
    const tag = locale === undefined ? undefined : notationOf(context)?.tag;
    const short = tag && DateTime.utc(2021, 12, 31).toFormat('D', { locale: tag, outputCalendar: 'gregory' });
    const standard = 'a real date, such as 2021-12-31 or 2021-12-31T14:30:00Z';
    const own = patterns ? `a real date in the format ${listChoices(patterns)}` : standard;
    return short ? `${own}, or a short date such as ${short}` : own;
  };

  return new ScalarBinder<Date>({
    typeName: 'date',
    gives: Date,
    expected,
    schema: patterns
      ? { type: 'string', description: `A date in the format ${listChoices(patterns)}.` }
      : { type: 'string', format: 'date-time' },
    fromText(text, context) {
      const written = text.length <= MAX_LENGTH ? parse(text, context) : undefined;
      return written && toDate(written, zone);
    },
    fromData: validDate,
    takesJsonStrings: true,
    splitsOnCommas: patterns || locale ? undefined : (text) => !HTTP_DATE_START.test(text),
    contextual: typeof locale === 'function',
    warning: patterns?.map(doubtAbout).find(Boolean),
    mistake:
      patterns?.length === 0 || patterns?.includes('')
        ? 'date() has an empty format. Give a Luxon pattern such as dd-MMM-yyyy'
        : (localeMistake(locale) ?? zoneMistake(zone, timeZone)),
  });
}

export const DATE: ScalarBinder<Date> = dateBinder({});

/**
 * A real date: ISO 8601, an HTTP date or `/Date(1319144453250)/`, unless `options` say otherwise.
 *
 * @example
 * date({ format: 'dd.MM.yyyy', timeZone: 'Europe/Oslo' })
 */
export function date(options?: DateOptions): Binder<Date> {
  return options ? dateBinder(options) : DATE;
}
