import type { ExecutionContext } from '@nestjs/common';
import { andThen, type MaybePromise } from '../core/maybe-async.js';
import type { BindingRequest } from '../core/request.js';
import { isBlankText, isObject } from '../core/values.js';
import type { ModelState } from '../errors/model-state.js';
import { CONFLICT, Refusal } from '../errors/refusal.js';
import type { RootPart, ValueNode } from '../sources/nodes/value-node.js';
import type { BinderLike, BindingTarget, BindOptions, Bound, ValidationContext } from './binder.js';
import { scalarText, type ValueBinding } from './value-binding.js';
import type { ValuePlan } from './value-plan.js';

/** The public view of a `ValueBinding`, for custom binders, validators and locale functions. */
export class ValueContext implements ValidationContext {
  constructor(
    readonly binding: ValueBinding,
    readonly model: object | undefined = undefined,
  ) {}

  get name(): string | undefined {
    return this.binding.plan.names?.name;
  }

  get target(): BindingTarget {
    return this.binding.plan.target;
  }

  get request(): BindingRequest {
    return this.binding.requestBinding.request;
  }

  get executionContext(): ExecutionContext {
    const { requestBinding } = this.binding;
    return (requestBinding.executionContext ??= requestBinding.settings.contextFor(this.request));
  }

  get modelState(): ModelState {
    return this.binding.state;
  }

  text(): string | undefined {
    const values = this.ownNode('value')?.values() ?? [];
    const flaw = values.find((value) => value instanceof Refusal);
    if (flaw) return this.binding.refuse(flaw);
    const texts = values.map(scalarText).filter((text) => text !== undefined && !isBlankText(text));
    return texts.every((text) => text === texts[0]) ? texts[0] : this.binding.refuse(CONFLICT);
  }

  raw(): unknown {
    const { binding } = this;
    const value = this.ownNode('keys')?.raw(binding.limits, (flaw) => binding.refuse(flaw));
    return binding.failed ? undefined : value;
  }

  keys(): string[] {
    const { plan, location } = this.binding;
    const beside = plan.role === 'item' ? location.scope() : location.containers();
    return [...new Set(beside.flatMap((node) => node.keys()))];
  }

  bind<B extends BinderLike>(binder: B, options?: BindOptions): MaybePromise<Bound<B> | undefined> {
    return this.bindPart(this.binding.plan.planner.plan(binder, options)) as MaybePromise<
      Bound<B> | undefined
    >;
  }

  bindDefault<T>(options?: { into?: T }): MaybePromise<T | undefined> {
    const into = isObject(options?.into) ? options.into : undefined;
    return this.bindPart(this.binding.plan.planner.planDefault(), into) as MaybePromise<T | undefined>;
  }

  fail(message: string, { code = 'invalid_value', key }: { code?: string; key?: string } = {}): undefined {
    const { binding } = this;
    const source = key === undefined ? undefined : binding.requestBinding.locate(key).source;
    binding.errors.add(code, message, { key, source });
    binding[key === undefined ? 'failed' : 'partFailed'] = true;
    return undefined;
  }

  private bindPart(plan: ValuePlan, into?: object): MaybePromise<unknown> {
    const { binding } = this;
    // An item has no sibling keys, so a name is looked up inside it.
    const isInside = binding.plan.role === 'item' && plan.role !== 'item';
    const part = isInside ? binding.child(plan, 0) : binding.sibling(plan);
    part.existing = into;
    return andThen(part.resolve(), (value) => {
      binding.partFailed ||= part.failed;
      return value;
    });
  }

  /** Returns the value's node. For a parameter with no name, that depends on what its custom binder asks for. */
  private ownNode(want: RootPart): ValueNode | undefined {
    const { binding } = this;
    const { location } = binding;
    if (!location.isUnnamed || binding.plan.binder.takes !== 'custom') return location.node;
    location.node = undefined;
    location.findInRoots(want);
    binding.errors.addUnreadableSources();
    binding.failed ||= location.unreadable.length > 0;
    return location.node;
  }
}
