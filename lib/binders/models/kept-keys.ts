import type { Properties } from '../../core/values.js';
import { holdsOnlyFiles } from '../../engine/uploads.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import { type PlannedBinder, takesProperties, type ValuePlan } from '../../engine/value-plan.js';
import { CONFLICT, overLimit } from '../../errors/refusal.js';
import { foldName } from '../../sources/keys/key-names.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import type { Matching, Source } from '../../sources/source.js';

/** For a model that keeps unknown keys: which of those keys must not be copied onto it. */
export interface KeptKeys {
  /** Keys that name one of its methods or accessors are not copied. */
  readonly prototype: object;
  /** The names of the properties that are bound normally. */
  readonly bound: ReadonlySet<string>;
  /** The properties that clients may not write, in the spelling of `foldName`. */
  readonly closed: ReadonlySet<string>;
  /** Converts the values of the kept keys. Without it, they are copied as they were sent. */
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

/** The nodes whose unknown keys go to this model. If it is flattened, the keys with no prefix go to its parent. */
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
      if (!isOpen(name, node.source) || (!values && holdsOnlyFiles(node))) continue;
      const value = values
        ? binding.child(values, model.parts.length, node).read()
        : node.raw(limits, (flaw) => binding.errors.addRefusal(flaw, node));
      if (kept.has(name) && kept.get(name) !== value) binding.errors.addRefusal(CONFLICT, node);
      else if (value !== undefined) kept.set(name, (instance[name] = value));
    }
  }
}
