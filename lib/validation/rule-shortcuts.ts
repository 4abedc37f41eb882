import {
  ArrayMaxSize,
  ArrayMinSize,
  ArrayNotEmpty,
  IsArray,
  IsBoolean,
  IsDate,
  IsDefined,
  IsEnum,
  IsIn,
  IsInt,
  IsNotEmpty,
  IsNumber,
  IsPositive,
  IsString,
  Length,
  Max,
  MaxLength,
  Min,
  MinLength,
  type ValidationArguments,
} from 'class-validator';
import { rulesOfDecorator, type Constraint, type RuleMetadata } from './rule-metadata.js';

/** True only for values that the real rule accepts. For any other value the real rule decides. */
export type Shortcut = (value: unknown) => boolean;

type Entry = [example: PropertyDecorator, shortcut: (...constraints: never[]) => Shortcut];

/** validator.js counts some pairs of characters as one, but never those below U+D800. */
function hasLength(value: unknown, min: number, max: number): boolean {
  if (typeof value !== 'string' || value.length < min || value.length > max) return false;
  for (let at = 0; at < min; at++) if (value.charCodeAt(at) >= 0xd800) return false;
  return true;
}

function among(choices: unknown): Shortcut {
  const known = new Set(Array.isArray(choices) ? choices : []);
  return (value) => known.has(value) && value === value;
}

const SHORTCUTS: Record<string, Entry | undefined> = {
  isDefined: [IsDefined(), () => (value) => value != null],
  isNotEmpty: [IsNotEmpty(), () => (value) => value != null && value !== ''],
  isString: [IsString(), () => (value) => typeof value === 'string'],
  isBoolean: [IsBoolean(), () => (value) => typeof value === 'boolean'],
  isInt: [IsInt(), () => Number.isInteger],
  isNumber: [
    IsNumber(),
    (options?: { maxDecimalPlaces?: number }) =>
      options?.maxDecimalPlaces === undefined ? Number.isFinite : () => false,
  ],
  isDate: [IsDate(), () => (value) => value instanceof Date && !Number.isNaN(value.getTime())],
  isArray: [IsArray(), () => Array.isArray],
  isPositive: [IsPositive(), () => (value) => typeof value === 'number' && value > 0],
  min: [
    Min(0),
    (min: unknown) => (value) => typeof value === 'number' && typeof min === 'number' && value >= min,
  ],
  max: [
    Max(0),
    (max: unknown) => (value) => typeof value === 'number' && typeof max === 'number' && value <= max,
  ],
  minLength: [MinLength(0), (min: number) => (value) => hasLength(value, min, Infinity)],
  maxLength: [MaxLength(0), (max: number) => (value) => hasLength(value, 0, max)],
  isLength: [
    Length(0),
    (min: number, max: number = Infinity) =>
      (value) =>
        hasLength(value, min, max),
  ],
  arrayNotEmpty: [ArrayNotEmpty(), () => (value) => Array.isArray(value) && value.length > 0],
  arrayMinSize: [ArrayMinSize(0), (min: number) => (value) => Array.isArray(value) && value.length >= min],
  arrayMaxSize: [ArrayMaxSize(0), (max: number) => (value) => Array.isArray(value) && value.length <= max],
  isIn: [IsIn([]), among],
  isEnum: [IsEnum({}), (members?: object) => among(Object.values(members ?? {}))],
};

function wording(constraint: Constraint, { constraints }: RuleMetadata): string | undefined {
  const args: ValidationArguments = {
    constraints,
    value: undefined,
    object: {},
    property: '',
    targetName: '',
  };
  try {
    return constraint.instance().defaultMessage?.(args).replace('each value in ', '');
  } catch {
    return undefined;
  }
}

/** A cheap test for the commonest built-in rules, which otherwise cost three calls and an allocation each. */
export function shortcutFor(constraint: Constraint, metadata: RuleMetadata): Shortcut | undefined {
  const entry = Object.hasOwn(SHORTCUTS, constraint.name) ? SHORTCUTS[constraint.name] : undefined;
  if (!entry || !constraint.isInline) return undefined;
  // An app may register a rule of its own under a built-in's name; its wording gives it away.
  const [builtIn] = rulesOfDecorator(entry[0])[0].constraints;
  if (wording(constraint, metadata) !== wording(builtIn, metadata)) return undefined;
  return entry[1](...((metadata.constraints ?? []) as never[]));
}
