import type { ResultValidator } from '../binders/custom.js';
import type { Field, Postponed } from '../binders/field.js';
import type { Slot } from '../binders/slot.js';
import { track, whenDone, type MaybePromise, type Pending } from '../maybe-async.js';
import { DataNode } from '../sources/data-node.js';
import { KeyNames } from '../sources/key-names.js';
import { objectSource } from '../sources/source.js';
import type { ValueNode } from '../sources/value-node.js';
import { isObject, isPlainObject, type Class } from '../values.js';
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
    private readonly postponed: Postponed,
  ) {}

  start(value: unknown, field: Field): MaybePromise<unknown> {
    this.visit(value, () => field);
    return whenDone(this.pending);
  }

  private visit(value: unknown, place: () => Field): void {
    if (!isObject(value) || value instanceof Date || ArrayBuffer.isView(value) || this.seen.has(value)) {
      return;
    }
    this.seen.add(value);
    const bound = this.postponed.get(value);
    this.postponed.delete(value);
    const field = bound?.field ?? place();
    if (field.depth > field.run.limits.maxDepth || field.run.state.isFull) return;

    if (Array.isArray(value) || value instanceof Set || value instanceof Map) {
      const entries = value instanceof Map ? [...value] : [...value].entries();
      let position = 0;
      for (const [label, item] of entries) {
        const at = position++;
        this.visit(item, () => beneath(field, String(label), 'item', at));
      }
      return;
    }

    const type = classOf(value);
    const validator =
      (bound?.validator as InstanceValidator | undefined) ?? (type && this.validatorFor(type));
    field.postponed ??= this.postponed;
    if (validator) this.pending = track(this.pending, validator.validate(value, field, bound?.gaps));
    for (const { property, slot, position, rules, isComputed } of validator?.properties ?? []) {
      const member = isComputed && !rules.isNested ? undefined : value[property];
      if (isObject(member) && rules.applyTo(member, value)) {
        this.visit(member, () => field.child(slot, position));
      }
    }
    // An instance's undeclared properties may lead anywhere, so they are searched only for models that we bound.
    for (const name of Object.keys(value)) {
      const isDeclared = validator?.properties.some(({ property }) => property === name);
      if (!isDeclared && (!type || this.postponed.size > 0)) {
        this.visit(value[name], () => beneath(field, name, 'name', 0));
      }
    }
  }
}

/** A field for a part of a value that user code made, with what was sent there if anything was. */
function beneath(field: Field, name: string, joint: 'name' | 'item', position: number): Field {
  const source = field.node?.source ?? objectSource(field.sourceName);
  const parent: ValueNode = field.node ?? new DataNode(source, undefined, field.key, 'name', undefined);
  const sent = joint === 'name' ? field.node?.child(KeyNames.literal(name)) : undefined;
  const slot: Slot = { ...field.slot, role: 'item', names: undefined, from: undefined, flatten: false };
  return field.child(slot, position, sent ?? new DataNode(source, parent, name, joint, undefined));
}

export function resultValidator(validatorFor: (type: Class) => InstanceValidator): ResultValidator {
  return (value, field, postponed) =>
    isObject(value) ? new ResultWalk(validatorFor, postponed).start(value, field) : undefined;
}
