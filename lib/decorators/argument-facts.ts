import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Class } from '../core/values.js';
import type { Binder, BindOptions, Bound } from '../engine/binder.js';
import type { REQUIRES } from './declaration.js';

/**
 * What the types of a decorator's arguments say, as a union of these facts:
 *
 * - `[T]`: its binder gives `T`.
 * - `'binder'`: it has a binder.
 * - `'source'`: it names a source, so it is not a route parameter unless it says so.
 * - `'present'`: the value is never missing.
 * - `'optional'`: its schema lets the value be missing.
 * - `'required'`: the value is never `null` either.
 * - `'unchecked'`: `validate` or a pipe may change the type. Options of the type `BindOptions` may have both.
 *
 * The compiler caches results by their type arguments, so small facts that many decorators share keep it fast.
 */
export type FactsOf<Argument> = Argument extends string | undefined
  ? never
  : Argument extends { '~standard': unknown }
    ? BinderFacts<Argument>
    : Argument extends { transform: unknown } | Class
      ? PipeFacts<Argument>
      : Argument extends Binder<infer T>
        ? 'binder' | [T] | ResultFacts<Argument>
        : { [Name in keyof Argument]-?: OptionFacts<Name, Argument[Name]> }[keyof Argument];

export type SourceFacts<Source> = Source extends readonly (infer Item)[]
  ? SourceFacts<Item>
  : Source extends string
    ? 'route' extends Source
      ? 'present'
      : 'source'
    : never;

type PipeFacts<Pipe> = Pipe extends { [REQUIRES]: unknown } ? 'present' | 'required' : 'unchecked';

/** A schema reports a missing value as an error, unless its output may be `undefined`. */
type SchemaFacts<Output> =
  | 'binder'
  | [Output]
  | (undefined extends Output ? (unknown extends Output ? never : 'optional') : 'present');

type BinderFacts<B> = B extends StandardSchemaV1
  ? SchemaFacts<Bound<B>>
  : 'binder' | [Bound<B>] | ResultFacts<B extends Class<infer Instance> ? Instance : B>;

/** The type of a custom binder may say that it always returns a value. */
type ResultFacts<B> = B extends { bind(context: never): infer Result }
  ? undefined extends Awaited<Result>
    ? never
    : 'present'
  : never;

type OptionFacts<Name, Value> = Name extends 'validate'
  ? 'unchecked'
  : Value extends undefined
    ? never
    : Name extends 'binder' | 'schema'
      ? BinderFacts<Value>
      : Name extends 'required'
        ? Value extends false
          ? never
          : 'present' | 'required'
        : Name extends 'default'
          ? 'present'
          : Name extends 'from'
            ? SourceFacts<Value>
            : Name extends 'pipes'
              ? PipeFacts<Value[number & keyof Value]>
              : Name extends keyof BindOptions
                ? never
                : { 'there is no such option': Name };
