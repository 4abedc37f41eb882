import { DateTime, Info, type Zone } from 'luxon';
import type { Binder, BindingContext } from '../../engine/binder.js';
import type { Schema } from '../../engine/value-plan.js';
import { listChoices } from '../../errors/messages.js';
import { Refusal } from '../../errors/refusal.js';
import { DatePatterns, warningAbout } from './date-patterns.js';
import { DAY, ifValid, MINUTE, parseIsoDate, type WrittenDate } from './iso-date.js';
import { type Locale, localeMistake, perLocale } from './locale.js';
import { parsePrintedDate } from './printed-dates.js';
import { naturalOrder, ScalarBinder } from './scalar.js';

export interface DateOptions {
  /** Luxon patterns such as `dd-MMM-yyyy`, tried in order in place of the standard forms. */
  format?: string | readonly string[];
  /** Adds the locale's short date, and sets the language of the names in `format`. */
  locale?: Locale;
  /** The IANA zone of a date with no offset. UTC by default, never the server's. */
  timeZone?: string;
  /** Also takes Unix time in this unit, as text or as a JSON number. */
  unix?: 'seconds' | 'milliseconds';
}

/** No real date is longer than this, and Luxon's patterns can be slow on very long text. */
const MAX_LENGTH = 150;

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
  return instant === undefined ? parsePrintedDate(text) : { wallClock: Number(instant), offset: 0 };
}

const UNIX_TIME = /^(-?\d+)(?:\.(\d+))?$/;
/** Dates must be in the years 1 to 9999. That also catches milliseconds that were sent as seconds. */
export const FIRST_INSTANT = -62_135_596_800_000;
export const LAST_INSTANT = 253_402_300_799_999;

function parseUnix(text: string, unit: DateOptions['unix']): WrittenDate | undefined {
  const [, whole, fraction = ''] = UNIX_TIME.exec(text) ?? [];
  const instant = Number(unit === 'seconds' ? whole + fraction.padEnd(3, '0').slice(0, 3) : whole);
  return instant >= FIRST_INSTANT && instant <= LAST_INSTANT ? { wallClock: instant, offset: 0 } : undefined;
}

function unixMistake(unit: unknown): string | undefined {
  if (unit === undefined || unit === 'seconds' || unit === 'milliseconds') return undefined;
  return `date() has the unix unit "${String(unit)}". Use seconds or milliseconds`;
}

function schemaOf(patterns: readonly string[] | undefined, unix: DateOptions['unix']): Schema {
  const text = patterns
    ? { type: 'string', description: `A date in the format ${listChoices(patterns)}.` }
    : { type: 'string', format: 'date-time' };
  if (!unix) return text;
  const [minimum, maximum] = [FIRST_INSTANT, LAST_INSTANT].map((at) =>
    Math.floor(unix === 'seconds' ? at / 1000 : at),
  );
  return { oneOf: [text, { type: 'integer', minimum, maximum, description: `Unix time in ${unix}.` }] };
}

/** When the clocks change, a local time may happen twice or not at all. Both are errors. */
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
  return new Refusal(real.length === 0 ? 'skippedTime' : 'repeatedTime', { zone: zone.name });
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

function dateBinder({ format, locale, timeZone, unix }: DateOptions): ScalarBinder<Date> {
  const patterns = format === undefined ? undefined : [format].flat();
  const zone = timeZone === undefined ? undefined : Info.normalizeZone(timeZone);
  const notationIn = (tag: string): Notation => ({
    tag,
    own: patterns && new DatePatterns(patterns, tag),
    short: locale === undefined ? undefined : new DatePatterns(SHORT_FORMS, tag),
  });
  const notationOf = perLocale(locale ?? 'en-US', notationIn);
  let fallback: DatePatterns | undefined;

  // A text of only digits is then Unix time, and never ISO's 20210401.
  const standard = (text: string): WrittenDate | undefined =>
    unix && UNIX_TIME.test(text) ? parseUnix(text, unix) : parseStandard(text);
  const parse = (text: string, context: BindingContext): WrittenDate | undefined => {
    if (!patterns && locale === undefined) return standard(text);
    const notation = notationOf(context);
    const own = notation?.own ?? (patterns && (fallback ??= new DatePatterns(patterns, 'en-US')));
    return (
      (own ? (own.parse(text) ?? (unix && parseUnix(text, unix))) : standard(text)) ??
      notation?.short?.parse(text)
    );
  };
  const expected = (context: BindingContext): Refusal => {
    const tag = locale === undefined ? undefined : notationOf(context)?.tag;
    const short = tag && DateTime.utc(2021, 12, 31).toFormat('D', { locale: tag, outputCalendar: 'gregory' });
    const others = { ...(short && { shortExample: short }), ...(unix && { unix }) };
    const own = patterns
      ? new Refusal('dateInFormat', { formats: patterns, ...others })
      : new Refusal('date', { examples: ['2021-12-31', '2021-12-31T14:30:00Z'], ...others });
    return own.followedBy(
      (short ? `, or a short date such as ${short}` : '') + (unix ? `, or Unix time in ${unix}` : ''),
    );
  };

  return new ScalarBinder<Date>({
    typeName: 'date',
    gives: Date,
    expected,
    schema: schemaOf(patterns, unix),
    fromText(text, context) {
      const written = text.length <= MAX_LENGTH ? parse(text, context) : undefined;
      return written && toDate(written, zone);
    },
    fromData(value) {
      const written = unix && typeof value === 'number' ? parseUnix(String(value), unix) : undefined;
      return written ? toDate(written, zone) : validDate(value);
    },
    compare: naturalOrder,
    nextMidnight(text, context) {
      const written = parse(text, context);
      return written?.isDay
        ? validDate(toDate({ ...written, wallClock: written.wallClock + DAY }, zone))
        : undefined;
    },
    takesJsonStrings: true,
    splitsOnCommas: patterns || locale ? undefined : (text) => !HTTP_DATE_START.test(text),
    contextual: typeof locale === 'function',
    warning: patterns?.map(warningAbout).find(Boolean),
    mistake:
      patterns?.length === 0 || patterns?.includes('')
        ? 'date() has an empty format. Give a Luxon pattern such as dd-MMM-yyyy'
        : (localeMistake(locale) ?? zoneMistake(zone, timeZone) ?? unixMistake(unix)),
  });
}

export const DATE: ScalarBinder<Date> = dateBinder({});

/**
 * Binds a `Date` from ISO 8601 or any other common way to write an instant, unless `options` give a format.
 *
 * @example
 * date({ format: 'dd.MM.yyyy', timeZone: 'Europe/Oslo' })
 */
export function date(options?: DateOptions): Binder<Date> {
  return options ? dateBinder(options) : DATE;
}
