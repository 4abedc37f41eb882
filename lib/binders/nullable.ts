import type { MaybePromise } from '../core/maybe-async.js';
import type { Binder, BinderLike, BindingContext, Bound } from '../engine/binder.js';

/** Planning marks the value's plan, and binds it with `inner`. */
export class NullableBinder<T> implements Binder<T | null> {
  constructor(readonly inner: BinderLike) {}

  bind(context: BindingContext): MaybePromise<T | null | undefined> {
    return context.bind(this as Binder) as MaybePromise<T | null | undefined>;
  }
}

/**
 * JSON's `null` and text that was sent blank give `null`, also as a list's item. What was not sent is absent.
 *
 * @example
 * commaSeparated(nullable(int()))  // ?range=,100 gives [null, 100]
 */
export function nullable<B extends BinderLike>(binder: B): Binder<Bound<B> | null> {
  return new NullableBinder(binder);
}
