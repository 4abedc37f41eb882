import type { MaybePromise } from '../core/maybe-async.js';

/** An instance from Nest's container. `get` returns a promise if it is request-scoped or still being created. */
export interface Provided<T> {
  get(request: object): MaybePromise<T>;
  /** An instance to read settings from, before the app has started. */
  peek(): T | undefined;
}

export function provided<T>(instance: T): Provided<T> {
  return { get: () => instance, peek: () => instance };
}
