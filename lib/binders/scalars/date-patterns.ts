import { DateTime, FixedOffsetZone, type TokenParser } from 'luxon';
import { attempt } from '../../core/values.js';
import { MINUTE, repairOffset, type WrittenDate } from './iso-date.js';
import { AMERICAN_ZONES, countClientName, inLowerCase, isAbbreviation } from './zone-names.js';

/** A marker zone. If a parsed date still has it, the text did not state an offset. */
const UNSTATED = FixedOffsetZone.instance(1);
const AMERICAN_NAME = /(?<![a-z_/])[ecmp][sd]t(?![a-z_/])/;

/** A pattern without its quoted text. */
const tokensOf = (pattern: string): string => pattern.replace(/'[^']*'?/g, ' ');

/** Luxon patterns in one locale. Their parsers are kept, because building one costs far more than running it. */
export class DatePatterns {
  private readonly parsers: readonly { parser: TokenParser; isDay: boolean }[];
  private readonly namesZone: boolean;

  constructor(
    patterns: readonly string[],
    private readonly locale: string,
  ) {
    countClientName();
    this.parsers = patterns.flatMap((pattern) => {
      const parser = attempt(() => DateTime.buildFormatParser(pattern, { locale }));
      const tokens = tokensOf(pattern);
      return parser ? { parser, isDay: /[dDoEc]/.test(tokens) && !/[HhtTfF]/.test(tokens) } : [];
    });
    this.namesZone = patterns.some((pattern) => pattern.includes('z'));
  }

  parse(sent: string): WrittenDate | undefined {
    if (!this.namesZone) return this.parseAsWritten(sent);
    const text = inLowerCase(sent);
    const [name] = AMERICAN_NAME.exec(text) ?? [];
    const written = name && this.parseAsWritten(text.replace(AMERICAN_NAME, 'utc'));
    return written ? { ...written, offset: AMERICAN_ZONES.get(name) } : this.parseAsWritten(text);
  }

  private parseAsWritten(text: string): WrittenDate | undefined {
    const options = { locale: this.locale, zone: UNSTATED, setZone: true, outputCalendar: 'gregory' };
    for (const candidate of new Set([text, repairOffset(text)])) {
      for (const { parser, isDay } of this.parsers) {
        let parsed: DateTime;
        try {
          parsed = DateTime.fromFormatParser(candidate, parser, options);
        } catch {
          // With `Settings.throwOnInvalid`, a text that does not match throws the same error as an unknown zone.
          if (this.namesZone) countClientName();
          continue;
        }
        if (parsed.invalidReason === 'unsupported zone') countClientName();
        if (!parsed.isValid || isAbbreviation(parsed.zone.name)) continue;
        const wallClock = parsed.toMillis() + parsed.offset * MINUTE;
        return { wallClock, offset: parsed.zone === UNSTATED ? undefined : parsed.offset, isDay };
      }
    }
    return undefined;
  }
}

/** Warns about tokens from other date libraries that Luxon accepts, but reads differently. */
export function warningAbout(pattern: string): string | undefined {
  const tokens = tokensOf(pattern);
  const problem = [
    /Y/.test(tokens) && 'Y is no token; a year is yyyy, and a day dd',
    /D/.test(tokens) && /[yML]/.test(tokens) && 'D is a whole date; a day is dd',
    /m/.test(tokens) &&
      /d/.test(tokens) &&
      !/[ML]/.test(tokens) &&
      'it has minutes and a day, but no month; a month is MM',
    /[Hh]\W?M{1,2}(?!M)/.test(tokens) &&
      !/m/.test(tokens) &&
      'it has a month after its hours; minutes are mm',
  ].find(Boolean);
  return problem ? `the date pattern "${pattern}" cannot be meant: ${problem}` : undefined;
}
