import { ModelBindingException } from './model-binding.exception.js';
import type { ModelError } from './model-error.js';

/** What a key refers to in the request that was bound. */
export interface LocatedKey {
  /** The same for every spelling and alias of one value. */
  readonly identity: string;
  readonly source: string;
  attemptedValue(): unknown;
}

/** The request and the app that a `ModelState` belongs to. */
export interface StateOrigin {
  readonly errorStatus: number;
  readonly maxErrors: number;
  translate(error: ModelError): ModelError;
  locate(key: string): LocatedKey;
}

export interface ErrorDetails {
  /** The positions of the parameter, properties and items that lead to the value. */
  readonly position?: readonly number[];
  /** Used if every error asks for it. */
  readonly status?: number;
  /** The body could not be taken at all (413, 415), so `status` is used whatever the others ask for. */
  readonly decisive?: boolean;
}

const NO_REQUEST: StateOrigin = {
  errorStatus: 400,
  maxErrors: Infinity,
  translate: (error) => error,
  locate: (key) => ({ identity: key.toLowerCase(), source: 'request', attemptedValue: () => undefined }),
};
const LAST: readonly number[] = [Number.MAX_SAFE_INTEGER];

function comparePositions(a: readonly number[] = LAST, b: readonly number[] = LAST): number {
  const differing = a.findIndex((step, level) => step !== b[level]);
  return differing === -1 || differing >= b.length ? a.length - b.length : a[differing] - b[differing];
}

/** The errors of one request, and what the client sent. */
export class ModelState {
  /** @internal `maxErrors` was passed, so binding should stop. */
  isFull = false;
  /** Hidden, so that logging or serialising a state does not reach the whole request. */
  readonly #origin: StateOrigin;
  private recorded: Map<string, ErrorDetails & { error: ModelError }> | undefined;
  private sorted: ModelError[] | undefined;

  /** An empty state, for tests of handlers. */
  constructor();
  /** @internal */
  constructor(origin: StateOrigin);
  constructor(origin: StateOrigin = NO_REQUEST) {
    this.#origin = origin;
  }

  /** True while there are no errors. */
  get isValid(): boolean {
    return this.recorded === undefined;
  }

  /** In the order of the declarations, however long each binder took. */
  get errors(): readonly ModelError[] {
    return (this.sorted ??= [...(this.recorded?.values() ?? [])]
      .sort((a, b) => comparePositions(a.position, b.position))
      .map(({ error }) => error));
  }

  /** The errors of one key, under any of its spellings and aliases. */
  errorsFor(key: string): ModelError[] {
    if (this.isValid) return [];
    const { identity } = this.#origin.locate(key);
    return this.errors.filter(
      (error) => error.key === key || this.#origin.locate(error.key).identity === identity,
    );
  }

  /** What the client sent for a key, unconverted: the text to put back in a form field. */
  attemptedValue(key: string): unknown {
    return this.#origin.locate(key).attemptedValue();
  }

  /** Adds an error of your own, such as a name that is taken. */
  addError(key: string, message: string, code: string = 'invalid_value'): void {
    this.record({ key, source: this.#origin.locate(key).source, code, message });
  }

  /** Throws a `ModelBindingException` if there are errors. */
  throwIfInvalid(): void {
    if (!this.isValid) throw this.toException();
  }

  /** @internal Two parameters that read one bad value give one error. */
  record(error: ModelError, details: ErrorDetails = {}): void {
    const recorded = (this.recorded ??= new Map());
    const identity = `${error.source}\0${error.key}\0${error.code}\0${error.message}`;
    if (this.isFull || recorded.has(identity)) return;

    this.sorted = undefined;
    this.isFull = recorded.size >= this.#origin.maxErrors;
    if (this.isFull) {
      const message = `The request has more than ${recorded.size} errors, and the rest was not checked (limits.maxErrors)`;
      const last = { key: '', source: error.source, code: 'limit_exceeded', message };
      recorded.set(identity, { error: this.#origin.translate(last) });
    } else {
      const { position, status, decisive } = details;
      recorded.set(identity, { error: this.#origin.translate(error), position, status, decisive });
    }
  }

  /** @internal */
  hasError(test: (error: ModelError, details: ErrorDetails) => boolean): boolean {
    for (const details of this.recorded?.values() ?? []) if (test(details.error, details)) return true;
    return false;
  }

  /** @internal */
  toException(): ModelBindingException {
    const all = [...(this.recorded?.values() ?? [])];
    const agreed = all.every(({ status }) => status === all[0].status) ? all[0]?.status : undefined;
    const status = all.find(({ decisive }) => decisive)?.status ?? agreed ?? this.#origin.errorStatus;
    const exception = new ModelBindingException(this.errors, status);
    exception.configured = true;
    return exception;
  }
}
