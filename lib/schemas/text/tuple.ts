import { ScalarBinder } from '../../binders/scalars/scalar.js';
import type { Limits } from '../../core/limits.js';
import { andThen, mapAll, type MaybePromise } from '../../core/maybe-async.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { PlannedBinder, Schema, ValuePlan } from '../../engine/value-plan.js';
import { Refusal } from '../../errors/refusal.js';
import type { ItemRules, ValueNode } from '../../sources/nodes/value-node.js';
import { reportMissing } from '../../validation/required.js';

/** A list whose items each have a binder of their own, and keep their positions even when blank. */
export class TupleBinder implements PlannedBinder, ItemRules {
  readonly takes = 'items';
  readonly typeName = 'list';
  readonly keepEscaped = false;
  readonly takesSingle = false;
  readonly keepsBlank = true;
  readonly splitsIndexed = false;
  readonly splitsJsonStrings = false;
  readonly parts: readonly ValuePlan[];

  /** `item` binds what follows the `leading` ones. */
  constructor(
    readonly leading: readonly ValuePlan[],
    readonly item: ValuePlan,
    private readonly separator: string | undefined,
    private readonly minItems: number,
  ) {
    this.parts = [...leading, item];
  }

  split(text: string): string[] | undefined {
    const holdsNoComma = ({ binder }: ValuePlan): boolean =>
      binder instanceof ScalarBinder && (binder.form.splitsOnCommas?.(text) ?? false);
    if (this.separator === undefined && !this.leading.every(holdsNoComma)) return undefined;
    return text.split(this.separator ?? ',').map((piece) => piece.trim());
  }

  isItemKey(): boolean {
    return false;
  }

  itemsIn(node: ValueNode, limits: Limits): ValueNode[] | Refusal {
    return node.items(this, limits);
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    const { node } = binding;
    if (!node || node.isBlank()) return undefined;
    if (node.isNull()) return null;
    if (binding.refuseIfTooDeep()) return undefined;
    const nodes = this.itemsIn(node, binding.limits);
    if (nodes instanceof Refusal) return binding.refuseShape(nodes);
    const items = mapAll(nodes, (own, at) =>
      binding.readPart(binding.child(this.leading[at] ?? this.item, at, own)),
    );
    return andThen(items, (values) => {
      if (binding.failed) return undefined;
      // `z.coerce` would turn a missing item into a value, so we report it here.
      const missing = this.leading.slice(0, this.minItems).findIndex((_plan, at) => values[at] === undefined);
      if (missing === -1) return values.slice(0, values.findLastIndex((value) => value !== undefined) + 1);
      reportMissing(binding.beneath(String(missing), 'item', missing), {});
      return void (binding.failed = true);
    });
  }

  describe(): Schema {
    return { type: 'array', items: {} };
  }
}
