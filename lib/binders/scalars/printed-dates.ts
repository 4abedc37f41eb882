import { DAY, MINUTE, offsetAt, parseIsoDate, type WrittenDate } from './iso-date.js';
import { AMERICAN_ZONES, clientZone } from './zone-names.js';

/* Parses dates as programming languages and mail headers print them. Each must state its offset, or say UTC or GMT. */

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
/** The list starts on Thursday, because 1 January 1970 was one. */
const WEEKDAYS = ['thu', 'fri', 'sat', 'sun', 'mon', 'tue', 'wed'];

const PARTS: Record<string, string> = {
  weekday: '[a-z]{3}',
  month: '[a-z]{3}',
  day: String.raw`\d\d?`,
  year: String.raw`\d{4}`,
  date: String.raw`\d{4}-\d\d-\d\d`,
  time: String.raw`\d\d:\d\d(?::\d\d(?:\.\d+)?)?`,
  zone: '.+',
};

function spelling(layout: string): RegExp {
  return new RegExp(
    `^${layout.replace(/<(\w+)>/g, (_, name: string) => `(?<${name}>${PARTS[name]})`)}$`,
    'i',
  );
}

const RFC_2822 = spelling('(?:<weekday>, ?)?<day> <month> <year> <time> <zone>');
const SPELLINGS = [
  RFC_2822,
  // JavaScript.
  spelling('<weekday> <month> <day> <year> <time> <zone>'),
  // Ruby, Go and SQL Server.
  spelling('<date>[T ]<time> <zone>'),
  // Java, Go and the `date` command.
  spelling('<weekday> <month>  ?<day> <time> <zone> <year>'),
  // git.
  spelling('<weekday> <month>  ?<day> <time> <year> <zone>'),
];

/** Text to ignore: the zone name in parentheses of JavaScript and RFC 2822, and Go's monotonic clock. */
const REMARK = / (?:\((?:[^()]|\([^()]*\))*\)|m=[+ -]\d+\.\d+)$/;
/** A zone's name. It must not be AM, PM or an era, since those would change the instant. */
const NAME = '(?!BCE)[A-Z][A-Za-z]{1,3}[A-Z]';
/** An offset, with an optional zone name that we ignore. In a query string, a `+` arrives as a space. */
const OFFSET = new RegExp(
  String.raw`^(?:GMT|UTC|${NAME} )?([+ -]\d\d:?\d\d)(?: (?:${NAME}|[+ -]\d\d(?:\d\d)?))?$`,
);

function offsetOf(zone: string): number | undefined {
  if (/^(?:UTC?|GMT|Z)$/i.test(zone)) return 0;
  const offset = offsetAt(OFFSET.exec(zone)?.[1] ?? '', 0);
  return Number.isNaN(offset) ? undefined : offset;
}

function parseWith(pattern: RegExp, text: string): WrittenDate | undefined {
  const { weekday, year, month, day, date, time, zone } = pattern.exec(text)?.groups ?? {};
  if (!zone) return undefined;
  const twoDigits = (value: unknown): string => String(value).padStart(2, '0');
  const iso = date ?? `${year}-${twoDigits(MONTHS.indexOf(month.toLowerCase()) + 1)}-${twoDigits(day)}`;
  const wallClock = parseIsoDate(`${iso}T${time}`)?.wallClock;
  const name = zone.replace(REMARK, '');
  const offset =
    offsetOf(name) ?? (pattern === RFC_2822 ? AMERICAN_ZONES.get(name.toLowerCase()) : undefined);
  if (wallClock === undefined || offset === undefined) return undefined;
  const isThatDay = !weekday || WEEKDAYS.at(Math.floor(wallClock / DAY) % 7) === weekday.toLowerCase();
  return isThatDay ? { wallClock, offset } : undefined;
}

/** RFC 9557: a zone in brackets, then tags. A tag with `!` must be understood, so only the ISO calendar may have one. */
const ANNOTATED = /^([^[]+)(?:\[!?([^\]=]+)\])?(?:\[[a-z_][\w-]*=[\w-]+\]|\[!u-ca=iso8601\])*$/;

function parseAnnotated(text: string): WrittenDate | undefined {
  const [, iso, name] = (text.endsWith(']') && ANNOTATED.exec(text)) || [];
  const written = iso === undefined ? undefined : parseIsoDate(iso);
  if (!written || name === undefined) return written?.offset === undefined ? undefined : written;
  const { wallClock, offset } = written;
  const fixed = offsetOf(name);
  if (offset === undefined) return fixed === undefined ? undefined : { wallClock, offset: fixed };
  const inZone = fixed ?? clientZone(name)?.offset(wallClock - offset * MINUTE);
  // `Z` says nothing about local time. Any other offset must agree with the zone, or the text is ambiguous.
  return inZone !== undefined && (/z$/i.test(iso) || Math.abs(inZone - offset) < 1) ? written : undefined;
}

export function parsePrintedDate(text: string): WrittenDate | undefined {
  return SPELLINGS.reduce((found, pattern) => found ?? parseWith(pattern, text), parseAnnotated(text));
}
