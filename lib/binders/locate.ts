import type { LocatedKey } from '../errors/model-state.js';
import { Refusal } from '../errors/refusal.js';
import { foldName, KeyNames } from '../sources/key-names.js';
import { splitKey } from '../sources/key-syntax.js';
import type { Matching } from '../sources/source.js';
import type { ValueNode } from '../sources/value-node.js';
import { Field } from './field.js';
import type { Run } from './run.js';
import { isModelLike, slotsIn, type Shape, type Slot } from './slot.js';

/** One step of a key through a plan: a declared value, or an item or key that the client chose. */
interface Step {
  readonly identity: string;
  readonly slot?: Slot;
  readonly label?: string;
}

/** The segments that are left after one of a slot's names, if the key starts with one. */
function afterName(slot: Slot, segments: readonly string[], matching: Matching): string[] | undefined {
  const { names, role, target } = slot;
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
  return role === 'member' && segments[0] === target.property ? segments.slice(1) : undefined;
}

function stepsAmong(
  slots: readonly Slot[],
  segments: readonly string[],
  within: Shape[] = [],
): Step[] | undefined {
  for (const matching of ['exact', 'loose'] as const) {
    for (const slot of slots) {
      const rest = afterName(slot, segments, matching);
      if (rest) return [{ identity: slot.names!.name, slot }, ...stepsInside(slot.binder.shape, rest)];
    }
  }
  for (const slot of slots) {
    const { shape } = slot.binder;
    const own = { identity: slot.names?.name ?? '', slot };
    if (!slot.names && (shape.kind === 'list' || shape.kind === 'dictionary')) {
      return [own, ...stepsInside(shape, segments)];
    }
    // These models' keys may come without a prefix.
    if (!isModelLike(shape) || within.includes(shape) || (slot.names && !slot.flatten && !slot.from)) {
      continue;
    }
    const inner = stepsAmong(slotsIn(shape), segments, [...within, shape]);
    if (inner) return [own, ...inner];
  }
  return undefined;
}

function stepsInside(shape: Shape, segments: readonly string[]): Step[] {
  if (segments.length === 0) return [];
  if (shape.kind === 'json' || shape.kind === 'transformed') {
    return stepsInside(shape.inner.binder.shape, segments);
  }
  if (shape.kind === 'list' || shape.kind === 'dictionary') {
    const [label, ...rest] = segments;
    const [slot] = slotsIn(shape);
    return [{ identity: label, label, slot }, ...stepsInside(slot.binder.shape, rest)];
  }
  return (isModelLike(shape) ? stepsAmong(slotsIn(shape), segments) : undefined) ?? undeclared(segments);
}

function undeclared(segments: readonly string[]): Step[] {
  return segments.map((label) => ({ identity: foldName(label), label }));
}

function nodeAt(
  label: string,
  parent: ValueNode | undefined,
  shape: Shape | undefined,
  run: Run,
): ValueNode | undefined {
  if (shape?.kind === 'dictionary') return parent?.children('item').find(({ name }) => name === label);
  if (shape?.kind !== 'list') return parent?.child(KeyNames.literal(label));
  const items = parent?.items(shape.rules, run.limits);
  return items instanceof Refusal ? undefined : items?.find(({ name }) => String(name) === label);
}

function follow(
  run: Run,
  steps: readonly Step[],
): { node: ValueNode | undefined; source: string | undefined } {
  let field: Field | undefined;
  let node: ValueNode | undefined;
  for (const [at, { slot, label }] of steps.entries()) {
    if (label !== undefined) {
      const parents = at === 0 ? run.roots(run.settings.defaultSources) : [node];
      node = parents.map((parent) => nodeAt(label, parent, field?.slot.binder.shape, run)).find(Boolean);
    }
    if (!slot) continue;
    field = new Field(run, slot, field, 0, label === undefined ? undefined : node);
    if (field.isBare && !isModelLike(slot.binder.shape)) {
      field.findWhole(slot.binder.shape.kind === 'list' ? 'items' : 'keys');
    }
    node = field.node;
  }
  return { node, source: node?.source.name ?? field?.sourceName };
}

/** Finds a key, under any of its spellings and aliases, in what a run has bound. */
export function locateKey(run: Run, key: string): LocatedKey {
  const segments = splitKey(key, run.limits.maxDepth);
  const steps = stepsAmong(run.plan.parameters, segments) ?? undeclared(segments);
  return {
    identity: JSON.stringify(steps.map(({ identity }) => identity).filter(Boolean)),
    get source() {
      return follow(run, steps).source ?? 'request';
    },
    attemptedValue: () => follow(run, steps).node?.raw(run.limits),
  };
}
