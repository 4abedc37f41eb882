import type { Limits } from '../../core/limits.js';
import type { LocatedKey } from '../../errors/model-state.js';
import { Refusal } from '../../errors/refusal.js';
import { foldName, KeyNames } from '../../sources/keys/key-names.js';
import { splitKey } from '../../sources/keys/key-syntax.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import type { Matching } from '../../sources/source.js';
import type { RequestBinding } from '../request-binding.js';
import { ValueLocation } from '../value-location.js';
import { type PlannedBinder, takesProperties, type ValuePlan } from '../value-plan.js';

/** One step of a key through a plan: a declared value, or an item or key that the client chose. */
interface KeyStep {
  readonly identity: string;
  readonly plan?: ValuePlan;
  readonly label?: string;
}

/** If the key starts with one of a plan's names, returns the segments after that name. */
function afterName(plan: ValuePlan, segments: readonly string[], matching: Matching): string[] | undefined {
  const { names, role, target } = plan;
  for (const path of names ? [[names], ...names.paths] : []) {
    const rest = segments.slice(path.length);
    const last = segments[path.length - 1];
    if (last === undefined || !path.slice(0, -1).every((part, at) => part.matches(segments[at], matching))) {
      continue;
    }
    if (path.at(-1)!.matches(last, matching)) return rest;
    const operator = path.at(-1)!.suffixOf(last, matching);
    if (operator !== undefined) return [operator, ...rest];
  }
  return role === 'property' && segments[0] === target.property ? segments.slice(1) : undefined;
}

function stepsAmong(
  plans: readonly ValuePlan[],
  segments: readonly string[],
  within: PlannedBinder[] = [],
): KeyStep[] | undefined {
  for (const matching of ['exact', 'loose'] as const) {
    for (const plan of plans) {
      const rest = afterName(plan, segments, matching);
      if (rest) return [{ identity: plan.names!.name, plan }, ...stepsInside(plan, rest)];
    }
  }
  for (const plan of plans) {
    const { binder, names } = plan;
    const own = { identity: names?.name ?? '', plan };
    if (!names && binder.item) return [own, ...stepsInside(plan, segments)];
    // These models' keys may come without a prefix.
    if (!takesProperties(plan) || within.includes(binder) || (names && !plan.flatten && !plan.from)) continue;
    const inner = stepsAmong(binder.parts, segments, [...within, binder]);
    if (inner) return [own, ...inner];
  }
  return undefined;
}

function stepsInside(plan: ValuePlan, segments: readonly string[]): KeyStep[] {
  const { inner, item, parts } = plan.binder;
  const [label, ...rest] = segments;
  if (segments.length === 0) return [];
  if (inner) return stepsInside(inner, segments);
  if (item) return [{ identity: label, label, plan: item }, ...stepsInside(item, rest)];
  return (takesProperties(plan) ? stepsAmong(parts, segments) : undefined) ?? undeclared(segments);
}

function undeclared(segments: readonly string[]): KeyStep[] {
  return segments.map((label) => ({ identity: foldName(label), label }));
}

function nodeAt(
  label: string,
  parent: ValueNode,
  binder: PlannedBinder | undefined,
  limits: Limits,
): ValueNode | undefined {
  if (!binder?.itemsIn) return parent.child(KeyNames.literal(label));
  const items = binder.itemsIn(parent, limits);
  return items instanceof Refusal ? undefined : items.find(({ name }) => String(name) === label);
}

function follow(
  requestBinding: RequestBinding,
  steps: readonly KeyStep[],
): { node: ValueNode | undefined; source: string | undefined } {
  const { settings, limits } = requestBinding;
  let location: ValueLocation | undefined;
  let node: ValueNode | undefined;
  for (const [at, { plan, label }] of steps.entries()) {
    if (label !== undefined) {
      const parents = at === 0 ? requestBinding.roots(settings.defaultSources) : [node];
      node = parents
        .map((parent) => parent && nodeAt(label, parent, location?.plan.binder, limits))
        .find(Boolean);
    }
    if (!plan) continue;
    location = new ValueLocation(requestBinding, plan, location, 0, label === undefined ? undefined : node);
    if (location.isUnnamed && !takesProperties(plan)) {
      location.findInRoots(plan.binder.takes === 'items' ? 'items' : 'keys');
    }
    node = location.node;
  }
  return { node, source: node?.source.name ?? location?.sourceName };
}

/** Finds a key, under any of its spellings and aliases, in what was bound from a request. */
export function locateKey(requestBinding: RequestBinding, key: string): LocatedKey {
  const segments = splitKey(key, requestBinding.limits.maxDepth);
  const steps = stepsAmong(requestBinding.plan.parameters, segments) ?? undeclared(segments);
  return {
    identity: JSON.stringify(steps.map(({ identity }) => identity).filter(Boolean)),
    get source() {
      return follow(requestBinding, steps).source ?? 'request';
    },
    attemptedValue: () => follow(requestBinding, steps).node?.raw(requestBinding.limits),
  };
}
