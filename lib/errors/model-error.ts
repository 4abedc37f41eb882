import type { StandardSchemaV1 } from '@standard-schema/spec';

/** One thing that is wrong with a request. */
export interface ModelError {
  /** As the client spelled it (`pid`, `items[1].qty`); the declared name if it was not sent; `''` for a whole body. */
  readonly key: string;
  /** Where the value was found or expected: `query`, `body`, `header` and so on. */
  readonly source: string;
  /** `required`, `invalid_value` and their kin, a class-validator rule's name, or a code of your own. */
  readonly code: string;
  readonly message: string;
}

/** One step from a parameter to a value, in the names of the model and not of the request. */
export interface PathStep {
  readonly property: string;
  /** What holds it, where that is known. */
  readonly target?: object;
  readonly value?: unknown;
}

/** A rule that refused a value, as class-validator would report it. */
export interface BrokenRule {
  readonly name: string;
  readonly text: string;
  readonly context: unknown;
}

/** What is known of an error beyond what a response shows. */
export interface ErrorDetails {
  /** The positions of the parameter, properties and items that lead to the value. */
  readonly position?: readonly number[];
  /** Used if every error asks for it. */
  readonly status?: number;
  /** The body could not be taken at all (413, 415), so `status` is used whatever the others ask for. */
  readonly decisive?: boolean;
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
