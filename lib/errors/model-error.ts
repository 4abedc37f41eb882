import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { BuiltInMessage } from './catalogue.js';

/** One thing that is wrong with a request. */
export interface ModelError {
  /** The key as the client spelled it, such as `items[1].qty`, or as declared if it was not sent. `''` means the body. */
  readonly key: string;
  /** Where the value was found or expected: `query`, `body`, `header` and so on. */
  readonly source: string;
  /** A code such as `required` or `invalid_value`, the name of a class-validator rule, or a code of your own. */
  readonly code: string;
  readonly message: string;
}

/** One step from a parameter to a value. It uses the model's property names, and not the request's keys. */
export interface PathStep {
  readonly property: string;
  /** The object that holds the value, if that is known. */
  readonly target?: object;
  readonly value?: unknown;
}

/** A rule that refused a value, as class-validator would report it. */
export interface BrokenRule {
  readonly name: string;
  readonly text: string;
  readonly context: unknown;
}

/** What we know about an error but do not put in the response. */
export interface ErrorDetails {
  /** The positions of the parameter, properties and items that lead to the value. */
  readonly position?: readonly number[];
  /** The response gets this status if all errors have the same one. */
  readonly status?: number;
  /** The body could not be read at all (413 or 415), so `status` applies whatever the other errors have. */
  readonly decisive?: boolean;
  /** Not set if the app wrote the message. */
  readonly builtIn?: BuiltInMessage;
  readonly label?: string;
  /** The arguments of the rule. */
  readonly constraints?: readonly unknown[];
  /** What a schema said about the value. */
  readonly issue?: StandardSchemaV1.Issue;
  /** These two are only set for an `exceptionFactory`. */
  readonly path?: readonly PathStep[];
  readonly rules?: readonly BrokenRule[];
}

export interface RecordedError extends ErrorDetails {
  readonly error: ModelError;
  readonly isTranslated?: boolean;
}
