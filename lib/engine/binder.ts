import type { ExecutionContext, PipeTransform } from '@nestjs/common';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { BindingRequest } from '../core/request.js';
import type { Class } from '../core/values.js';
import type { ModelState } from '../errors/model-state.js';
import type { SourceName } from '../sources/source.js';

/**
 * Converts what a request has under one key into a value. It returns `undefined` if the value is missing.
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

/** The type of the value that a binder, a class or a schema produces. */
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

/** The parameter or property that is being bound. You can use it to read your own metadata. */
export interface BindingTarget {
  /** The declared type, as far as it can be inferred from the compiler's metadata and the decorators. */
  readonly type: unknown;
  /** The model or controller class. */
  readonly owner: Class | undefined;
  /** The property, or for a parameter the method. */
  readonly property: string | undefined;
  /** A parameter's position. */
  readonly index: number | undefined;
}

/** Gives a custom binder access to one key of one request. */
export interface BindingContext {
  /** The declared name of the key. It is `undefined` for a list item, and for a parameter with no name. */
  readonly name: string | undefined;
  readonly target: BindingTarget;
  readonly request: BindingRequest;
  /** With `ModelBinder`, this has the request but no class or handler. */
  readonly executionContext: ExecutionContext;
  readonly modelState: ModelState;
  /** Returns this key's text, or `undefined` if it is missing or blank. Several different texts are an error. */
  text(): string | undefined;
  /** Returns this key's raw value: a string, or arrays and objects. */
  raw(): unknown;
  /** Returns the names of this key's siblings. */
  keys(): string[];
  /** Binds this key with another binder, or the sibling key `options.name`. Await the result. */
  bind<B extends BinderLike>(
    binder: B,
    options?: BindOptions,
  ): Bound<B> | undefined | Promise<Bound<B> | undefined>;
  /** Binds this key as if there were no custom binder, onto `into` if that is given. Await the result. */
  bindDefault<T = unknown>(options?: { into?: T }): T | undefined | Promise<T | undefined>;
  /** Records an error for this key, or for the full key `options.key`. The default code is `invalid_value`. */
  fail(message: string, options?: { code?: string; key?: string }): undefined;
}

/** The context of a `ParamValidator`. */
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
  /** Returns an error message, or `undefined` if the value is valid. */
  validate(value: T, context: ValidationContext): string | undefined | Promise<string | undefined>;
}

export type ValidationRule = PropertyDecorator | StandardSchemaV1 | ParamValidator | Class<ParamValidator>;

/** Says what counts as a missing value, and how it is reported. */
export interface RequiredOptions {
  /** `{key}` and `{type}` are filled in. */
  message?: string;
  /** The HTTP status, if all of the request's errors have the same one. Use 404 for an entity that was not found. */
  status?: number;
  /** One more value that counts as missing, or a test for such values. */
  missingValue?: MissingTest | string | number | bigint | boolean | Date;
}

// This is declared as a method, so that a test may annotate its parameter with a narrower type.
type MissingTest = { test(value: unknown): boolean }['test'];

/** A Nest pipe, or its class. */
export type Pipe = PipeTransform | Class<PipeTransform>;

export type UnknownKeys = 'ignore' | 'reject' | 'keep';

/** Everything that can be declared about one parameter or property. */
export interface BindOptions {
  /** Without it, the binder is inferred from the type and its rules. */
  binder?: BinderLike;
  /** The same as `binder`, under the name that Nest 12 uses. */
  schema?: StandardSchemaV1;
  /** The key; for a model, the prefix of its keys. */
  name?: string;
  /** More names for the key. */
  aliases?: readonly string[];
  /** The source to read. If there are several, the first one that has the key is used. */
  from?: SourceName | readonly SourceName[];
  required?: boolean | RequiredOptions;
  /** A value, or a function that makes one, used when nothing was sent. */
  default?: unknown;
  /** class-validator decorators, Standard Schemas and `ParamValidator`s. They are skipped if the value is missing. */
  validate?: readonly ValidationRule[];
  /** The message for a failed conversion; `{key}`, `{value}` and `{type}` are filled in. */
  message?: string;
  /** The name of the key in default messages. */
  label?: string;
  /** For a model: the only properties to bind. */
  include?: readonly string[];
  /** For a model: properties to skip. */
  exclude?: readonly string[];
  /** For a named or nested model: its keys may also come without the prefix. */
  flatten?: boolean;
  /** For a model: the class-validator groups to run. */
  groups?: readonly string[];
  /** For a model and its nested models: what to do with keys that no property reads. It overrides the module's option. */
  unknownKeys?: UnknownKeys;
  /** For a parameter: Nest pipes to run after binding. */
  pipes?: readonly Pipe[];
}

/** Test this first. A zod schema has a `transform` method like a pipe, and an ArkType type has `bind` like a binder. */
export function isSchema(value: unknown): value is StandardSchemaV1 {
  return value != null && '~standard' in Object(value);
}
