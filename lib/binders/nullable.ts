import type { MaybePromise } from '../core/maybe-async.js';
import type { Binder, BinderLike, BindingContext, Bound } from '../engine/binder.js';

/** `nullable()` does not wrap its binder. Planning sets a flag on the plan, and uses `inner` directly. */
export class NullableBinder<T> implements Binder<T | null> {
  constructor(readonly inner: BinderLike) {}

  bind(context: BindingContext): MaybePromise<T | null | undefined> {
    return context.bind(this as Binder) as MaybePromise<T | null | undefined>;
  }
}

/**
 * Binds JSON's `null` and blank text as `null`, also in a list. A value that was not sent is still `undefined`.
 *
 * @example
 * commaSeparated(nullable(int()))  // ?range=,100 gives [null, 100]
 */
export function nullable<B extends BinderLike>(binder: B): Binder<Bound<B> | null> {
  return new NullableBinder(binder);
}
