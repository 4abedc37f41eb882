import { andThen, type MaybePromise } from '../maybe-async.js';
import type { Binder } from './binder.js';
import type { Field, Postponed } from './field.js';
import type { PlannedBinder, Provided, Shape } from './slot.js';

/** Validates what user code returned, whose class is only known now. */
export type ResultValidator = (value: unknown, field: Field, postponed: Postponed) => MaybePromise<unknown>;

/** Runs user code that may bind and change models, and validates only what it finally returns. */
export function validateAfter(
  field: Field,
  validate: ResultValidator,
  work: () => unknown,
): MaybePromise<unknown> {
  const isOutermost = field.postponed === undefined;
  const postponed = (field.postponed ??= new Map());
  return andThen(work(), (value) => {
    field.failed ||= value === undefined && field.partFailed;
    if (field.failed) return undefined;
    return isOutermost ? andThen(validate(value, field, postponed), () => value) : value;
  });
}

export class CustomBinder implements PlannedBinder {
  readonly shape: Shape;

  constructor(
    private readonly binder: Provided<Binder>,
    private readonly validate: ResultValidator,
    readonly typeName: string,
  ) {
    this.shape = { kind: 'custom', schema: () => binder.peek()?.schema };
  }

  bind(field: Field): MaybePromise<unknown> {
    return validateAfter(field, this.validate, () =>
      andThen(this.binder.get(field.request), (binder) => binder.bind(field)),
    );
  }
}
