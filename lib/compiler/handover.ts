import { InstanceBinding, type ModelPlan } from '../binders/models/model.js';
import type { RequestBinding } from '../engine/request-binding.js';
import { ValueBinding } from '../engine/value-binding.js';
import type { ValuePlan } from '../engine/value-plan.js';
import { andThen, mapAll, track, whenDone, type MaybePromise, type Pending } from '../maybe-async.js';
import { DataNode } from '../sources/nodes/data-node.js';
import type { InstanceValidator, PropertyChecks } from '../validation/instance-validator.js';
import type { Properties } from '../values.js';

/** A bit for each property that the engine must bind. Past 30 properties, they share bits. */
export type Doubts = number;
export const ALL_DOUBTS: Doubts = 2 ** 30 - 1;
export const doubtOf = (index: number): Doubts => 1 << (index % 30);

/**
 * Where compiled code stands in a request, and its way back to the engine. The engine's own objects are only made
 * once something is handed over. One is made for each model, so its fields are declared, and written just once.
 */
export class Handover {
  declare readonly requestBinding: RequestBinding;
  declare readonly depth: number;
  /** Set once something of this model has been handed over. */
  declare progress: InstanceBinding | undefined;
  declare private readonly parent: Handover | undefined;
  declare private readonly plan: ValuePlan;
  declare private readonly position: number;
  declare private readonly item: unknown;
  declare private known: ValueBinding | undefined;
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
    this.validations = undefined;
  }

  static at(binding: ValueBinding): Handover {
    const { requestBinding, plan, location } = binding;
    const handover = new Handover(requestBinding, undefined, plan, location.position, location.depth);
    handover.known = binding;
    return handover;
  }

  child(plan: ValuePlan, position: number, item?: unknown): Handover {
    return new Handover(this.requestBinding, this, plan, position, this.depth + 1, item);
  }

  /** Has the engine bind a property, or with `read` finish one. Gives the doubts that follow from that. */
  bind(
    model: ModelPlan,
    instance: Properties,
    index: number,
    read?: (binding: ValueBinding) => unknown,
  ): Doubts {
    this.progressOf(model, instance).bind(model.properties[index], read);
    return this.requestBinding.state.isFull ? ALL_DOUBTS : doubtOf(index);
  }

  /** Has the engine validate a property. */
  validate(model: ModelPlan, instance: Properties, checks: PropertyChecks): void {
    const validation = validatorOf(model).validateProperty(checks, this.progressOf(model, instance));
    this.validations = track(this.validations, validation);
  }

  /** Has the engine go on from the verdicts of a property's rules, of which some are false or promises. */
  conclude(model: ModelPlan, instance: Properties, checks: PropertyChecks, verdicts: unknown[]): void {
    const conclusion = andThen(
      mapAll(verdicts, (verdict) => verdict),
      (all) => {
        const failures = checks.rules.rules.filter((_, at) => !all[at]);
        return validatorOf(model).conclude(checks, failures, this.progressOf(model, instance));
      },
    );
    this.progressOf(model, instance);
    this.validations = track(this.validations, conclusion);
  }

  /** Has the engine validate all of the instance, once what it is still reading has come. */
  finish(model: ModelPlan, instance: Properties): MaybePromise<object> {
    return this.progressOf(model, instance).finish();
  }

  /** Gives the instance, once the validations that were handed over are done. */
  result(): MaybePromise<object> {
    return this.progress!.handOver(whenDone(this.validations));
  }

  private progressOf(model: ModelPlan, instance: Properties): InstanceBinding {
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
