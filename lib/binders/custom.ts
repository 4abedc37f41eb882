import { andThen, type MaybePromise } from '../core/maybe-async.js';
import type { Binder } from '../engine/binder.js';
import type { Provided } from '../engine/provided.js';
import type { DeferredModels, ValueBinding } from '../engine/value-binding.js';
import { ValueContext } from '../engine/value-context.js';
import type { PlannedBinder, Schema } from '../engine/value-plan.js';

/** Validates a value that the app's code returned. Its class is only known at run time. */
export type ResultValidator = (
  value: unknown,
  binding: ValueBinding,
  deferred: DeferredModels,
) => MaybePromise<unknown>;

/** Runs app code that may bind and change models. Validation waits, and only checks the final result. */
export function validateAfter(
  binding: ValueBinding,
  validate: ResultValidator,
  work: () => unknown,
): MaybePromise<unknown> {
  const isOutermost = binding.deferred === undefined;
  const deferred = (binding.deferred ??= new Map());
  return andThen(work(), (value) => {
    binding.failed ||= value === undefined && binding.partFailed;
    if (binding.failed) return undefined;
    return isOutermost ? andThen(validate(value, binding, deferred), () => value) : value;
  });
}

/** Runs a binder that the app wrote. */
export class CustomBinder implements PlannedBinder {
  readonly takes = 'custom';
  readonly parts = [];

  constructor(
    private readonly binder: Provided<Binder>,
    private readonly validate: ResultValidator,
    readonly typeName: string,
  ) {}

  read(binding: ValueBinding): MaybePromise<unknown> {
    const context = new ValueContext(binding);
    return validateAfter(binding, this.validate, () =>
      andThen(this.binder.get(context.request), (binder) => binder.bind(context)),
    );
  }

  describe(): Schema {
    return { ...(this.binder.peek()?.schema ?? { type: 'string' }) };
  }
}
