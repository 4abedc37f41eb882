import type { ResultValidator } from '../binders/custom.js';
import { andThen, mapAll, type MaybePromise, track, whenDone } from '../core/maybe-async.js';
import { isObject, type Properties } from '../core/values.js';
import type { ModelValidator, Outcomes, ValueBinding } from '../engine/value-binding.js';
import type { ValuePlan } from '../engine/value-plan.js';
import type { ModelError } from '../errors/model-error.js';
import type { PropertyRules, Rule } from './property-rules.js';
import { isMissing, reportMissing } from './required.js';
import type { OptionChecks } from './validate-option.js';

/** Everything that one property must satisfy. */
export interface PropertyChecks {
  readonly property: string;
  readonly position: number;
  /** The plan from which errors get their key. */
  readonly plan: ValuePlan;
  readonly rules: PropertyRules;
  readonly options: OptionChecks | undefined;
  /** A getter, whose value comes from its siblings. */
  readonly isComputed: boolean;
}

/** An instance whose properties have been bound. */
export interface BoundInstance {
  readonly instance: Properties;
  readonly binding: ValueBinding;
  readonly outcomes: Outcomes;
}

/** Validates instances of one class. */
export class InstanceValidator implements ModelValidator {
  constructor(
    readonly properties: readonly PropertyChecks[],
    private readonly validateResult: ResultValidator,
  ) {}

  validate(instance: object, binding: ValueBinding, outcomes: Outcomes): MaybePromise<unknown> {
    if (binding.state.isFull) return undefined;
    const bound = { instance: instance as Properties, binding, outcomes };
    return mapAll(this.properties, (checks) => this.validateProperty(checks, bound));
  }

  validateProperty(checks: PropertyChecks, bound: BoundInstance): MaybePromise<unknown> {
    const { instance, binding, outcomes } = bound;
    const outcome = outcomes.get(checks.property);
    if (outcome === 'failed' || (checks.isComputed && [...outcomes.values()].includes('failed'))) {
      return undefined;
    }

    const value = instance[checks.property];
    const hasDeferredModels = outcome instanceof Map && checks.rules.conditionsPass(value, instance);
    const inside =
      hasDeferredModels && this.validateResult(value, binding.child(checks.plan, checks.position), outcome);
    return whenDone(track(track(undefined, inside), this.applyChecks(checks, value, bound)));
  }

  /** Reports the rules that failed. If none did, it runs the `validate` option. */
  conclude(checks: PropertyChecks, failures: readonly Rule[], bound: BoundInstance): MaybePromise<unknown> {
    const { property, rules, options } = checks;
    const { instance, binding: model, outcomes } = bound;
    const value = instance[property];
    const isAbsent = outcomes.get(property) === 'absent' && !model.deferred;
    const isDone = failures.length === 0 && (isAbsent ? !rules.isNested || !isObject(value) : !options);
    const binding = isDone ? undefined : bindingOf(checks, model);
    if (!binding) return undefined;
    if (failures.length > 0) return rules.report(failures, value, instance, binding);
    // Nothing was sent, so the nested model that the property already had has not been validated yet.
    if (isAbsent) {
      return rules.conditionsPass(value, instance) && this.validateResult(value, binding, new Map());
    }
    return andThen(options!.validate(value, binding, instance), (output) => {
      if (!checks.isComputed && output !== value) instance[property] = output;
    });
  }

  private applyChecks(checks: PropertyChecks, value: unknown, bound: BoundInstance): MaybePromise<unknown> {
    const { instance, binding: model, outcomes } = bound;
    const { required, makeDefault } = checks.plan;
    // An initial value does not satisfy `required`. A stored value does, and so does one that the app's code set.
    const isUnsent = outcomes.get(checks.property) === 'absent' && !model.existing && !model.deferred;
    if (required && ((isUnsent && !makeDefault) || isMissing(value, required))) {
      const binding = bindingOf(checks, model);
      return binding && reportMissing(binding, required);
    }
    // An initial or stored value is converted already, and the rules are meant for text.
    if (checks.options?.conversion && value != null && outcomes.get(checks.property) === 'absent') {
      return undefined;
    }
    return andThen(checks.rules.failures(value, instance, model), (failures) =>
      this.conclude(checks, failures, bound),
    );
  }
}

/**
 * Returns `undefined` if the property has an error already. The app's code may have copied it from a model that failed.
 */
function bindingOf({ plan, position }: PropertyChecks, model: ValueBinding): ValueBinding | undefined {
  const binding = model.child(plan, position);
  const { location } = binding;
  if (location.unreadable.length > 0 && !location.node) return undefined;
  const isOwn = ({ key, source }: ModelError): boolean =>
    key === location.key && source === location.sourceName;
  return model.deferred && model.state.hasError(isOwn) ? undefined : binding;
}
