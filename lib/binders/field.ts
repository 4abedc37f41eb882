import type { ExecutionContext } from '@nestjs/common';
import { listChoices } from '../errors/messages.js';
import type { ModelState } from '../errors/model-state.js';
import { CONFLICT, overLimit, Refusal } from '../errors/refusal.js';
import { andThen, isPromise, type MaybePromise } from '../maybe-async.js';
import type { BindingRequest } from '../request.js';
import type { ValueNode, Whole } from '../sources/value-node.js';
import { isBlankText, isObject } from '../values.js';
import type { BinderLike, BindingTarget, BindOptions, Bound, ValidationContext } from './binder.js';
import { Place } from './place.js';
import type { Run } from './run.js';
import { isModelLike, type Shape, type Slot } from './slot.js';

/** The properties of a model that are not simply bound: they failed, were not sent, or hold unvalidated models. */
export type Gaps = Map<string, 'failed' | 'absent' | Postponed>;

export interface ModelValidator {
  /** The properties for which it must be told that nothing was sent. */
  readonly watchesAbsence: ReadonlySet<string>;
  validate(instance: object, field: Field, gaps: Gaps | undefined): Promise<unknown> | undefined;
}

/** Models whose validation waits until a custom binder has returned, or a condition can be judged. */
export type Postponed = Map<object, { validator: ModelValidator; field: Field; gaps: Gaps | undefined }>;

const WHOLE: Partial<Record<Shape['kind'], Whole>> = {
  scalar: 'value',
  file: 'value',
  json: 'value',
  list: 'items',
  dictionary: 'keys',
  any: 'keys',
};

function scalarText(value: unknown): string | undefined {
  const type = typeof value;
  return type === 'string' || type === 'number' || type === 'boolean' || type === 'bigint'
    ? String(value)
    : undefined;
}

function soleText(node: ValueNode): string | undefined {
  const values = node.values();
  return values.length === 1 && !node.hasKeys() ? scalarText(values[0]) : undefined;
}

/** A place that can be bound. It is the `BindingContext` that every binder is given. */
export class Field extends Place implements ValidationContext {
  declare readonly parent: Field | undefined;
  declare postponed: Postponed | undefined;
  /** The instance to bind onto, in place of a new one. */
  declare existing: object | undefined;
  declare model: object | undefined;
  /** Something that a custom binder asked for has failed. */
  declare partFailed: boolean;

  constructor(run: Run, slot: Slot, parent: Field | undefined, position: number, node?: ValueNode) {
    super(run, slot, parent, position, node);
    this.postponed = parent?.postponed;
    this.existing = undefined;
    this.model = undefined;
    this.partFailed = false;
  }

  /** A property, which finds its own node, or an item with the given one. */
  child(slot: Slot, position: number, node?: ValueNode): Field {
    return new Field(this.run, slot, this, position, node);
  }

  /** Another slot in the same model as this one. */
  sibling(slot: Slot, node?: ValueNode): Field {
    const field = new Field(this.run, slot, this.parent, this.position, node);
    field.postponed = this.postponed;
    return field;
  }

  /** Runs the binder. */
  read(): MaybePromise<unknown> {
    const { binder, names, role } = this.slot;
    if (this.run.state.isFull) {
      this.failed = true;
      return undefined;
    }
    const want = this.isBare ? WHOLE[binder.shape.kind] : undefined;
    if (want) this.findWhole(want);

    if (this.unreadable) {
      this.reportUnreadable();
      // A model parameter is an instance all the same, and may have properties from other sources.
      this.failed = !this.node && !(role === 'parameter' && isModelLike(binder.shape));
      if (this.failed) return undefined;
    }
    // A scalar binder compares its rivals after conversion.
    if (this.rivals && binder.shape.kind !== 'scalar' && !this.rivalsAgree()) return this.refuse(CONFLICT);
    const meanings = this.node && names?.ambiguity(String(this.node.name), this.node.source.matching);
    if (meanings) return this.refuse(new Refusal(`could mean ${listChoices(meanings)}; spell it exactly`));
    return binder.bind(this);
  }

  /** Runs the binder, then the default and the checks. */
  resolve(): MaybePromise<unknown> {
    const value = this.read();
    return isPromise(value) ? value.then((bound) => this.complete(bound)) : this.complete(value);
  }

  /** Binds `slot` in this one's stead, and takes on its failure. */
  delegate(slot: Slot, node: ValueNode | undefined = this.node): MaybePromise<unknown> {
    const field = this.sibling(slot, slot.role === 'item' ? node : undefined);
    return andThen(field.read(), (value) => {
      this.failed ||= field.failed;
      return value;
    });
  }

  /** Refuses, and says so, if the keys beneath this one would be past `maxDepth`. */
  refuseIfTooDeep(): boolean {
    const { limits } = this.run;
    if (this.depth < limits.maxDepth) return false;
    this.refuse(overLimit('maxDepth', limits));
    return true;
  }

  /** Refuses a node of the wrong shape. */
  refuseShape(refusal: Refusal): undefined {
    const hint = refusal.code === 'invalid_value' && this.node?.source.shapeHint;
    return this.refuse(hint ? new Refusal(`${refusal.reason}; ${hint}`) : refusal);
  }

  get name(): string | undefined {
    return this.slot.names?.name;
  }

  get target(): BindingTarget {
    return this.slot.target;
  }

  get request(): BindingRequest {
    return this.run.request;
  }

  get executionContext(): ExecutionContext {
    return (this.run.executionContext ??= this.run.settings.contextFor(this.run.request));
  }

  get modelState(): ModelState {
    return this.run.state;
  }

  text(): string | undefined {
    const values = this.ownNode('value')?.values() ?? [];
    const flaw = values.find((value) => value instanceof Refusal);
    if (flaw) return this.refuse(flaw);
    const texts = values.map(scalarText).filter((text) => text !== undefined && !isBlankText(text));
    return texts.every((text) => text === texts[0]) ? texts[0] : this.refuse(CONFLICT);
  }

  raw(): unknown {
    const value = this.ownNode('keys')?.raw(this.run.limits, (flaw) => this.refuse(flaw));
    return this.failed ? undefined : value;
  }

  keys(): string[] {
    const beside = this.slot.role === 'item' ? this.scope() : this.neighbourhood();
    return [...new Set(beside.flatMap((node) => node.keys()))];
  }

  bind<B extends BinderLike>(binder: B, options?: BindOptions): MaybePromise<Bound<B> | undefined> {
    return this.bindPart(this.slot.planner.plan(binder, options)) as MaybePromise<Bound<B> | undefined>;
  }

  bindDefault<T>(options?: { into?: T }): MaybePromise<T | undefined> {
    const into = isObject(options?.into) ? options.into : undefined;
    return this.bindPart(this.slot.planner.planDefault(), into) as MaybePromise<T | undefined>;
  }

  fail(message: string, { code = 'invalid_value', key }: { code?: string; key?: string } = {}): undefined {
    if (key === undefined) {
      this.record(code, message);
      this.failed = true;
    } else {
      const { source } = this.run.locate(key);
      this.run.state.record({ key, source, code, message }, { position: this.path() });
      this.partFailed = true;
    }
    return undefined;
  }

  private bindPart(slot: Slot, into?: object): MaybePromise<unknown> {
    // An item has no keys beside it, so a name is looked up inside it.
    const isInside = this.slot.role === 'item' && slot.role !== 'item';
    const part = isInside
      ? this.child(slot, 0)
      : this.sibling(slot, slot.role === 'item' ? this.node : undefined);
    part.existing = into;
    return andThen(part.resolve(), (value) => {
      this.partFailed ||= part.failed;
      return value;
    });
  }

  private complete(bound: unknown): MaybePromise<unknown> {
    if (this.failed) return undefined;
    const { makeDefault, check, role, binder } = this.slot;
    let value = bound === undefined && makeDefault ? makeDefault() : bound;
    if (value === undefined && role === 'parameter' && binder.shape.kind === 'list') value = [];
    return check ? check.run(value, this, bound !== undefined) : value;
  }

  private rivalsAgree(): boolean {
    const text = this.node && soleText(this.node);
    return text !== undefined && this.rivals!.every((rival) => soleText(rival) === text);
  }

  /** The node of a custom binder, which for a bare parameter depends on what the binder asks for. */
  private ownNode(want: Whole): ValueNode | undefined {
    if (!this.isBare || this.slot.binder.shape.kind !== 'custom') return this.node;
    this.node = undefined;
    this.findWhole(want);
    this.reportUnreadable();
    this.failed ||= this.unreadable !== undefined;
    return this.node;
  }
}
