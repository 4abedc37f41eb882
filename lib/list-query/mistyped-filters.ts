import { nearest } from '../engine/keys/nearest-name.js';
import { unknownKey } from '../engine/keys/unknown-keys.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { ValuePlan } from '../engine/value-plan.js';
import { Refusal } from '../errors/refusal.js';
import { foldName, KeyNames } from '../sources/keys/key-names.js';
import { joinKey, splitKey } from '../sources/keys/key-syntax.js';
import type { ReadLog } from '../sources/nodes/read-log.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import { operatorNamed } from './operators.js';

export const FILTER_PREFIX = 'filter';
const PREFIX = KeyNames.literal(FILTER_PREFIX);

/** Whether another parameter declares a key beneath `filter`, or all of it. */
function isDeclaredElsewhere(
  name: string,
  { plan: own, requestBinding }: ValueBinding,
  namesReadByNest: readonly string[],
): boolean {
  const others = requestBinding.plan.parameters
    .filter((plan) => plan !== own)
    .flatMap((plan) => (plan.names ? plan : plan.binder.parts));
  const declared = [...namesReadByNest, ...others.flatMap(({ names }) => names?.all ?? [])].map((key) =>
    splitKey(key).map(foldName),
  );
  return declared.some(
    ([first, second = foldName(name)]) => first === FILTER_PREFIX && second === foldName(name),
  );
}

function hasOperator(node: ValueNode, depthLeft: number): boolean {
  const isOperand = (child: ValueNode): boolean =>
    operatorNamed(String(child.name)) !== undefined || hasOperator(child, depthLeft - 1);
  return String(node.name).includes(':') || (depthLeft > 0 && node.children('name').some(isOperand));
}

/** Refuses keys that look like filters but name no field, because ignoring one would return every row. */
export function refuseMistypedFilters(
  binding: ValueBinding,
  fields: readonly ValuePlan[],
  reads: ReadLog,
  namesReadByNest: readonly string[],
): void {
  const names = fields.map(({ names }) => names!.name);
  const refuse = (node: ValueNode): void => {
    const [name, operator] = String(node.name).split(/:(.*)/s);
    const meant = nearest(name, names);
    const suggestion = meant && joinKey(joinKey(node.parent!.key, meant), operator ?? '', 'suffix');
    const listsFields = !meant && names.length > 0 && node.key !== '';
    const refusal = listsFields
      ? new Refusal('unknownFilter', { fields: names })
      : unknownKey(node.key, suggestion);
    binding.state.refuse(refusal, node.key, node.source.name, binding.location.path());
  };
  const isMeantAsFilter = (node: ValueNode): boolean =>
    hasOperator(node, binding.limits.maxDepth) ||
    nearest(String(node.name), node.hasKeys() ? [...names, FILTER_PREFIX] : names, 1) !== undefined;

  for (const holder of binding.location.scope()) {
    const prefixed = holder.child(PREFIX);
    for (const node of prefixed?.children('name') ?? []) {
      const name = String(node.name);
      const isField = fields.some(({ names }) => names!.owns(name, node.source.matching));
      if (!isField && !isDeclaredElsewhere(name.split(':')[0], binding, namesReadByNest)) refuse(node);
    }
    for (const node of holder.unread(reads)) {
      if (binding.state.isFull) return;
      const isPrefix = PREFIX.matches(String(node.name), node.source.matching);
      const isRefused = isPrefix ? !node.hasKeys() && !node.isEmpty() : isMeantAsFilter(node);
      if (isRefused) refuse(node);
      // Mark it as read, so that `unknownKeys: 'reject'` does not report it a second time.
      if (isRefused || isPrefix) holder.child(KeyNames.literal(String(node.name)), reads);
    }
  }
}
