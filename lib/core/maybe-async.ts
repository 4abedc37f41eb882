/** Binding stays synchronous until some binder or rule returns a promise. */
export type MaybePromise<T> = T | Promise<T>;

/** Any thenable counts: query builders, and promises of another realm. */
export function isPromise<T>(value: MaybePromise<T>): value is Promise<T> {
  return typeof value === 'object' && value !== null && typeof (value as Promise<T>).then === 'function';
}

export function andThen<T, R>(value: MaybePromise<T>, next: (value: T) => MaybePromise<R>): MaybePromise<R> {
  return isPromise(value) ? Promise.resolve(value).then(next) : next(value);
}

/** Promises that run concurrently and have not been awaited yet. */
export type Pending = Promise<unknown>[] | undefined;

/** Adds `work` to `pending` if it is a promise. */
export function track(pending: Pending, work: unknown): Pending {
  if (!isPromise(work)) return pending;
  const promise = Promise.resolve(work);
  // A later sibling may throw before anyone awaits this one, and an unhandled rejection ends the process.
  promise.catch(() => undefined);
  (pending ??= []).push(promise);
  return pending;
}

export function whenDone(pending: Pending): Promise<unknown> | undefined {
  return pending && Promise.all(pending);
}

/** Starts `work` for every item at once; the results keep the items' order. */
export function mapAll<T, R>(
  items: readonly T[],
  work: (item: T, index: number) => MaybePromise<R>,
): MaybePromise<R[]> {
  const results = new Array<R>(items.length);
  let pending: Pending;
  for (let index = 0; index < items.length; index++) {
    const result = work(items[index], index);
    if (!isPromise(result)) results[index] = result;
    else {
      const stored = Promise.resolve(result).then((value) => void (results[index] = value));
      pending = track(pending, stored);
    }
  }
  return pending ? Promise.all(pending).then(() => results) : results;
}

/** Returns a rejected promise if `work` throws. */
export function orRejection<T>(work: () => T): T | Promise<never> {
  try {
    return work();
  } catch (error) {
    return Promise.reject(error);
  }
}
