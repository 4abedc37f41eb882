import type { BoundFile } from '../sources/uploads/upload.js';
import type { TimeOfDay } from '../binders/scalars/time-of-day.js';

/*
 * Finds what is wrong with a declaration, or gives `never`. `Facts` come from `FactsOf`. A false error is worse than a
 * missed one, so whatever cannot be known passes.
 */

/** True for `string`, a branded string or a pattern, and false for a literal. Likewise for numbers. */
type IsOpen<T extends string | number> = Record<never, never> extends Record<T, true> ? true : false;

/** Removes what a declared type claims and no binder can give: brands, patterns and an upload library's extra fields. */
type Plain<T> = T extends string | number
  ? IsOpen<T> extends true
    ? T extends string
      ? string
      : number
    : T
  : T extends bigint
    ? bigint
    : T extends BoundFile
      ? BoundFile
      : T extends Date | ((...args: never[]) => unknown)
        ? T
        : T extends ReadonlyMap<infer Key, infer Value>
          ? ReadonlyMap<Plain<Key>, Plain<Value>>
          : T extends readonly (infer Item)[]
            ? readonly Plain<Item>[]
            : T extends object
              ? { [Key in keyof T]: Plain<T[Key]> }
              : T;

/** Makes the unknown parts of a binder's type fit anything. */
type Known<T> = unknown extends T
  ? never
  : T extends string | number | Date | ((...args: never[]) => unknown)
    ? T
    : T extends ReadonlyMap<infer Key, infer Value>
      ? ReadonlyMap<Known<Key>, Known<Value>>
      : T extends readonly (infer Item)[]
        ? readonly Known<Item>[]
        : { [Key in keyof T]: Known<T[Key]> };

/** The first test is quick, and decides nearly all declarations. */
type Mismatch<Gives, Declared> = [Gives] extends [Declared]
  ? never
  : [Known<Gives>] extends [Plain<Declared>]
    ? never
    : { 'the binder gives': Gives; 'but the declared type is': Declared };

type ProblemOf<Fact, Declared, Absent> = Fact extends string
  ? never
  : Fact extends [infer Gives]
    ? Mismatch<Exclude<Gives, Absent>, Declared>
    : Fact;

type IsLiteral<T> = T extends string | number
  ? IsOpen<T> extends true
    ? false
    : true
  : T extends null | undefined
    ? never
    : false;

type ChoiceProblem<Declared> = [true, IsLiteral<Declared>] extends [IsLiteral<Declared>, true]
  ? { 'any value would arrive': 'pass enumOf(...) to this same decorator' }
  : never;

/** Lists and models are never missing. Other objects may be, but their types look the same. */
type SingleValue = string | number | boolean | bigint | Date | BoundFile | TimeOfDay | null;

type MissingProblem<Facts, Declared> = 'present' extends Facts
  ? never
  : undefined extends Declared
    ? never
    : 'source' extends Facts
      ? [Declared] extends ['optional' extends Facts ? unknown : SingleValue]
        ? {
            'this parameter may be missing': 'make it optional, or pass required, default or RequiredParam to this same decorator';
          }
        : never
      : never;

type ValueProblem<Facts, Declared> = 'unchecked' extends Facts
  ? never
  : ProblemOf<Facts, Declared, 'required' extends Facts ? null | undefined : undefined>;

/** `readonly size = 20` has the type `20`, and `tags = []` has `never[]`. Nobody means that as the property's type. */
type Widened<T, All = T> = [All] extends [never[]]
  ? unknown
  : T extends string | number | boolean
    ? [All] extends [T]
      ? T extends string
        ? string
        : T extends number
          ? number
          : boolean
      : T
    : T;

export type PropertyProblem<Facts, Declared> = ValueProblem<Facts, Widened<Declared>>;

export type ParameterProblem<Facts, Declared> = 'unchecked' extends Facts
  ? never
  : | ValueProblem<Facts, Declared>
    | ('binder' extends Facts ? never : ChoiceProblem<Declared>)
    | MissingProblem<Facts, Declared>;
