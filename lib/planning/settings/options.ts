import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ValidationError } from 'class-validator';
import type { Limits } from '../../core/limits.js';
import type { BindingRequest } from '../../core/request.js';
import type { Class } from '../../core/values.js';
import type { BinderLike, BindingTarget, UnknownKeys } from '../../engine/binder.js';
import type { MessageId, MessageValues } from '../../errors/catalogue.js';
import type { ErrorFormat } from '../../errors/error-formats.js';
import type { ModelError } from '../../errors/model-error.js';
import type { BodyFormat } from '../../sources/bodies/body-format.js';
import type { ValueSource } from '../../sources/source-settings.js';
import type { LooseKeyKind, SourceName } from '../../sources/source.js';
import type { WarningMode } from '../startup-report.js';

/**
 * Replaces the inferred binder for a type, or for each declaration that `when` accepts.
 *
 * @example
 * { type: Date, use: date({ format: 'dd.MM.yyyy' }) }
 */
export type BinderRule =
  | { type: Class | BigIntConstructor; use: BinderLike }
  | { when(target: BindingTarget): boolean; use: BinderLike };

/** What `translate` gets to know about an error. */
type ErrorCause = {
  /** The id of the built-in message. It is `undefined` if your own code wrote the message. */
  messageId?: MessageId;
  /** The values that fill in that message. `key` is always there, and is the `label` if the value has one. */
  values?: MessageValues;
  /** The arguments of the rule that failed, such as `[8]` for `@MinLength(8)`. */
  constraints: readonly unknown[];
  /** What a schema said about the value. */
  issue?: StandardSchemaV1.Issue;
};

/** The options of `ParamBindingModule`, and of a `ModelBinder` made without an app. */
export interface ParamBindingOptions {
  /** The sources to search for a value that has no `from`. Default `['route', 'body', 'query']`. */
  sources?: readonly SourceName[];
  /** Sources of your own, as objects or injectable classes, by the name that `from` uses. */
  customSources?: Readonly<Record<string, ValueSource | Class<ValueSource>>>;
  /** The kinds of input in which keys ignore case, `_` and `-`. Default `['route', 'query', 'form', 'xml']`. */
  looseKeys?: readonly LooseKeyKind[];
  /** What to do with a query or body key that nothing reads. `'keep'` copies it onto the model. Default `'ignore'`. */
  unknownKeys?: UnknownKeys;
  /** The first rule that matches replaces the inferred binder. */
  binders?: readonly BinderRule[];
  /** More content types, such as `xmlBody()`. */
  bodyFormats?: readonly BodyFormat[];
  /** The only content types that bound parameters accept, unless a route has `@Consumes`. Default: all that we read. */
  consumes?: readonly string[];
  /** `'parsed'` reads `request.query` as the app left it. Default `'sent'`, the query string of the URL. */
  readQuery?: 'sent' | 'parsed';
  /** What `RespondWithModelErrors` writes. Default `'problem'`. */
  errorFormat?: ErrorFormat;
  /** Default 400. */
  errorStatus?: number;
  /** Works like the option of `ValidationPipe`. Its result is thrown in place of a `ModelBindingException`. */
  exceptionFactory?(errors: ValidationError[]): unknown;
  /** May return another message for an error. */
  translate?(error: ModelError, request: BindingRequest, cause: ErrorCause): string | undefined;
  /** What to do about declarations that are valid, but probably not what you meant. Default `'log'`. */
  warnings?: WarningMode;
  /** Where `file({ storage: 'disk' })` keeps its files. It is created if it is missing. Default: the system's temporary one. */
  uploadDirectory?: string;
  limits?: Partial<Limits>;
}
