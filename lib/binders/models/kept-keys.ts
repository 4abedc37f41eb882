import type { Properties } from '../../core/values.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import { type PlannedBinder, takesProperties, type ValuePlan } from '../../engine/value-plan.js';
import { CONFLICT, overLimit } from '../../errors/refusal.js';
import { foldName } from '../../sources/keys/key-names.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import type { Matching, Source } from '../../sources/source.js';

/** What a model that keeps unknown keys must not have written from them. */
export interface KeptKeys {
  /** Has its methods and accessors. */
  readonly prototype: object;
  /** Its bound properties. A client's key for one may be another name. */
  readonly bound: ReadonlySet<string>;
  /** The names of its closed properties, folded. */
  readonly closed: ReadonlySet<string>;
  /** Converts their values at once. Without it, they stay as they were sent. */
  readonly values?: ValuePlan;
  /** A strict schema still takes the keys that match one of these. */
  readonly patterns?: readonly RegExp[];
}

function isReadBy(
  plan: ValuePlan,
  name: string,
  matching: Matching,
  within: readonly PlannedBinder[],
): boolean {
  const { names, binder, flatten } = plan;
  const heads = [names!, ...names!.paths.map(([first]) => first)];
  if (heads.some((head) => head.owns(name, matching))) return true;
  const isInside = (part: ValuePlan): boolean => isReadBy(part, name, matching, [...within, binder]);
  return flatten && takesProperties(plan) && !within.includes(binder) && binder.parts.some(isInside);
}

/** The nodes whose other keys are the model's. Those that a flattened model shares with its parent are the parent's. */
function ownNodes({ location, plan }: ValueBinding): readonly ValueNode[] {
  const nodes = plan.flatten ? [location.node ?? []].flat() : location.scope();
  const sources = location.from.isDefault ? ['query', 'body'] : ['query', 'body', 'route'];
  return nodes.filter(({ source }) => sources.includes(source.name));
}

/** Copies the keys that no property reads onto `instance`, as they were sent. */
export function keepUnknownKeys(
  model: PlannedBinder,
  { prototype, bound, closed, values }: KeptKeys,
  instance: Properties,
  binding: ValueBinding,
): void {
  const { limits } = binding;
  const isOpen = (name: string, { matching }: Source): boolean =>
    !(name in prototype || bound.has(name) || closed.has(foldName(name))) &&
    !model.parts.some((plan) => isReadBy(plan, name, matching, []));
  const kept = new Map<string, unknown>();

  for (const holder of ownNodes(binding)) {
    const nodes = holder.children('name');
    if (nodes.length > limits.maxItems) {
      return binding.errors.addRefusal(overLimit('maxItems', limits), holder);
    }
    for (const node of nodes) {
      const name = String(node.name);
      if (!isOpen(name, node.source)) continue;
      const value = values
        ? binding.child(values, model.parts.length, node).read()
        : node.raw(limits, (flaw) => binding.errors.addRefusal(flaw, node));
      if (kept.has(name) && kept.get(name) !== value) binding.errors.addRefusal(CONFLICT, node);
      else if (value !== undefined) kept.set(name, (instance[name] = value));
    }
  }
}
