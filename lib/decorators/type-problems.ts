import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { BoundFile } from '../binders/file.js';
import type { TimeOfDay } from '../binders/scalars/time-of-day.js';
import type { Class } from '../core/values.js';
import type { BindOptions, Bound, Pipe } from '../engine/binder.js';
import type { REQUIRES } from './declaration.js';

/*
 * Finds what is wrong with a declaration, or gives `never`. `Given` is the union of the decorator's arguments.
 * A false error is worse than a missed one, so whatever cannot be known passes.
 */

type IsAny<T> = 0 extends 1 & T ? true : false;

/** Turns one argument into the options that it stands for, as the decorators do at run time. */
type ToOptions<Argument> = Argument extends string | undefined
  ? { name: string }
  : Argument extends StandardSchemaV1
    ? { binder: Argument }
    : Argument extends Pipe | Class
      ? PipeToOptions<Argument>
      : Argument extends { bind: unknown }
        ? { binder: Argument }
        : Argument | PipeToOptions<ItemOf<Exclude<Option<Argument, 'pipes'>, undefined>>>;

/** Any other pipe may change the type, as `validate` may. */
type PipeToOptions<Own> = Own extends { [REQUIRES]: unknown } ? { required: true } : { validate: unknown };

type Option<Options, Name> = Options extends unknown ? Options[Name & keyof Options] : never;
type KeyOf<Options> = Options extends unknown ? keyof Options : never;
type ItemOf<T> = T extends readonly (infer Item)[] ? Item : T;

type BinderOf<Options> = Exclude<Option<Options, 'binder' | 'schema'>, undefined>;
type IsRequired<Options> = [Exclude<Option<Options, 'required'>, false | undefined>] extends [never]
  ? false
  : true;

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

/** `required` refuses `null` too. */
type BinderProblem<Options, Declared> = Mismatch<
  Exclude<Bound<BinderOf<Options>>, IsRequired<Options> extends true ? null | undefined : undefined>,
  Declared
>;

type IsLiteral<T> = T extends string | number ? (IsOpen<T> extends true ? false : true) : false;

type ChoiceProblem<Declared> = [IsLiteral<NonNullable<Declared>>] extends [true]
  ? [NonNullable<Declared>] extends [never]
    ? never
    : { 'any value would arrive': 'pass enumOf(...) to this same decorator' }
  : never;

/** Lists and models are never missing. Nor is a schema's value, unless its type says so. */
type MayBeMissing<Binder, Declared> = [Binder] extends [never]
  ? IsSingleValue<Declared>
  : Binder extends StandardSchemaV1
    ? unknown extends Bound<Binder>
      ? false
      : undefined extends Bound<Binder>
        ? true
        : false
    : IsSingleValue<Declared>;

type IsSingleValue<T> = [T] extends [string | number | boolean | bigint | Date | BoundFile | TimeOfDay | null]
  ? true
  : false;

/** With no source in the decorator, the value may be a route parameter. */
type MissingProblem<Options, Sources, Declared> = undefined extends Declared
  ? never
  : [Sources] extends [never]
    ? never
    : 'route' extends Sources
      ? never
      : [IsRequired<Options>, Option<Options, 'default'>] extends [false, undefined]
        ? MayBeMissing<BinderOf<Options>, Declared> extends true
          ? {
              'this parameter may be missing': 'make it optional, or pass required, default or RequiredParam to this same decorator';
            }
          : never
        : never;

type OptionProblem<Options> =
  Exclude<KeyOf<Options>, keyof BindOptions> extends infer Name extends string
    ? [Name] extends [never]
      ? never
      : { 'there is no such option': Name }
    : never;

type FirstOf<First, Second> = [First] extends [never] ? Second : First;

/** `validate` and pipes may change the type. Options of the type `BindOptions` have the key `validate` too. */
type IsUnchecked<Given, Declared> = unknown extends Declared
  ? true
  : IsAny<Given> extends true
    ? true
    : 'validate' extends KeyOf<ToOptions<Given>>
      ? true
      : false;

export type PropertyProblem<Given, Declared> =
  IsUnchecked<Given, Declared> extends true
    ? never
    : FirstOf<OptionProblem<ToOptions<Given>>, BinderProblem<ToOptions<Given>, Declared>>;

export type ParameterProblem<Given, Source, Declared, Options = ToOptions<Given>> =
  IsUnchecked<Given, Declared> extends true
    ? never
    : FirstOf<
        FirstOf<
          PropertyProblem<Given, Declared>,
          [BinderOf<Options>] extends [never] ? ChoiceProblem<Declared> : never
        >,
        MissingProblem<
          Options,
          FirstOf<Source, Exclude<ItemOf<Option<Options, 'from'>>, undefined>>,
          Declared
        >
      >;
