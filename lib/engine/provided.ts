import type { MaybePromise } from '../core/maybe-async.js';

/** An instance from Nest's container. It is at hand unless it is request-scoped or still being made. */
export interface Provided<T> {
  get(request: object): MaybePromise<T>;
  /** An instance to read settings from, before the app has started. */
  peek(): T | undefined;
}

export function provided<T>(instance: T): Provided<T> {
  return { get: () => instance, peek: () => instance };
}
