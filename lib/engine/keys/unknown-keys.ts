import { Refusal } from '../../errors/refusal.js';
import { KeyNames } from '../../sources/keys/key-names.js';
import { joinKey } from '../../sources/keys/key-syntax.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import type { KeyUsage, RequestBinding } from '../request-binding.js';
import { nearest } from './nearest-name.js';

export function unknownKey(key: string, suggestion?: string): Refusal {
  if (key === '') return new Refusal('valueWithoutKey');
  return suggestion === undefined ? new Refusal('unknownKey') : new Refusal('misspeltKey', { suggestion });
}

/** Marks the keys that Nest's own decorators read, since they are not unknown. */
export function markKeysReadByNest({ plan, sources }: RequestBinding, { reads }: KeyUsage): void {
  for (const { source, name } of plan.nestParameters) {
    if (name === undefined) sources.root(source)?.takeUnread(reads);
    else sources.root(source)?.child(new KeyNames([name]), reads);
  }
}

/** The names of all of the handler's parameters. */
export function parameterNames({ plan }: RequestBinding): string[] {
  return [
    ...plan.parameters.flatMap(({ names }) => names?.all ?? []),
    ...plan.nestParameters.flatMap(({ name }) => name ?? []),
  ];
}

/** Reports each query or body key that nothing has read. Call it once all parameters are bound. */
export function checkUnknownKeys(requestBinding: RequestBinding): void {
  const { keyUsage } = requestBinding;
  if (!keyUsage) return;
  const { reads, opened, lastChecks } = keyUsage;
  const namesReadByNest = requestBinding.plan.nestParameters.flatMap(({ name }) => name ?? []);
  markKeysReadByNest(requestBinding, keyUsage);
  for (const check of lastChecks) check(namesReadByNest);
  const { defaultSources } = requestBinding.settings;
  const names = requestBinding.plan.rejectsUnknownKeys ? ['query', 'body'] : [];
  const roots = requestBinding.roots({ names, isDefault: false }).map((node) => ({
    node,
    plans: requestBinding.plan.parameters.filter(({ from = defaultSources }) =>
      from.names.includes(node.source.name),
    ),
  }));
  const containers = [...roots, ...opened].filter(({ node }) => ['query', 'body'].includes(node.source.name));

  const knownIn = (container: ValueNode): string[] =>
    containers
      .filter(({ node }) => node === container)
      .flatMap(({ plans }) => plans.flatMap(({ names }) => names?.all ?? []))
      .concat(container.parent ? [] : namesReadByNest);

  for (const { node } of containers) {
    const unread = node.takeUnread(reads);
    const known = unread.length > 0 ? knownIn(node) : [];
    for (const name of unread) {
      if (requestBinding.state.isFull) return;
      const suggestion = nearest(name, known);
      const key = joinKey(node.key, name);
      requestBinding.state.refuse(
        unknownKey(key, suggestion && joinKey(node.key, suggestion)),
        key,
        node.source.name,
      );
    }
  }
}
