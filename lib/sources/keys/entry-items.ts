import { isBlankText } from '../../core/values.js';
import { Refusal } from '../../errors/refusal.js';
import { childrenOf, type Entry, groupByName } from './entry.js';
import { compareIndices, isIndex } from './key-syntax.js';

/** The entries of one list item, and the index that the client gave it, if any. */
export interface EntryItem {
  readonly label?: string;
  readonly entries: Entry[];
}

export const NOT_NUMBERED: Refusal = new Refusal('numberedList');
const MIXED_STYLES = new Refusal('listInOneStyle');

export function isIndexEntry({ name, children }: Entry): boolean {
  return children === undefined && name.toLowerCase() === 'index';
}

/** The labels that `index` keys list, in their order. */
export function listedLabels(entries: readonly Entry[]): Set<string> | undefined {
  let labels: Set<string> | undefined;
  for (const entry of entries) {
    if (isIndexEntry(entry) && typeof entry.value === 'string') (labels ??= new Set()).add(entry.value);
  }
  return labels;
}

function labelledItems(children: readonly Entry[]): EntryItem[] | Refusal {
  const renumbered = children.filter(({ kind }) => kind === 'renumbered').length;
  if (renumbered > 0 && renumbered < children.length) return MIXED_STYLES;

  const labels = listedLabels(children);
  const groups = groupByName(
    children.filter((child) => child.name !== '' && !(labels && isIndexEntry(child))),
  );
  if (!labels && ![...groups.keys()].every(isIndex)) return NOT_NUMBERED;

  const items: EntryItem[] = [];
  for (const label of labels ?? [...groups.keys()].sort(compareIndices)) {
    const entries = groups.get(label);
    if (entries) items.push({ label, entries });
  }
  return items;
}

/** The items of `a=1`, `a[]=1`, `a[0]=1` and `a.index=x&a[x]=1`, in any mix. */
export function keyedItems(mentions: readonly Entry[]): EntryItem[] | Refusal {
  const labelled = labelledItems(childrenOf(mentions));
  if (labelled instanceof Refusal) return labelled;

  // Labelled items go, as a block, where the first of them was sent.
  const before: EntryItem[] = [];
  const after: EntryItem[] = [];
  let plain = before;
  for (const mention of mentions) {
    if (mention.children === undefined) plain.push({ entries: [mention] });
    for (const child of mention.children ?? []) {
      if (child.name !== '') plain = after;
      // `a[].x=1&a[].y=2` could be one item or two.
      else if (child.children) return NOT_NUMBERED;
      else plain.push({ entries: [child] });
    }
  }
  return before.concat(labelled, after);
}

/** The items of repeated XML elements, or of wrappers around them. */
export function elementItems(mentions: readonly Entry[], isItemKey: (name: string) => boolean): EntryItem[] {
  const isWrapper = ({ children, value }: Entry): boolean =>
    children !== undefined &&
    (value === undefined || isBlankText(value)) &&
    children.every((child) => child.kind === 'element' && child.name === children[0].name) &&
    !isItemKey(children[0].name);

  return mentions
    .flatMap((mention) => (isWrapper(mention) ? (mention.children ?? []) : mention))
    .map((entry) => ({ entries: [entry] }));
}

/** Whether these entries are just a `key` and a `value`. */
export function isPair(entries: readonly Entry[]): boolean {
  const names = new Set(childrenOf(entries).map((child) => child.name.toLowerCase()));
  return names.size === 2 && names.has('key') && names.has('value');
}
