import type { StandardSchemaV1 } from '@standard-schema/spec';
import { AS_SENT } from '../binders/as-sent.js';
import { ModelPlan } from '../binders/models/model.js';
import { UnionBinder } from '../binders/models/one-of.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder } from '../engine/value-plan.js';
import { clip } from '../errors/messages.js';
import { Refusal } from '../errors/refusal.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import { reportMissing } from '../validation/required.js';
import { cached, isObject, type Properties } from '../values.js';
import { ChoiceBinder } from './choice.js';
import { TupleBinder } from './tuple.js';
import type { Vendor } from './vendors.js';

/** One value inside a schema's input, traced back to what the client sent. */
class Traced {
  private readonly inside = new Map<string, Traced>();
  private nodes: ValueNode[] | undefined;

  constructor(
    readonly binding: ValueBinding,
    readonly value: unknown,
    /** Nothing may stand in for it. */
    readonly isRequired: boolean = true,
  ) {}

  at(step: PropertyKey): Traced {
    return cached(this.inside, String(step), () => this.find(step));
  }

  private find(step: PropertyKey): Traced {
    const { binding } = this;
    const name = String(step);
    const value = isObject(this.value) && Object.hasOwn(this.value, name) ? this.value[name] : undefined;
    const binder = this.chosen(binding.plan.binder);
    const member =
      binder instanceof ModelPlan ? binder.properties.find(({ property }) => property === name) : undefined;
    if (member) {
      return new Traced(binding.child(member.plan, member.position), value, member.describe().required);
    }

    const position = typeof step === 'number' ? step : this.inside.size + binder.parts.length;
    const node = binder.item && this.itemNamed(step, binder);
    const plan = (binder instanceof TupleBinder ? binder.leading[position] : undefined) ?? binder.item;
    if (node && plan) return new Traced(binding.child(plan, position, node), value);
    // An issue's path may also lead into what a transform made, or be a name of the app's choosing.
    const isRequired = binder === AS_SENT && isObject(this.value);
    const part = binding.beneath(name, typeof step === 'number' ? 'item' : 'name', position);
    return new Traced(
      binding.child({ ...part.plan, binder: AS_SENT, label: undefined }, position, part.node),
      value,
      isRequired,
    );
  }

  private chosen(binder: PlannedBinder): PlannedBinder {
    if (binder instanceof ChoiceBinder) {
      return binder.takes === 'anything' && !this.binding.node
        ? AS_SENT
        : this.chosen(binder.choose(this.binding));
    }
    if (!(binder instanceof UnionBinder) || !isObject(this.value)) return binder;
    return binder.variants.get(String(this.value[binder.tag.names!.name])) ?? binder;
  }

  private itemNamed(step: PropertyKey, binder: PlannedBinder): ValueNode | undefined {
    const { node, limits, location } = this.binding;
    if (!node) return undefined;
    if (binder.takes === 'entries') {
      this.nodes ??= node.children(location.isBare && node.source.syntax !== 'json' ? 'name' : 'item');
      return this.nodes.find(({ name }) => name === step);
    }
    if (!this.nodes) {
      const sent = binder.itemsIn!(node, limits);
      const all = sent instanceof Refusal ? [] : sent;
      const hasAll =
        binder instanceof TupleBinder || !Array.isArray(this.value) || this.value.length === all.length;
      this.nodes = hasAll ? all : all.filter((item) => !item.isEmpty());
    }
    return this.nodes[Number(step)];
  }
}

function isWithin(inner: string, outer: string): boolean {
  return outer === '' || (inner.startsWith(outer) && /^$|^[.[:]/.test(inner.slice(outer.length)));
}

function report({ binding, value, isRequired }: Traced, message: string, isUnknown: boolean): void {
  const { errors, location } = binding;
  if (isUnknown) errors.add('unknown_key', `${location.key} is not a known key`);
  else if (value == null && isRequired) reportMissing(binding, {});
  else errors.add('schema_violation', `${location.subject}: ${clip(message)}`);
}

/**
 * Records a schema's issues under the client's keys. `failedKeys` did not convert, so
 * what the schema says of them, or of what holds them, is no news.
 */
export function reportIssues(
  issues: readonly StandardSchemaV1.Issue[],
  {
    binding,
    input,
    vendor,
    failedKeys,
  }: { binding: ValueBinding; input: unknown; vendor: Vendor; failedKeys: readonly string[] },
): void {
  const root = new Traced(binding, input);
  for (const issue of issues) {
    if (binding.state.isFull) return;
    const path = Array.from(issue.path ?? [], (step) => (isObject(step) ? step.key : step) as PropertyKey);
    const unknown = vendor.unknownKeys(issue as unknown as Properties, path);
    for (const steps of unknown ?? [path]) {
      const traced = steps.reduce<Traced>((outer, step) => outer.at(step), root);
      const key = failedKeys.length > 0 ? traced.binding.location.key : '';
      const isKnown = failedKeys.some((failed) => isWithin(failed, key) || isWithin(key, failed));
      if (!isKnown) report(traced, issue.message, unknown !== undefined);
    }
  }
}
