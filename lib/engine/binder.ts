import type { ExecutionContext, PipeTransform } from '@nestjs/common';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { BindingRequest } from '../core/request.js';
import type { Class } from '../core/values.js';
import type { ModelState } from '../errors/model-state.js';
import type { SourceName } from '../sources/source.js';

/**
 * Turns what a request has under one key into a value. `undefined` means that the value is absent.
 *
 * @example
 * const shouted: Binder<string> = { bind: (context) => context.text()?.toUpperCase() };
 */
export interface Binder<T = unknown> {
  bind(context: BindingContext): T | undefined | Promise<T | undefined>;
  /** The OpenAPI schema of what a client sends. */
  schema?: object;
}

/** A binder, an injectable binder class, a model class, a Standard Schema, or `String`, `Number`, `Boolean`, `Date`, `BigInt`. */
export type BinderLike = Binder | Class | StandardSchemaV1 | BigIntConstructor;

/** The type of the value that a `BinderLike` gives. */
export type Bound<B> = B extends StandardSchemaV1
  ? StandardSchemaV1.InferOutput<B>
  : B extends StringConstructor
    ? string
    : B extends NumberConstructor
      ? number
      : B extends BooleanConstructor
        ? boolean
        : B extends BigIntConstructor
          ? bigint
          : B extends DateConstructor
            ? Date
            : B extends Class<infer Instance>
              ? Instance extends Binder<infer T>
                ? T
                : Instance
              : B extends Binder<infer T>
                ? T
                : never;

/** The declaration that a value is bound for: enough to read your own metadata. */
export interface BindingTarget {
  /** The declared type, as far as the compiler and the decorators tell. */
  readonly type: unknown;
  /** The model or controller class. */
  readonly owner: Class | undefined;
  /** The property, or for a parameter the method. */
  readonly property: string | undefined;
  /** A parameter's position. */
  readonly index: number | undefined;
}

/** What a binder is given: one key of one request. */
export interface BindingContext {
  /** The declared name of the key; `undefined` for a parameter with none, and for a list item. */
  readonly name: string | undefined;
  readonly target: BindingTarget;
  readonly request: BindingRequest;
  /** Under `ModelBinder`, it has the request but no class or handler. */
  readonly executionContext: ExecutionContext;
  readonly modelState: ModelState;
  /** This key's single text, or `undefined` if it is absent or blank. Different texts are an error. */
  text(): string | undefined;
  /** This key's value as sent: text, or arrays and objects. */
  raw(): unknown;
  /** The keys beside this one. */
  keys(): string[];
  /** Binds the key `options.name` beside this one, or without a name this key. Await the result. */
  bind<B extends BinderLike>(
    binder: B,
    options?: BindOptions,
  ): Bound<B> | undefined | Promise<Bound<B> | undefined>;
  /** What would have been bound without this binder, onto `into` if given. Await the result. */
  bindDefault<T = unknown>(options?: { into?: T }): T | undefined | Promise<T | undefined>;
  /** Records an error on this key, or on the whole key `options.key`. The code is `invalid_value` by default. */
  fail(message: string, options?: { code?: string; key?: string }): undefined;
}

/** What a `ParamValidator` is given. */
export interface ValidationContext extends BindingContext {
  /** The model that holds the value, fully bound; `undefined` for a parameter. */
  readonly model: object | undefined;
}

/**
 * A rule of your own for `validate`, as an object or an injectable class.
 *
 * @example
 * const even: ParamValidator<number> = { code: 'even', validate: (n) => (n % 2 ? 'Must be even' : undefined) };
 */
export interface ParamValidator<T = unknown> {
  /** Lower runs first. Default 0. */
  readonly order?: number;
  /** Go on to the next rule even if this one fails. */
  readonly continueValidation?: boolean;
  /** Default `invalid_value`. */
  readonly code?: string;
  /** A string is the error's message. */
  validate(value: T, context: ValidationContext): string | undefined | Promise<string | undefined>;
}

export type ValidationRule = PropertyDecorator | StandardSchemaV1 | ParamValidator | Class<ParamValidator>;

/** How a missing value is told and reported. */
export interface RequiredOptions {
  /** `{key}` and `{type}` are filled in. */
  message?: string;
  /** Used if every error of the request asks for it: 404 suits an entity that was not found. */
  status?: number;
  /** One more value that counts as missing, or a test for such values. */
  missingValue?: MissingTest | string | number | bigint | boolean | Date;
}

// Declared as a method, so that a test may annotate its parameter with the type that it is given.
type MissingTest = { test(value: unknown): boolean }['test'];

export type Pipe = PipeTransform | Class<PipeTransform>;

export type UnknownKeys = 'ignore' | 'reject' | 'keep';

/** Everything that can be declared about one parameter or property. */
export interface BindOptions {
  /** Without it, the binder is inferred from the type and its rules. */
  binder?: BinderLike;
  /** The same as `binder`, as Nest 12 spells it. */
  schema?: StandardSchemaV1;
  /** The key; for a model, the prefix of its keys. */
  name?: string;
  /** More names for the key. */
  aliases?: readonly string[];
  /** A source, or several of which the first that has the key wins. */
  from?: SourceName | readonly SourceName[];
  required?: boolean | RequiredOptions;
  /** A value, or a function that makes one, used when nothing was sent. */
  default?: unknown;
  /** class-validator decorators, Standard Schemas and `ParamValidator`s. Skipped for an absent value. */
  validate?: readonly ValidationRule[];
  /** The message for a failed conversion; `{key}`, `{value}` and `{type}` are filled in. */
  message?: string;
  /** What default messages call the key. */
  label?: string;
  /** For a model: the only properties to bind. */
  include?: readonly string[];
  /** For a model: properties to skip. */
  exclude?: readonly string[];
  /** For a named or nested model: its keys may also come without the prefix. */
  flatten?: boolean;
  /** For a model: the class-validator groups to run. */
  groups?: readonly string[];
  /** For a model and those in it: what becomes of keys that no property reads, in place of the module's option. */
  unknownKeys?: UnknownKeys;
  /** For a parameter: Nest pipes to run after binding. */
  pipes?: readonly Pipe[];
}

/** To be asked first: a zod schema has a `transform` as a pipe does, and an ArkType one a `bind` as a binder does. */
export function isSchema(value: unknown): value is StandardSchemaV1 {
  return value != null && '~standard' in Object(value);
}
