import type { Limits } from '../core/limits.js';
import { andThen, type MaybePromise } from '../core/maybe-async.js';
import { listChoices } from '../errors/messages.js';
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

  /** For a part of a value that has no plan of its own, with what was sent there if anything was. */
  beneath(name: string, keyStyle: KeyStyle, position: number): ValueBinding {
    const source = this.node?.source ?? objectSource(this.location.sourceName);
    const parent = this.node ?? new DataNode(source, undefined, this.location.key, 'name', undefined);
    const sent = keyStyle === 'name' ? this.node?.child(KeyNames.literal(name)) : undefined;
    const plan: ValuePlan = { ...this.plan, role: 'item', names: undefined, from: undefined, flatten: false };
    return this.child(plan, position, sent ?? new DataNode(source, parent, name, keyStyle, undefined));
  }

  /** Another plan in the same model as this one. An item's is given `node`. */
  sibling(plan: ValuePlan, node: ValueNode | undefined = this.node): ValueBinding {
    const given = plan.role === 'item' ? node : undefined;
    const binding = new ValueBinding(this.requestBinding, plan, this.parent, this.location.position, given);
    binding.deferred = this.deferred;
    return binding;
  }

  /** Runs the binder and any schema, unless the key is unreadable, contradicted or ambiguous. */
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
    const { schema } = plan;
    if (!schema) return this.convert();
    // The schema must have its input whole, whatever custom binder is waiting above.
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

  private convert(): MaybePromise<unknown> {
    const { node, plan } = this;
    if (!plan.isNullable || !node || uploadsAt(this.location)) return plan.binder.read(this);
    if (node.isNull() || (node.isBlank() && !node.hasKeys())) return null;
    return andThen(plan.binder.read(this), (value) =>
      value === undefined && !this.failed && node.isEmpty() ? null : value,
    );
  }
}
