import { AS_SENT } from '../../binders/as-sent.js';
import type { ModelPlan, PropertyPlan } from '../../binders/models/model.js';
import { ScalarBinder } from '../../binders/scalars/scalar.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { PlannedBinder, Schema, ValuePlan } from '../../engine/value-plan.js';
import { refusesStandIn, UNCONVERTED } from '../stand-ins.js';

/** Binds with one of several binders, which it picks by what was sent. */
export class ChoiceBinder implements PlannedBinder {
  readonly typeName = 'value';
  readonly takesNull = true;

  constructor(
    readonly takes: 'properties' | 'anything',
    readonly branches: readonly PlannedBinder[],
    readonly choose: (binding: ValueBinding) => PlannedBinder,
    private readonly alwaysTakesSuffixes: boolean = false,
  ) {}

  get takesSuffixes(): boolean {
    return this.alwaysTakesSuffixes || this.branches.some((binder) => binder.takesSuffixes);
  }

  get parts(): ValuePlan[] {
    return this.branches.flatMap(({ parts }) => parts);
  }

  read(binding: ValueBinding): unknown {
    if (this.takes === 'anything' && !binding.node) return undefined;
    return this.choose(binding).read(binding);
  }

  describe(): Schema {
    return {};
  }
}

/** For a union of a scalar, a list and an object: picks the binder by the shape of what was sent. */
export function byShape(
  scalar: ScalarBinder<unknown> | undefined,
  list: PlannedBinder | undefined,
  object: PlannedBinder | undefined,
): ChoiceBinder {
  const all = [scalar ?? [], list ?? [], object ?? []].flat();
  return new ChoiceBinder('anything', all, (binding) => {
    const node = binding.node!;
    if (node.isList()) return list ?? (node.hasKeys() ? object : scalar) ?? all[0];
    if (node.hasKeys()) return object ?? all[0];
    const standsForList = node.source.syntax !== 'json' && !scalar?.accepts(node, binding);
    return (standsForList ? list : undefined) ?? all[0];
  });
}

/** For a schema with `.catch()`. If the value does not convert, the schema gets something that it refuses. */
export function withFallback(scalar: ScalarBinder<unknown>): PlannedBinder {
  if (!refusesStandIn(scalar)) return scalar;
  const refused: PlannedBinder = { ...AS_SENT, read: () => UNCONVERTED };
  const other = scalar.form.refusesNull ? refused : AS_SENT;
  return new ChoiceBinder('anything', [scalar], (binding) =>
    scalar.accepts(binding.node!, binding) ? scalar : other,
  );
}

/**
 * For objects that no one key tells apart. It converts with the only branch that fits the keys that were sent, or
 * else with all branches as one. The schema still decides which branch the value belongs to.
 */
export function byKeys(
  branches: readonly ModelPlan[],
  strict: ReadonlySet<ModelPlan>,
  merged: PlannedBinder,
): ChoiceBinder {
  return new ChoiceBinder('properties', [merged], (binding) => {
    const fits = ({ plan, describe }: PropertyPlan): boolean => {
      const own = binding.child(plan, 0);
      if (!own.node || (own.node.isBlank() && !plan.isNullable)) return !describe().required;
      return !(plan.binder instanceof ScalarBinder) || plan.binder.accepts(own.node, own);
    };
    const sent = merged.parts.filter((plan) => binding.child(plan, 0).node?.isBlank() === false);
    const declaresAll = ({ parts }: ModelPlan): boolean =>
      sent.every(({ names }) => parts.some((own) => own.names!.name === names!.name));
    const fitting = branches.filter(
      (branch) => branch.properties.every(fits) && (!strict.has(branch) || declaresAll(branch)),
    );
    return fitting.length === 1 ? fitting[0] : merged;
  });
}
