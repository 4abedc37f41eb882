import { listChoices } from '../errors/messages.js';
import type { ModelState } from '../errors/model-state.js';
import { CONFLICT, overLimit, Refusal } from '../errors/refusal.js';
import type { Limits } from '../limits.js';
import { andThen, type MaybePromise } from '../maybe-async.js';
import type { ValueNode, Whole } from '../sources/nodes/value-node.js';
import type { RequestBinding } from './request-binding.js';
import { NOT_A_FILE, textInPlaceOfFile } from './uploads.js';
import { ValueErrors } from './value-errors.js';
import { ValueLocation } from './value-location.js';
import { type InputForm, takesProperties, type ValuePlan } from './value-plan.js';

/** What became of the properties of a model that were not simply bound. Models in a property may await its condition. */
export type Outcomes = Map<string, 'failed' | 'absent' | DeferredModels>;

export interface ModelValidator {
  validate(instance: object, binding: ValueBinding, outcomes: Outcomes): MaybePromise<unknown>;
}

/** Models whose validation waits until a custom binder has returned, or a condition can be judged. */
export type DeferredModels = Map<
  object,
  { validator: ModelValidator; binding: ValueBinding; outcomes: Outcomes }
>;

/** What a parameter with no name reads of its sources. */
const WHOLE: Partial<Record<InputForm, Whole>> = {
  value: 'value',
  file: 'value',
  items: 'items',
  entries: 'keys',
  anything: 'keys',
};

export function scalarText(value: unknown): string | undefined {
  return ['string', 'number', 'boolean', 'bigint'].includes(typeof value) ? String(value) : undefined;
}

function soleText(node: ValueNode | undefined): string | undefined {
  const values = node?.values();
  return values?.length === 1 && !node!.hasKeys() ? scalarText(values[0]) : undefined;
}

/** The binding of one value of one request. Every planned binder is given one. */
export class ValueBinding {
  readonly location: ValueLocation;
  /** The value has its error, and so gets no other. */
  failed = false;
  /** Something that a custom binder asked for has failed. */
  partFailed = false;
  deferred: DeferredModels | undefined;
  /** The instance to bind onto, in place of a new one. */
  existing: object | undefined;

  constructor(
    readonly requestBinding: RequestBinding,
    readonly plan: ValuePlan,
    readonly parent: ValueBinding | undefined,
    position: number,
    node?: ValueNode,
  ) {
    this.location = new ValueLocation(requestBinding, plan, parent?.location, position, node);
    this.deferred = parent?.deferred;
  }

  get node(): ValueNode | undefined {
    return this.location.node;
  }

  get errors(): ValueErrors {
    return new ValueErrors(this.location);
  }

  get limits(): Limits {
    return this.requestBinding.limits;
  }

  get state(): ModelState {
    return this.requestBinding.state;
  }

  /** A property, which finds its own node, or an item with the given one. */
  child(plan: ValuePlan, position: number, node?: ValueNode): ValueBinding {
    return new ValueBinding(this.requestBinding, plan, this, position, node);
  }

  /** Another plan in the same model as this one. An item's is given `node`. */
  sibling(plan: ValuePlan, node: ValueNode | undefined = this.node): ValueBinding {
    const given = plan.role === 'item' ? node : undefined;
    const binding = new ValueBinding(this.requestBinding, plan, this.parent, this.location.position, given);
    binding.deferred = this.deferred;
    return binding;
  }

  /** Runs the binder, unless the key is unreadable, contradicted or ambiguous. */
  read(): MaybePromise<unknown> {
    const { location, plan } = this;
    if (this.state.isFull) return void (this.failed = true);
    const want = location.isBare ? WHOLE[plan.binder.takes] : undefined;
    if (want) location.findWhole(want);

    const { node, unreadable, conflictingNodes } = location;
    if (unreadable.length > 0) {
      this.errors.addUnreadableSources();
      // A model parameter is an instance all the same, and may have properties from other sources.
      this.failed = !node && !(plan.role === 'parameter' && takesProperties(plan));
      if (this.failed) return undefined;
    }
    const differs = (other: ValueNode): boolean =>
      soleText(other) === undefined || soleText(other) !== soleText(node);
    if (!plan.binder.comparesValues && conflictingNodes.some(differs)) return this.refuse(CONFLICT);
    const meanings = node && plan.names?.ambiguity(String(node.name), node.source.matching);
    if (meanings) return this.refuse(new Refusal(`could mean ${listChoices(meanings)}; spell it exactly`));
    const text = textInPlaceOfFile(location);
    if (text) return this.refuse(NOT_A_FILE, text);
    return plan.isNullable && node ? this.readNullable(node) : plan.binder.read(this);
  }

  /** Runs the binder, then the default and the checks. */
  resolve(): MaybePromise<unknown> {
    return andThen(this.read(), (bound) => {
      if (this.failed) return undefined;
      const { makeDefault, check, role, binder } = this.plan;
      let value = bound === undefined && makeDefault ? makeDefault() : bound;
      if (value === undefined && role === 'parameter' && binder.takes === 'items') value = [];
      return check ? check.run(value, this, bound !== undefined) : value;
    });
  }

  /** Reads `part`, and takes on its failure. */
  readPart(part: ValueBinding): MaybePromise<unknown> {
    return andThen(part.read(), (value) => {
      this.failed ||= part.failed;
      return value;
    });
  }

  /** Binds `plan` in this one's stead. */
  delegate(plan: ValuePlan, node?: ValueNode): MaybePromise<unknown> {
    return this.readPart(this.sibling(plan, node));
  }

  /** Records that what was sent cannot be converted. */
  refuse(refusal: Refusal, node?: ValueNode): undefined {
    this.errors.addRefusal(refusal, node);
    this.failed = true;
    return undefined;
  }

  /** Refuses a node of the wrong shape. */
  refuseShape(refusal: Refusal): undefined {
    const hint = refusal.code === 'invalid_value' && this.node?.source.shapeHint;
    return this.refuse(hint ? new Refusal(`${refusal.reason}; ${hint}`) : refusal);
  }

  /** Refuses, and says so, if the keys beneath this one would be past `maxDepth`. */
  refuseIfTooDeep(): boolean {
    if (this.location.depth < this.limits.maxDepth) return false;
    this.refuse(overLimit('maxDepth', this.limits));
    return true;
  }

  private readNullable(node: ValueNode): MaybePromise<unknown> {
    if (node.isNull() || (node.isBlank() && !node.hasKeys())) return null;
    return andThen(this.plan.binder.read(this), (value) =>
      value === undefined && !this.failed && node.isEmpty() ? null : value,
    );
  }
}
