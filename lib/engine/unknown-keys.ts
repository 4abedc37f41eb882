import { subjectOf } from '../errors/messages.js';
import { foldName } from '../sources/keys/key-names.js';
import { joinKey } from '../sources/keys/key-syntax.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import type { KeyUsage, RequestBinding } from './request-binding.js';

/** Edits between two names, where swapping neighbours is one edit. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, column) => column)];
  for (let i = 1; i <= a.length; i++) {
    rows.push([i]);
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      rows[i][j] = Math.min(
        rows[i - 1][j] + 1,
        rows[i][j - 1] + 1,
        rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
        swapped ? rows[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return rows[a.length][b.length];
}

function nearest(key: string, known: readonly string[]): string | undefined {
  const sent = foldName(key);
  let best: string | undefined;
  let fewest = Infinity;
  for (const name of known) {
    const folded = foldName(name);
    const allowed = Math.min(3, Math.ceil(folded.length / 3));
    const edits = Math.abs(folded.length - sent.length) > allowed ? Infinity : distance(sent, folded);
    if (edits <= allowed && edits < fewest && name !== key) [best, fewest] = [name, edits];
  }
  return best;
}

/** Records each query or body key that nothing has read. `stockNames` are read by Nest's own decorators. */
export function rejectUnknownKeys(
  requestBinding: RequestBinding,
  { reads, opened }: KeyUsage,
  stockNames: readonly string[],
): void {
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
      .concat(container.parent ? [] : stockNames);

  for (const { node } of containers) {
    const unread = node.takeUnread(reads);
    const known = unread.length > 0 ? knownIn(node) : [];
    for (const name of unread) {
      if (requestBinding.state.isFull) return;
      const key = joinKey(node.key, name);
      const source = node.source.name;
      const suggestion = nearest(name, known);
      const hint = suggestion === undefined ? '' : `; did you mean ${joinKey(node.key, suggestion)}?`;
      const problem =
        key === '' ? `${subjectOf(key, source)} has a value with no key` : `${key} is not a known key`;
      requestBinding.state.record({ key, source, code: 'unknown_key', message: problem + hint });
    }
  }
}
