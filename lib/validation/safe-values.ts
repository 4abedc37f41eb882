import * as builtIn from 'class-validator';
import { attempt } from '../values.js';
import { rulesOfDecorator, type Constraint, type RuleMetadata } from './rule-metadata.js';

const ABSENT = 1;
const STRING = 2;
const INTEGER = 4;
const FRACTION = 8;
const BOOLEAN = 16;
const ARRAY = 32;
/** An array of objects only. */
const OBJECTS = 64;
const OBJECT = 128;
const NUMBER = INTEGER | FRACTION;
const ARRAYS = ARRAY | OBJECTS;
const PRESENT = STRING | NUMBER | BOOLEAN | ARRAYS | OBJECT;

interface Bounds {
  readonly kinds: number;
  readonly min: number;
  readonly max: number;
  readonly minLength: number;
  readonly maxLength: number;
  readonly choices: readonly unknown[] | undefined;
  readonly datesOnly: boolean;
  readonly emailsOnly: boolean;
}

/** The plainest addresses. Each repeat starts with a separator, so it cannot backtrack far. */
const PLAIN_EMAIL = /^[a-z\d]+(?:[._+-][a-z\d]+)*@[a-z\d]+(?:[.-][a-z\d]+)*\.[a-z]{2,}$/i;

function isSingleObject(value: unknown): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !(value instanceof Set || value instanceof Map)
  );
}

/**
 * Values that some rules are sure to accept. One test then replaces a call to each rule, and for any other value
 * the real rules decide. So it may leave out valid values, but must never let an invalid one in.
 */
export class SafeValues {
  static readonly ALL = new SafeValues({ kinds: PRESENT | ABSENT });
  static readonly NONE = new SafeValues({ kinds: 0 });
  static readonly NESTABLE = new SafeValues({ kinds: OBJECT | OBJECTS });

  private readonly bounds: Bounds;

  constructor(
    bounds: Partial<Bounds>,
    /** What each item of an array must be among. */
    private readonly items?: SafeValues,
  ) {
    this.bounds = {
      kinds: bounds.kinds ?? 0,
      min: bounds.min ?? -Number.MAX_VALUE,
      max: bounds.max ?? Number.MAX_VALUE,
      minLength: bounds.minLength ?? 0,
      maxLength: bounds.maxLength ?? Infinity,
      choices: bounds.choices,
      datesOnly: bounds.datesOnly ?? false,
      emailsOnly: bounds.emailsOnly ?? false,
    };
  }

  has(value: unknown): boolean {
    const { bounds } = this;
    const { kinds } = bounds;
    if (value == null) return (kinds & ABSENT) !== 0;
    if (bounds.choices !== undefined && !bounds.choices.includes(value)) return false;
    if (typeof value === 'number') {
      return (
        (kinds & (Number.isInteger(value) ? INTEGER : FRACTION)) !== 0 &&
        value >= bounds.min &&
        value <= bounds.max
      );
    }
    if (typeof value === 'string') return (kinds & STRING) !== 0 && this.hasText(value);
    if (typeof value === 'boolean') return (kinds & BOOLEAN) !== 0;
    if (Array.isArray(value)) return this.hasArray(value);
    if ((kinds & OBJECT) === 0) return false;
    return bounds.datesOnly ? value instanceof Date && !Number.isNaN(value.getTime()) : isSingleObject(value);
  }

  and(other: SafeValues): SafeValues {
    const [a, b] = [this.bounds, other.bounds];
    const bounds = {
      kinds: a.kinds & b.kinds,
      min: Math.max(a.min, b.min),
      max: Math.min(a.max, b.max),
      minLength: Math.max(a.minLength, b.minLength),
      maxLength: Math.min(a.maxLength, b.maxLength),
      choices: a.choices?.filter((choice) => b.choices?.includes(choice) ?? true) ?? b.choices,
      datesOnly: a.datesOnly || b.datesOnly,
      emailsOnly: a.emailsOnly || b.emailsOnly,
    };
    return new SafeValues(
      bounds,
      this.items && other.items ? this.items.and(other.items) : (this.items ?? other.items),
    );
  }

  /** These, and `undefined` and `null`. */
  withAbsence(): SafeValues {
    return new SafeValues({ ...this.bounds, kinds: this.bounds.kinds | ABSENT }, this.items);
  }

  /** Arrays of these values, for `{ each: true }`. */
  arrays(): SafeValues {
    return new SafeValues({ kinds: ARRAYS }, this);
  }

  private hasText(text: string): boolean {
    const { minLength, maxLength, emailsOnly } = this.bounds;
    if (text.length < minLength || text.length > maxLength) return false;
    // validator.js counts some pairs of characters as one, but never those below U+D800.
    for (let at = 0; at < minLength; at++) if (text.charCodeAt(at) >= 0xd800) return false;
    return !emailsOnly || PLAIN_EMAIL.test(text);
  }

  private hasArray(array: readonly unknown[]): boolean {
    const { items } = this;
    const { kinds, minLength, maxLength } = this.bounds;
    if (array.length < minLength || array.length > maxLength) return false;
    if (!(kinds & ARRAY) && !(kinds & OBJECTS && array.every(isSingleObject))) return false;
    return items === undefined || array.every((item) => items.has(item));
  }
}

/** A limit that is not a number lets nothing in. */
const numeric = (limit: unknown, bounds: Partial<Bounds>): Partial<Bounds> =>
  typeof limit === 'number' && !Number.isNaN(limit) ? bounds : { kinds: 0 };

/** By name: a use of the built-in rule, and what it accepts given its arguments. */
const KNOWN_RULES: Record<string, [PropertyDecorator, (...constraints: never[]) => Partial<Bounds>]> = {
  isDefined: [builtIn.IsDefined(), () => ({ kinds: PRESENT })],
  isNotEmpty: [builtIn.IsNotEmpty(), () => ({ kinds: PRESENT, minLength: 1 })],
  isString: [builtIn.IsString(), () => ({ kinds: STRING })],
  isBoolean: [builtIn.IsBoolean(), () => ({ kinds: BOOLEAN })],
  isInt: [builtIn.IsInt(), () => ({ kinds: INTEGER })],
  isNumber: [
    builtIn.IsNumber(),
    (options?: { maxDecimalPlaces?: number }) => ({
      kinds: options?.maxDecimalPlaces === undefined ? NUMBER : 0,
    }),
  ],
  isDate: [builtIn.IsDate(), () => ({ kinds: OBJECT, datesOnly: true })],
  isEmail: [
    builtIn.IsEmail(),
    (options?: object) => ({
      kinds: Object.keys(options ?? {}).length === 0 ? STRING : 0,
      maxLength: 64,
      emailsOnly: true,
    }),
  ],
  isArray: [builtIn.IsArray(), () => ({ kinds: ARRAYS })],
  isPositive: [builtIn.IsPositive(), () => ({ kinds: NUMBER, min: Number.MIN_VALUE })],
  min: [builtIn.Min(0), (min: number) => numeric(min, { kinds: NUMBER, min })],
  max: [builtIn.Max(0), (max: number) => numeric(max, { kinds: NUMBER, max })],
  minLength: [builtIn.MinLength(0), (minLength: number) => numeric(minLength, { kinds: STRING, minLength })],
  maxLength: [builtIn.MaxLength(0), (maxLength: number) => numeric(maxLength, { kinds: STRING, maxLength })],
  isLength: [
    builtIn.Length(0),
    (minLength: number, maxLength: number = Infinity) =>
      numeric(minLength + maxLength, { kinds: STRING, minLength, maxLength }),
  ],
  arrayNotEmpty: [builtIn.ArrayNotEmpty(), () => ({ kinds: ARRAYS, minLength: 1 })],
  arrayMinSize: [
    builtIn.ArrayMinSize(0),
    (minLength: number) => numeric(minLength, { kinds: ARRAYS, minLength }),
  ],
  arrayMaxSize: [
    builtIn.ArrayMaxSize(0),
    (maxLength: number) => numeric(maxLength, { kinds: ARRAYS, maxLength }),
  ],
  isEnum: [
    builtIn.IsEnum({}),
    (members?: object) => ({ kinds: STRING | NUMBER, choices: Object.values(members ?? {}) }),
  ],
};

function wording(constraint: Constraint, { constraints }: RuleMetadata): string | undefined {
  const args: builtIn.ValidationArguments = {
    constraints,
    value: undefined,
    object: {},
    property: '',
    targetName: '',
  };
  return attempt(() => constraint.instance().defaultMessage?.(args).replace('each value in ', ''));
}

/** `undefined` unless the rule is one of the commonest built-in ones. */
export function safeValuesOf(constraint: Constraint, metadata: RuleMetadata): SafeValues | undefined {
  if (!constraint.isInline || !Object.hasOwn(KNOWN_RULES, constraint.name)) return undefined;
  const [example, boundsOf] = KNOWN_RULES[constraint.name];
  // An app may register a rule of its own under a built-in's name; its wording gives it away.
  if (wording(constraint, metadata) !== wording(rulesOfDecorator(example)[0].constraints[0], metadata)) {
    return undefined;
  }
  const safe = new SafeValues(boundsOf(...((metadata.constraints ?? []) as never[])));
  return metadata.each ? safe.arrays() : safe;
}
