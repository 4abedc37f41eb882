/** People type any of these between groups, whatever their locale prescribes. */
const SPACES = /[\u00A0\u2009\u202F]/g;
const APOSTROPHES = /[\u2018\u2019\u02BC`\u00B4]/g;
const DIRECTION_MARKS = /[\u061C\u200E\u200F]/g;

function plainSeparators(text: string): string {
  return text.replace(SPACES, ' ').replace(APOSTROPHES, "'");
}

/** How one locale writes numbers. */
export class NumberNotation {
  readonly example: string;
  private readonly decimal: string;
  private readonly groups: readonly string[];
  /** Digits in each group but the last: 2 in India, else 3. */
  private readonly groupSize: number;
  private readonly nativeDigits: readonly string[];

  constructor(tag: string) {
    const format = new Intl.NumberFormat(tag);
    const parts = format.formatToParts(1234567890.5);
    const textsOf = (type: string): string[] =>
      parts.filter((part) => part.type === type).map(({ value }) => value);
    this.example = plainSeparators(format.format(12345.5));
    this.decimal = textsOf('decimal')[0];
    this.groups = [...textsOf('group').slice(0, 1).map(plainSeparators), ' ', "'"];
    this.groupSize = [...(textsOf('integer').at(-2) ?? '000')].length;
    this.nativeDigits = Array.from({ length: 10 }, (_, digit) => format.format(digit));
  }

  /** Removes the group separators and uses a decimal point. Returns `undefined` if the text is in another notation. */
  toPlain(sent: string): string | undefined {
    let text = plainSeparators(sent).replace(DIRECTION_MARKS, '').replaceAll('\u2212', '-');
    if (this.nativeDigits[0] !== '0') {
      this.nativeDigits.forEach((native, digit) => (text = text.replaceAll(native, String(digit))));
    }
    const sign = /^[+-]?/.exec(text)![0];
    const exponentAt = text.search(/e/i);
    const exponent = exponentAt === -1 ? '' : text.slice(exponentAt);
    const [whole, fraction, ...more] = text
      .slice(sign.length, text.length - exponent.length)
      .split(this.decimal);

    const digits = this.ungrouped(whole);
    if (digits === undefined || more.length > 0 || !/^\d*$/.test(fraction ?? '')) return undefined;
    return `${sign}${digits}${fraction === undefined ? '' : `.${fraction}`}${exponent}`;
  }

  private ungrouped(whole: string): string | undefined {
    const separator = this.groups.find((group) => whole.includes(group));
    if (separator === undefined) return /^\d*$/.test(whole) ? whole : undefined;
    const [first, ...rest] = whole.split(separator);
    // `0.123` is never a grouped 123: it is a decimal in another notation.
    const isGrouped =
      /^[1-9]\d*$/.test(first) &&
      first.length <= (rest.length === 1 ? 3 : this.groupSize) &&
      rest.every(
        (group, at) => /^\d+$/.test(group) && group.length === (at === rest.length - 1 ? 3 : this.groupSize),
      );
    return isGrouped ? first + rest.join('') : undefined;
  }
}
