import type { Limits } from '../core/limits.js';
import { andThen, type MaybePromise } from '../core/maybe-async.js';
import type { ModelState } from '../errors/model-state.js';
import { CONFLICT, overLimit, Refusal } from '../errors/refusal.js';
import { KeyNames } from '../sources/keys/key-names.js';
import type { KeyStyle } from '../sources/keys/key-syntax.js';
import { DataNode } from '../sources/nodes/data-node.js';
import type { RootPart, ValueNode } from '../sources/nodes/value-node.js';
import { objectSource } from '../sources/source.js';
import type { RequestBinding } from './request-binding.js';
import { NOT_A_FILE, textInPlaceOfFile, uploadsAt } from './uploads.js';
import { ValueErrors } from './value-errors.js';
import { ValueLocation } from './value-location.js';
import { type InputForm, takesProperties, type ValuePlan } from './value-plan.js';

/** The properties of a model that failed, were not sent, or have nested models that wait for a `@ValidateIf`. */
export type Outcomes = Map<string, 'failed' | 'absent' | DeferredModels>;

export interface ModelValidator {
  validate(instance: object, binding: ValueBinding, outcomes: Outcomes): MaybePromise<unknown>;
}

/** Models that are only validated once a custom binder has returned, or a condition can be evaluated. */
export type DeferredModels = Map<
  object,
  { validator: ModelValidator; binding: ValueBinding; outcomes: Outcomes }
>;

/** The part of its sources that a parameter with no name reads, by the kind of its binder. */
const ROOT_PARTS: Partial<Record<InputForm, RootPart>> = {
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

/** The state of one value while it is being bound. Every planned binder gets one. */
export class ValueBinding {
  readonly location: ValueLocation;
  /** The value has an error, so no further error is reported for it. */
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

  /** Creates the binding of a property, which finds its own node, or of an item, which is given `node`. */
  child(plan: ValuePlan, position: number, node?: ValueNode): ValueBinding {
    return new ValueBinding(this.requestBinding, plan, this, position, node);
  }

  /** Creates a binding for a part of this value that has no plan, so that an error can be reported under its key. */
  beneath(name: string, keyStyle: KeyStyle, position: number): ValueBinding {
    const source = this.node?.source ?? objectSource(this.location.sourceName);
    const parent = this.node ?? new DataNode(source, undefined, this.location.key, 'name', undefined);
    const sent = keyStyle === 'name' ? this.node?.child(KeyNames.literal(name)) : undefined;
    const plan: ValuePlan = { ...this.plan, role: 'item', names: undefined, from: undefined, flatten: false };
    return this.child(plan, position, sent ?? new DataNode(source, parent, name, keyStyle, undefined));
  }

  /** Creates a binding for another plan in the same model. If the plan is an item's, it gets `node`. */
  sibling(plan: ValuePlan, node: ValueNode | undefined = this.node): ValueBinding {
    const given = plan.role === 'item' ? node : undefined;
    const binding = new ValueBinding(this.requestBinding, plan, this.parent, this.location.position, given);
    binding.deferred = this.deferred;
    return binding;
  }

  /** Runs the binder and any schema, unless the key is unreadable, ambiguous or has conflicting values. */
  read(): MaybePromise<unknown> {
    const { plan } = this;
    return plan.readInSchema ? plan.readInSchema(this, () => this.readKey()) : this.readKey();
  }

  private readKey(): MaybePromise<unknown> {
    const { location, plan } = this;
    if (this.state.isFull) return void (this.failed = true);
    const want = location.isUnnamed ? ROOT_PARTS[plan.binder.takes] : undefined;
    if (want) location.findInRoots(want);

    const { node, unreadable, conflictingNodes } = location;
    if (unreadable.length > 0) {
      this.errors.addUnreadableSources();
      // A model parameter still gets an instance, since its properties may come from other sources.
      this.failed = !node && !(plan.role === 'parameter' && takesProperties(plan));
      if (this.failed) return undefined;
    }
    const differs = (other: ValueNode): boolean =>
      soleText(other) === undefined || soleText(other) !== soleText(node);
    if (!plan.binder.comparesValues && conflictingNodes.some(differs)) return this.refuse(CONFLICT);
    const meanings = node && plan.names?.ambiguity(String(node.name), node.source.matching);
    if (meanings) return this.refuse(new Refusal('ambiguousKey', { names: meanings }));
    const text = textInPlaceOfFile(location);
    if (text) return this.refuse(NOT_A_FILE, text);
    const { schema } = plan;
    if (!schema) return this.convert();
    // A schema needs its complete input now, so validation is not deferred for a custom binder further up.
    this.deferred = undefined;
    return this.state.isFull ? void (this.failed = true) : schema.read(this, () => this.convert());
  }

  /** Runs the binder, then the default and the checks. */
  resolve(): MaybePromise<unknown> {
    return andThen(this.read(), (bound) => {
      if (this.failed) return undefined;
      const { makeDefault, check, role, binder, schema } = this.plan;
      let value = bound === undefined && makeDefault ? makeDefault() : bound;
      if (value === undefined && role === 'parameter' && binder.takes === 'items' && !schema) value = [];
      return check ? check.run(value, this, bound !== undefined) : value;
    });
  }

  /** Reads `part`. If that fails, this value fails too. */
  readPart(part: ValueBinding): MaybePromise<unknown> {
    return andThen(part.read(), (value) => {
      this.failed ||= part.failed;
      return value;
    });
  }

  /** Binds the same key with another plan. */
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
    return this.refuse(hint ? refusal.followedBy(`; ${hint}`) : refusal);
  }

  /** Records an error and returns true if the keys inside this one would exceed `maxDepth`. */
  refuseIfTooDeep(): boolean {
    if (this.location.depth < this.limits.maxDepth) return false;
    this.refuse(overLimit('maxDepth', this.limits));
    return true;
  }

  private convert(): MaybePromise<unknown> {
    const { node, plan } = this;
    if (!plan.isNullable || !node || uploadsAt(this.location)) return plan.binder.read(this);
    if (node.isNull() || (node.isBlank() && !node.hasKeys())) return null;
    return andThen(plan.binder.read(this), (value) =>
      value === undefined && !this.failed && node.isEmpty() ? null : value,
    );
  }
}
