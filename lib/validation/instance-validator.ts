import type { ResultValidator } from '../binders/custom.js';
import type { Field, Gaps, ModelValidator } from '../binders/field.js';
import type { Slot } from '../binders/slot.js';
import { andThen, isPromise, track, whenDone, type Pending } from '../maybe-async.js';
import { isObject, type Properties } from '../values.js';
import type { PropertyRules, Rule } from './property-rules.js';
import { isMissing, reportMissing } from './required.js';
import type { OptionChecks } from './validate-option.js';

/** Everything that one property must satisfy. */
export interface PropertyChecks {
  readonly property: string;
  readonly position: number;
  /** Gives an error its key. */
  readonly slot: Slot;
  readonly rules: PropertyRules;
  readonly options: OptionChecks | undefined;
  /** A getter, whose value comes from its siblings. */
  readonly isComputed: boolean;
}

/** Validates instances of one class. */
export class InstanceValidator implements ModelValidator {
  readonly watchesAbsence: ReadonlySet<string>;

  constructor(
    readonly properties: readonly PropertyChecks[],
    private readonly validateResult: ResultValidator,
  ) {
    const watched = properties.filter(({ options, rules }) => options || rules.isNested);
    this.watchesAbsence = new Set(watched.map(({ property }) => property));
  }

  validate(instance: object, field: Field, gaps: Gaps | undefined): Promise<unknown> | undefined {
    if (field.run.state.isFull) return undefined;
    let pending: Pending;
    for (let at = 0; at < this.properties.length; at++) {
      const checks = this.properties[at];
      const gap = gaps?.get(checks.property);
      if (gap === 'failed' || (checks.isComputed && gaps && [...gaps.values()].includes('failed'))) continue;
      const value = (instance as Properties)[checks.property];
      if (gap instanceof Map && checks.rules.applyTo(value, instance)) {
        pending = track(pending, this.validateResult(value, field.child(checks.slot, checks.position), gap));
      }
      pending = track(
        pending,
        this.validateProperty(checks, instance as Properties, field, gap === 'absent'),
      );
    }
    return whenDone(pending);
  }

  private validateProperty(
    checks: PropertyChecks,
    instance: Properties,
    model: Field,
    isAbsent: boolean,
  ): unknown {
    const value = instance[checks.property];
    const { required, makeDefault } = checks.slot;
    // An initial value does not stand in for a required one; a stored value, or one that user code set, does.
    const isUnsent = isAbsent && !model.existing && !model.postponed;
    if (required && ((isUnsent && !makeDefault) || isMissing(value, required))) {
      const field = fieldOf(checks, model);
      return field && reportMissing(field, required);
    }

    const failures = checks.rules.failures(value, instance);
    if (!isPromise(failures) && failures.length === 0 && !isAbsent && !checks.options) return undefined;
    return andThen(failures, (failed) =>
      this.conclude(checks, failed, instance, model, isAbsent && !model.postponed),
    );
  }

  private conclude(
    checks: PropertyChecks,
    failures: readonly Rule[],
    instance: Properties,
    model: Field,
    isAbsent: boolean,
  ): unknown {
    const { property, rules, options } = checks;
    const value = instance[property];
    const field = fieldOf(checks, model);
    if (!field) return undefined;
    if (failures.length > 0) return rules.report(failures, value, instance, field);
    if (isAbsent) {
      // Nothing was bound, so nothing has validated the model that was there already.
      const isUnchecked = rules.isNested && isObject(value) && rules.applyTo(value, instance);
      return isUnchecked ? this.validateResult(value, field, new Map()) : undefined;
    }
    field.model = instance;
    return andThen(options?.validate(value, field), (output) => {
      if (options && !checks.isComputed && output !== value) instance[property] = output;
    });
  }
}

/** `undefined` if the property has had its error: user code may have copied it out of a model that failed. */
function fieldOf({ slot, position }: PropertyChecks, model: Field): Field | undefined {
  const field = model.child(slot, position);
  if (field.unreadable && !field.node) return undefined;
  const { key, sourceName } = field;
  const hasFailed =
    model.postponed && model.run.state.hasError((error) => error.key === key && error.source === sourceName);
  return hasFailed ? undefined : field;
}
