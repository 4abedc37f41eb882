import type { MaybePromise } from '../core/maybe-async.js';
import { isRecord, setClientKey } from '../core/values.js';
import { markKeysReadByNest } from '../engine/keys/unknown-keys.js';
import type { ValueBinding } from '../engine/value-binding.js';
import { KeyNames } from '../sources/keys/key-names.js';
import { type DataNode, UnreadableNode } from '../sources/nodes/data-node.js';
import { ReadLog } from '../sources/nodes/read-log.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import { isOneJsonValue } from './json/json-input.js';

/*
 * An object schema on a parameter with no name reads the top-level keys of its sources. It may have several
 * sources, and it shares their keys with the handler's other parameters.
 */

/** The JSON body, if no other source has anything for the schema. */
export function jsonBodyFor(
  { location, plan, requestBinding }: ValueBinding,
  looksAtAllKeys: boolean,
): DataNode | undefined {
  const scope = location.scope();
  const json = scope.find(isOneJsonValue);
  const { isDefault } = location.from;
  // A body that is a list or a single value may be meant for another parameter.
  if (!json || (!json.record && isDefault && requestBinding.plan.takesBodyAsValue)) return undefined;
  const addsKeys = (other: ValueNode): boolean =>
    other instanceof UnreadableNode ||
    (looksAtAllKeys && !(isDefault && other.source.name === 'route')) ||
    plan.binder.parts.some(({ names }) => other.child(names!));
  return scope.some((other) => other !== json && addsKeys(other)) ? undefined : json;
}

/** The keys that the handler's other parameters have among their names. */
function keysNamedByOthers({ plan, requestBinding }: ValueBinding, holders: readonly ValueNode[]): ReadLog {
  const { parameters, nestParameters } = requestBinding.plan;
  const others = parameters.filter((other) => other !== plan);
  const reads = new ReadLog();
  for (const holder of holders) {
    const { name: source } = holder.source;
    const plans = others.filter(({ from }) => from?.names.includes(source) ?? true);
    for (const { names } of plans.flatMap((other) => (other.names ? other : other.binder.parts))) {
      if (names) holder.child(names, reads);
    }
    for (const own of nestParameters) {
      if (own.source === source && own.name) holder.child(new KeyNames([own.name]), reads);
    }
  }
  return reads;
}

/**
 * A strict schema must see the keys that it does not declare, except those that another parameter reads. This
 * returns `input` with exactly those keys. A schema that `keepsKeys` has read them all itself.
 */
export function withUnreadKeys(
  input: unknown,
  binding: ValueBinding,
  keepsKeys: boolean,
): MaybePromise<unknown> {
  const { location, plan, requestBinding } = binding;
  const { keyUsage, limits } = requestBinding;
  if (!keyUsage || (input !== undefined && !isRecord(input))) return input;
  const holders = location.scope().filter(({ source }) => source.name === 'query' || source.name === 'body');
  const isStray = (key: string): boolean => !plan.binder.parts.some(({ names }) => names!.owns(key, 'loose'));
  const reads = keepsKeys ? keysNamedByOthers(binding, holders) : keyUsage.reads;
  const unread = (): ValueNode[] => holders.flatMap((holder) => holder.unread(reads));

  const settle = (): unknown => {
    markKeysReadByNest(requestBinding, keyUsage);
    const strays = unread().filter(({ name }) => isStray(String(name)));
    if (input === undefined && strays.length === 0) return undefined;
    const names = new Set(strays.map(({ name }) => name));
    const result = Object.fromEntries(
      Object.entries(input ?? {}).filter(([key]) => names.has(key) || !isStray(key)),
    );
    for (const node of strays) {
      if (!Object.hasOwn(result, node.name)) setClientKey(result, String(node.name), node.raw(limits));
    }
    return result;
  };
  // The parameters after this one have yet to look up their keys.
  const waits = !keepsKeys && requestBinding.plan.parameters.length > 1 && unread().length > 0;
  return waits ? Promise.resolve().then(settle) : settle();
}
