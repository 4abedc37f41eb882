import { AS_SENT } from '../binders/as-sent.js';
import type { ModelPlan, PropertyPlan } from '../binders/models/model.js';
import type { ScalarBinder } from '../binders/scalars/scalar.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder, Schema, ValuePlan } from '../engine/value-plan.js';

/** Binds with one of several binders, which it picks by what was sent. */
export class ChoiceBinder implements PlannedBinder {
  readonly typeName = 'value';
  readonly takesNull = true;

  /** `all` is a function, since a recursive schema's binders do not exist yet when this is made. */
  constructor(
    readonly takes: 'properties' | 'anything',
    readonly all: () => readonly PlannedBinder[],
    readonly choose: (binding: ValueBinding) => PlannedBinder,
  ) {}

  get takesSuffixes(): boolean {
    return this.all().some((binder) => binder.takesSuffixes);
  }

  get parts(): ValuePlan[] {
    return this.all().flatMap(({ parts }) => parts);
  }

  read(binding: ValueBinding): unknown {
    if (this.takes === 'anything' && !binding.node) return undefined;
    return this.choose(binding).read(binding);
  }

  describe(): Schema {
    return {};
  }
}

/** For a union of several shapes: by the shape of what was sent. */
export function byShape(
  scalar: ScalarBinder<unknown> | undefined,
  list: PlannedBinder | undefined,
  object: PlannedBinder | undefined,
): ChoiceBinder {
  const all = [scalar ?? [], list ?? [], object ?? []].flat();
  return new ChoiceBinder(
    'anything',
    () => all,
    (binding) => {
      const node = binding.node!;
      if (node.isList()) return list ?? (node.hasKeys() ? object : scalar) ?? all[0];
      if (node.hasKeys()) return object ?? all[0];
      const standsForList = node.source.syntax !== 'json' && !scalar?.accepts(node, binding);
      return (standsForList ? list : undefined) ?? all[0];
    },
  );
}

/** For a schema with a fallback of its own: what does not convert reaches it as it was sent. */
export function orAsSent(scalar: ScalarBinder<unknown>): ChoiceBinder {
  return new ChoiceBinder(
    'anything',
    () => [scalar],
    (binding) => (scalar.accepts(binding.node!, binding) ? scalar : AS_SENT),
  );
}

/** For objects that no discriminator tells apart: the one whose required keys were all sent, or else all as one. */
export function byRequiredKeys(branches: readonly ModelPlan[], merged: PlannedBinder): ChoiceBinder {
  return new ChoiceBinder(
    'properties',
    () => [merged],
    (binding) => {
      const isSent = ({ plan, describe }: PropertyPlan): boolean =>
        !describe().required || binding.child(plan, 0).node !== undefined;
      const fitting = branches.filter(({ properties }) => properties.every(isSent));
      return fitting.length === 1 ? fitting[0] : merged;
    },
  );
}
