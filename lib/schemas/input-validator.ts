import { AS_SENT } from '../binders/as-sent.js';
import type { MaybePromise } from '../maybe-async.js';
import {
  type BoundInstance,
  InstanceValidator,
  type PropertyChecks,
} from '../validation/instance-validator.js';

/** Stands in for what did not convert. No schema takes it, so none puts a default there or refines what holds it. */
export const UNCONVERTED: unique symbol = Symbol('unconverted');

/** Readies an object for its schema, which does the validating. */
export class InputValidator extends InstanceValidator {
  constructor(properties: readonly PropertyChecks[]) {
    super(properties, () => undefined);
  }

  override validateProperty(checks: PropertyChecks, bound: BoundInstance): MaybePromise<unknown> {
    const { property, plan } = checks;
    if (bound.outcomes.get(property) !== 'failed') return super.validateProperty(checks, bound);
    // What is passed as sent may go straight to code of the app's.
    if (plan.binder !== AS_SENT) bound.instance[property] = UNCONVERTED;
    return undefined;
  }
}
