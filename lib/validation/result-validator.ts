import type { ResultValidator } from '../binders/custom.js';
import { type MaybePromise, type Pending, track, whenDone } from '../core/maybe-async.js';
import { type Class, isObject, isPlainObject } from '../core/values.js';
import type { DeferredModels, ValueBinding } from '../engine/value-binding.js';
import type { InstanceValidator } from './instance-validator.js';

function classOf(value: object): Class | undefined {
  const type: unknown = isPlainObject(value) ? undefined : Object.getPrototypeOf(value).constructor;
  return typeof type === 'function' ? (type as Class) : undefined;
}

/** Finds and validates the models in a value that user code made. */
class ResultWalk {
  private readonly seen = new Set<object>();
  private pending: Pending;

  constructor(
    private readonly validatorFor: (type: Class) => InstanceValidator,
    private readonly deferred: DeferredModels,
  ) {}

  start(value: unknown, binding: ValueBinding): MaybePromise<unknown> {
    this.visit(value, () => binding);
    return whenDone(this.pending);
  }

  private visit(value: unknown, bindingOf: () => ValueBinding): void {
    if (!isObject(value) || value instanceof Date || ArrayBuffer.isView(value) || this.seen.has(value)) {
      return;
    }
    this.seen.add(value);
    const bound = this.deferred.get(value);
    this.deferred.delete(value);
    const binding = bound?.binding ?? bindingOf();
    if (binding.location.depth > binding.limits.maxDepth || binding.state.isFull) return;

    if (Array.isArray(value) || value instanceof Set || value instanceof Map) {
      const entries = value instanceof Map ? [...value] : [...value].entries();
      let position = 0;
      for (const [label, item] of entries) {
        const at = position++;
        this.visit(item, () => binding.beneath(String(label), 'item', at));
      }
      return;
    }

    const type = classOf(value);
    const validator =
      (bound?.validator as InstanceValidator | undefined) ?? (type && this.validatorFor(type));
    binding.deferred ??= this.deferred;
    if (validator) {
      this.pending = track(this.pending, validator.validate(value, binding, bound?.outcomes ?? new Map()));
    }
    for (const { property, plan, position, rules, isComputed } of validator?.properties ?? []) {
      const member = isComputed && !rules.isNested ? undefined : value[property];
      if (isObject(member) && rules.conditionsPass(member, value)) {
        this.visit(member, () => binding.child(plan, position));
      }
    }
    // An instance's undeclared properties could lead anywhere, so we only search them for models that we bound.
    for (const name of Object.keys(value)) {
      const isDeclared = validator?.properties.some(({ property }) => property === name);
      if (!isDeclared && (!type || this.deferred.size > 0)) {
        this.visit(value[name], () => binding.beneath(name, 'name', 0));
      }
    }
  }
}

export function resultValidator(validatorFor: (type: Class) => InstanceValidator): ResultValidator {
  return (value, binding, deferred) =>
    isObject(value) ? new ResultWalk(validatorFor, deferred).start(value, binding) : undefined;
}
