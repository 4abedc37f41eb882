import { isPromise, track } from '../core/maybe-async.js';
import { cached } from '../core/values.js';
import { ModelBindingException } from './model-binding.exception.js';
import type { ErrorDetails, ModelError, RecordedError } from './model-error.js';
import { Refusal } from './refusal.js';

/** What a key refers to in the request that was bound. */
export interface LocatedKey {
  /** The same for every spelling and alias of one value. */
  readonly identity: string;
  readonly source: string;
  attemptedValue(): unknown;
}

/** The request and the app that a `ModelState` belongs to. */
export interface StateOrigin {
  readonly limits: { readonly maxErrors: number };
  readonly settings: {
    readonly errorStatus: number;
    readonly exceptionFactory?: (errors: readonly RecordedError[]) => unknown;
  };
  translate(error: ModelError, details: ErrorDetails): ModelError;
  locate(key: string): LocatedKey;
}

const NO_REQUEST: StateOrigin = {
  limits: { maxErrors: Infinity },
  settings: { errorStatus: 400 },
  translate: (error) => error,
  locate: (key) => ({ identity: key.toLowerCase(), source: 'request', attemptedValue: () => undefined }),
};
const NONE: RecordedError[] = [];
const LAST: readonly number[] = [Number.MAX_SAFE_INTEGER];

function comparePositions(a: readonly number[] = LAST, b: readonly number[] = LAST): number {
  const differing = a.findIndex((step, level) => step !== b[level]);
  return differing === -1 || differing >= b.length ? a.length - b.length : a[differing] - b[differing];
}

/** The errors of one request, and what the client sent. */
export class ModelState {
  /** @internal `maxErrors` was passed, so binding should stop. */
  isFull = false;
  /** @internal How often an error was recorded, repeats included. */
  count = 0;
  /** This is private, so that logging or serialising a state does not include the entire request. */
  readonly #origin: StateOrigin;
  private recorded: RecordedError[] | undefined;
  /** The errors before translation, by key. */
  private seen: Map<string, ModelError[]> | undefined;
  private sorted: ModelError[] | undefined;
  /** The errors since `hold`. */
  private held: RecordedError[] | undefined;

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

  /** The errors, in the order of the declarations. */
  get errors(): readonly ModelError[] {
    return (this.sorted ??= this.inOrder().map(({ error }) => error));
  }

  /** The errors of one key, under any of its spellings and aliases. */
  errorsFor(key: string): ModelError[] {
    if (this.isValid) return [];
    const { identity } = this.#origin.locate(key);
    return this.errors.filter(
      (error) => error.key === key || this.#origin.locate(error.key).identity === identity,
    );
  }

  /** Returns what the client sent for a key, unconverted. Use it to fill in a form field again. */
  attemptedValue(key: string): unknown {
    return this.#origin.locate(key).attemptedValue();
  }

  /** Adds an error of your own, such as a name that is taken. */
  addError(key: string, message: string, code: string = 'invalid_value'): void {
    this.record({ key, source: this.#origin.locate(key).source, code, message });
  }

  /** If there are errors, throws a `ModelBindingException`, or what the module's `exceptionFactory` makes. */
  throwIfInvalid(): void {
    if (this.isValid) return;
    const own = this.toException();
    const made = this.#origin.settings.exceptionFactory?.(own.recorded);
    // This cannot wait for an asynchronous factory, but `RespondWithModelErrors` can.
    if (isPromise(made)) track(undefined, (own.replacement = made));
    throw made === undefined || isPromise(made) ? own : made;
  }

  /** @internal Records an error, unless the same one is there already. */
  record(error: ModelError, details: ErrorDetails = {}): void {
    this.count++;
    // A spread would be slower than all the rest of an invalid request, because `details` has so many shapes.
    const { position, status, decisive, builtIn, label, constraints, issue, path, rules } = details;
    const entry = {
      position,
      status,
      decisive,
      builtIn,
      label,
      constraints,
      issue,
      path,
      rules,
      error,
      isTranslated: false,
    };
    if (this.isFull) return;
    if (this.held) {
      (this.held === NONE ? (this.held = []) : this.held).push(entry);
      this.isFull = this.held.length > this.#origin.limits.maxErrors;
    } else if (!this.isRepeat(error)) {
      if ((this.recorded ??= []).length >= this.#origin.limits.maxErrors) return this.stop(error.source);
      entry.error = this.#origin.translate(error, details);
      entry.isTranslated = entry.error !== error;
      this.recorded.push(entry);
      this.sorted = undefined;
    }
  }

  /** @internal Records a built-in error for a key that no declared value owns. */
  refuse(builtIn: Refusal, key: string, source: string, position?: readonly number[]): void {
    const { status } = builtIn;
    this.record(builtIn.at(key, source), { position, status, decisive: status !== undefined, builtIn });
  }

  /** @internal Records that there are more than `maxErrors` errors, and takes no more. */
  stop(source: string): void {
    if (this.isFull) return;
    const builtIn = new Refusal('maxErrors', { max: this.#origin.limits.maxErrors });
    const message = `The request ${builtIn.reason}`;
    const error = this.#origin.translate({ key: '', source, code: builtIn.code, message }, { builtIn });
    (this.recorded ??= []).push({ error });
    this.sorted = undefined;
    this.isFull = true;
  }

  /** @internal Sets new errors aside until `release`, so that a schema can reword them. The state must not be full. */
  hold(): void {
    this.held = NONE;
  }

  /** @internal Returns the errors since `hold`. They are not recorded unless the caller does that. */
  release(): readonly RecordedError[] {
    const { held = NONE } = this;
    this.held = undefined;
    this.isFull = false;
    return held;
  }

  /** @internal */
  hasError(test: (error: ModelError, details: ErrorDetails) => boolean): boolean {
    return this.recorded?.some((details) => test(details.error, details)) ?? false;
  }

  /** @internal */
  toException(): ModelBindingException {
    const all = this.recorded ?? [];
    const agreed = all.every(({ status }) => status === all[0].status) ? all[0]?.status : undefined;
    const status =
      all.find(({ decisive }) => decisive)?.status ?? agreed ?? this.#origin.settings.errorStatus;
    const exception = new ModelBindingException(this.errors, status);
    exception.hasAppSettings = true;
    exception.recorded = this.inOrder();
    return exception;
  }

  private isRepeat(error: ModelError): boolean {
    const { key, source, code, message } = error;
    const ofKey = cached((this.seen ??= new Map<string, ModelError[]>()), key, () => []);
    if (ofKey.some((other) => other.code === code && other.source === source && other.message === message)) {
      return true;
    }
    ofKey.push(error);
    return false;
  }

  private inOrder(): RecordedError[] {
    return (this.recorded ?? []).toSorted((a, b) => comparePositions(a.position, b.position));
  }
}
