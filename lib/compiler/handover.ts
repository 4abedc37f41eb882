import { InstanceBinding, type ModelPlan } from '../binders/models/model.js';
import { andThen, mapAll, type MaybePromise, type Pending, track, whenDone } from '../core/maybe-async.js';
import type { Properties } from '../core/values.js';
import type { RequestBinding } from '../engine/request-binding.js';
import { ValueBinding } from '../engine/value-binding.js';
import type { ValuePlan } from '../engine/value-plan.js';
import { DataNode } from '../sources/nodes/data-node.js';
import type { InstanceValidator, PropertyChecks } from '../validation/instance-validator.js';

/** A bit for each property of a model. After 30 properties, several share a bit. */
export type PropertyMask = number;
export const ALL_PROPERTIES: PropertyMask = 2 ** 30 - 1;
export const bitOf = (index: number): PropertyMask => 1 << (index % 30);

/**
 * Tracks where compiled code is in a request, so that it can hand work over to the engine. The engine's own objects are
 * only created when that happens. The fields use `declare` so that this hot constructor writes each only once.
 */
export class Handover {
  declare readonly requestBinding: RequestBinding;
  declare readonly depth: number;
  /** Set once any part of this model has been handed over. */
  declare progress: InstanceBinding | undefined;
  declare private readonly parent: Handover | undefined;
  declare private readonly plan: ValuePlan;
  declare private position: number;
  declare private item: unknown;
  declare private known: ValueBinding | undefined;
  /** The chosen model, if the plan's binder is a union. */
  declare private variant: ModelPlan | undefined;
  declare private validations: Pending;

  /** `item` is what was sent, if the plan is a list item's. */
  constructor(
    requestBinding: RequestBinding,
    parent: Handover | undefined,
    plan: ValuePlan,
    position: number,
    depth: number,
    item?: unknown,
  ) {
    this.requestBinding = requestBinding;
    this.depth = depth;
    this.progress = undefined;
    this.parent = parent;
    this.plan = plan;
    this.position = position;
    this.item = item;
    this.known = undefined;
    this.variant = undefined;
    this.validations = undefined;
  }

  static at(binding: ValueBinding, model: ModelPlan): Handover {
    const { requestBinding, plan, location } = binding;
    const handover = new Handover(requestBinding, undefined, plan, location.position, location.depth);
    handover.known = binding;
    handover.variant = model;
    return handover;
  }

  child(plan: ValuePlan, position: number, item?: unknown): Handover {
    return new Handover(this.requestBinding, this, plan, position, this.depth + 1, item);
  }

  /** Returns the handover for the next row of a list. It reuses this object, unless the engine has a reference to it. */
  next(position: number, item: unknown): Handover {
    if (this.known !== undefined) return this.parent!.child(this.plan, position, item);
    this.position = position;
    this.item = item;
    return this;
  }

  /** Lets the engine bind a property, or finish one with `read`. Returns the properties that the engine must validate. */
  bind(instance: Properties, index: number, read?: (binding: ValueBinding) => unknown): PropertyMask {
    const progress = this.progressOf(instance);
    progress.bind(progress.model.properties[index], read);
    return this.requestBinding.state.isFull ? ALL_PROPERTIES : bitOf(index);
  }

  /** Lets the engine copy the keys that no property reads. */
  keepUnknownKeys(instance: Properties): PropertyMask {
    this.progressOf(instance).keepUnknownKeys();
    return this.requestBinding.state.isFull ? ALL_PROPERTIES : 0;
  }

  /** Lets the engine validate a property. */
  validate(instance: Properties, checks: PropertyChecks): void {
    const progress = this.progressOf(instance);
    const validation = validatorOf(progress.model).validateProperty(checks, progress);
    this.validations = track(this.validations, validation);
  }

  /** Lets the engine continue with a property's rules. Those before `first` have passed, and that one gave `answer`. */
  conclude(
    instance: Properties,
    checks: PropertyChecks,
    value: unknown,
    first: number,
    answer: unknown,
  ): void {
    const progress = this.progressOf(instance);
    const rules = checks.rules.rules.slice(first);
    const verdicts = mapAll(rules, (rule, at) => (at === 0 ? answer : rule.accepts(value, instance)));
    const conclusion = andThen(verdicts, (all) => {
      const failures = rules.filter((_, at) => !all[at]);
      return validatorOf(progress.model).conclude(checks, failures, progress);
    });
    this.validations = track(this.validations, conclusion);
  }

  /** Lets the engine validate the entire instance, once it has finished reading. */
  finish(instance: Properties): MaybePromise<object> {
    return this.progressOf(instance).finish();
  }

  /** Returns the instance, once the engine's validations are done. */
  result(instance: Properties): MaybePromise<object> {
    return andThen(whenDone(this.validations), () => instance);
  }

  /** Removes the fields that were reserved for the engine, if it found no value for them. */
  tidy(instance: Properties, forEngine: PropertyMask): void {
    this.progress?.model.properties.forEach(({ property }, index) => {
      if (forEngine & bitOf(index) && instance[property] === undefined) delete instance[property];
    });
  }

  private progressOf(instance: Properties): InstanceBinding {
    const model = this.variant ?? (this.plan.binder as ModelPlan);
    return (this.progress ??= new InstanceBinding(model, this.binding(), instance));
  }

  private binding(): ValueBinding {
    if (this.known) return this.known;
    const { requestBinding, plan, position, item } = this;
    const parent = this.parent?.binding();
    const list = plan.role === 'item' ? parent?.node : undefined;
    const node = list && new DataNode(list.source, list, position, 'item', item);
    return (this.known = new ValueBinding(requestBinding, plan, parent, position, node));
  }
}

export function validatorOf(model: ModelPlan): InstanceValidator {
  return model.validator as InstanceValidator;
}
