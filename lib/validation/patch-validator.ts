import type { MaybePromise } from '../core/maybe-async.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { ValuePlan } from '../engine/value-plan.js';
import { type BoundInstance, InstanceValidator, type PropertyChecks } from './instance-validator.js';
import { reportMissing } from './required.js';

/** Whether a patch may set this value to `null`. */
export function isClearable({ isOptional, isNullable, required }: ValuePlan): boolean {
  return (isOptional || isNullable) && !required;
}

/** Validates only the properties that a patch has. */
export class PatchValidator extends InstanceValidator {
  override validateProperty(checks: PropertyChecks, bound: BoundInstance): MaybePromise<unknown> {
    const { property, plan, position, rules } = checks;
    const { instance, binding, outcomes } = bound;
    if (outcomes.get(property) === 'failed') return undefined;
    const own = (): ValueBinding => binding.child(plan, position);
    if (!Object.hasOwn(instance, property)) {
      // Ignoring it would answer 2xx for a change that was not made.
      const isUnmatched = plan.binder.takes === 'custom' && own().node !== undefined;
      return isUnmatched && reportMissing(own(), plan.required ?? {});
    }
    if (instance[property] !== null || plan.required) return super.validateProperty(checks, bound);
    return isClearable(plan) || rules.report([], null, instance, own());
  }
}
