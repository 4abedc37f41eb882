import { STATUS_CODES } from 'node:http';
import { HttpException } from '@nestjs/common';
import type { ModelError, RecordedError } from './model-error.js';

export function nestBody(errors: readonly ModelError[], status: number): object {
  return { statusCode: status, message: errors.map((error) => error.message), error: STATUS_CODES[status] };
}

/**
 * Thrown in place of calling a handler whose arguments have errors. Catch it in an exception filter to
 * answer in your own way.
 */
export class ModelBindingException extends HttpException {
  /** Every error of the request. */
  readonly errors: readonly ModelError[];
  /** @internal The status given to the constructor, if any. */
  readonly requestedStatus: number | undefined;
  /** @internal Whether the app's `translate` and `errorStatus` were applied already. */
  hasAppSettings = false;
  #recorded: readonly RecordedError[] | undefined;
  /** @internal The pending result of an asynchronous `exceptionFactory`. */
  declare replacement?: Promise<unknown>;

  /** @internal This is a private field, because it holds the client's values and exceptions get logged. */
  get recorded(): readonly RecordedError[] {
    return this.#recorded ?? this.errors.map((error) => ({ error }));
  }

  /** @internal */
  set recorded(recorded: readonly RecordedError[]) {
    this.#recorded = recorded;
  }

  /** Without a `status`, `RespondWithModelErrors` answers with the module's `errorStatus`. */
  constructor(errors: readonly ModelError[], status?: number) {
    super(nestBody(errors, status ?? 400), status ?? 400);
    this.name = 'ModelBindingException';
    // The message is for logs. On Nest 10 it is also all that the client of an `@Sse()` route receives.
    this.message = errors.map((error) => error.message).join('; ');
    this.errors = errors;
    this.requestedStatus = status;
  }
}

/** For code that does not know the app. `RespondWithModelErrors` translates these errors, and gives them the app's status. */
export function exceptionFor(recorded: readonly RecordedError[]): ModelBindingException {
  return Object.assign(new ModelBindingException(recorded.map(({ error }) => error)), { recorded });
}
