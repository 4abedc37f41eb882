import { AS_SENT } from '../../binders/as-sent.js';
import { ModelPlan } from '../../binders/models/model.js';
import { UnionBinder } from '../../binders/models/one-of.js';
import type { ScalarBinder } from '../../binders/scalars/scalar.js';
import { cached, isObject } from '../../core/values.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { PlannedBinder } from '../../engine/value-plan.js';
import { Refusal } from '../../errors/refusal.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import { ChoiceBinder } from '../text/choice.js';
import { TupleBinder } from '../text/tuple.js';

/** One value inside a schema's input, traced back to the key under which the client sent it. */
export class TracedValue {
  private readonly inside = new Map<string, TracedValue>();
  private knownBinder: PlannedBinder | undefined;
  private items: ValueNode[] | undefined;
  private entries: Map<unknown, ValueNode> | undefined;

  constructor(
    readonly binding: ValueBinding,
    /** What the schema was given for it. */
    readonly value?: unknown,
    /** The schema does not allow it to be missing. */
    readonly isRequired: boolean = true,
  ) {}

  /** Its binder. For a union, that of the branch that the value seems to be meant for. */
  get binder(): PlannedBinder {
    return (this.knownBinder ??= this.branchOf(this.binding.plan.binder));
  }

  along(path: readonly PropertyKey[]): TracedValue {
    return path.reduce<TracedValue>((outer, step) => outer.at(step), this);
  }

  at(step: PropertyKey): TracedValue {
    return cached(this.inside, String(step), () => this.find(step));
  }

  private find(step: PropertyKey): TracedValue {
    const { binding } = this;
    const binder: PlannedBinder = this.binder;
    const name = String(step);
    const value = isObject(this.value) && Object.hasOwn(this.value, name) ? this.value[name] : undefined;
    const member =
      binder instanceof ModelPlan ? binder.properties.find(({ property }) => property === name) : undefined;
    if (member) {
      return new TracedValue(binding.child(member.plan, member.position), value, member.describe().required);
    }
    const tag = this.binder instanceof UnionBinder ? this.binder.tag : undefined;
    if (tag?.names!.name === name) return new TracedValue(binding.child(tag, -1), value);

    const position = typeof step === 'number' ? step : this.inside.size + binder.parts.length;
    const node = binder.item && this.itemAt(step);
    const plan = (binder instanceof TupleBinder ? binder.leading[position] : undefined) ?? binder.item;
    if (node && plan) return new TracedValue(binding.child(plan, position, node), value);
    // An issue's path may also lead into what a transform made, or be a name that the app chose.
    const part = binding.beneath(name, typeof step === 'number' ? 'item' : 'name', position);
    const kept = binder instanceof ModelPlan && value != null ? binder.keptKeys?.values : undefined;
    return new TracedValue(
      binding.child(kept ?? { ...part.plan, binder: AS_SENT, label: undefined }, position, part.node),
      value,
      (binder === AS_SENT || binder instanceof TupleBinder) && isObject(this.value),
    );
  }

  private branchOf(binder: PlannedBinder): PlannedBinder {
    const { binding } = this;
    if (binder instanceof ChoiceBinder) {
      return binder.takes === 'anything' && !binding.node ? AS_SENT : this.branchOf(binder.choose(binding));
    }
    if (!(binder instanceof UnionBinder)) return binder;
    const [sent] = binding.child(binder.tag, -1).node?.values() ?? [];
    const tag = (binder.tag.binder as ScalarBinder<string>).fromJson(sent, binding.limits);
    return binder.variants.get(tag!) ?? binder;
  }

  private itemAt(step: PropertyKey): ValueNode | undefined {
    const { binder, value } = this;
    const { node, limits, location } = this.binding;
    if (!node) return undefined;
    if (binder.takes === 'entries') {
      const keyStyle = location.isUnnamed && node.source.syntax !== 'json' ? 'name' : 'item';
      const entries = (): ValueNode[] =>
        binder.item!.binder.takes === 'value' ? node.leaves(keyStyle) : node.children(keyStyle);
      this.entries ??= new Map(entries().map((entry) => [entry.name, entry]));
      return this.entries.get(step);
    }
    if (!this.items) {
      const sent = binder.itemsIn!(node, limits);
      const all = sent instanceof Refusal ? [] : sent;
      const hasAll = binder instanceof TupleBinder || !Array.isArray(value) || value.length === all.length;
      this.items = hasAll ? all : all.filter((item) => !item.isEmpty());
    }
    return this.items[Number(step)];
  }
}
