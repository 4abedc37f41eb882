import { hashName } from './key-names.js';
import { isNestedKey, splitKey } from './key-syntax.js';

/**
 * - `key`: a segment of a key. Segments of one name add up to one value.
 * - `suffix`: the `gte` of `created:gte`.
 * - `listed`: an item of an array that another parser or the app made.
 * - `repeat`: a cookie with an earlier one's name. Only a list reads it, as the app's guards see just the first.
 * - `renumbered`: an index that another parser assigned; the client's own is lost.
 * - `element`, `attribute`: from XML, where each element is a value by itself.
 */
export type EntryKind = 'key' | 'suffix' | 'listed' | 'repeat' | 'renumbered' | 'element' | 'attribute';

/** Text before percent-decoding, for lists that split on unescaped separators only. */
export interface EscapedText {
  readonly text: string;
  decode(text: string): unknown;
}

/**
 * One mention of a name in a text source. `a.b=1&a.c=2` is two entries `a` with one child each: nothing is
 * merged while parsing, since only a binder knows which spellings and aliases belong together.
 */
export class Entry {
  declare readonly name: string;
  declare readonly hash: number;
  /** Text, or one of the other scalars of `ValueNode.values`; `undefined` if there are only children. */
  declare readonly value: unknown;
  declare readonly children: readonly Entry[] | undefined;
  declare readonly kind: EntryKind;
  declare readonly escaped: EscapedText | undefined;

  constructor(
    name: string,
    value: unknown,
    children?: readonly Entry[],
    kind: EntryKind = 'key',
    escaped?: EscapedText,
  ) {
    this.name = name;
    this.hash = hashName(name);
    this.value = value;
    this.children = children;
    this.kind = kind;
    this.escaped = escaped;
  }

  /** The chain of entries for a key such as `a[0].b`, or `undefined` if it has more than `maxDepth` levels. */
  static forKey(
    key: string,
    maxDepth: number,
    value: unknown,
    children?: readonly Entry[],
    escaped?: EscapedText,
  ): Entry | undefined {
    if (!isNestedKey(key)) return new Entry(key, value, children, 'key', escaped);
    const segments = splitKey(key, maxDepth);
    if (segments.length > maxDepth) return undefined;
    let entry = new Entry(segments[segments.length - 1], value, children, 'key', escaped);
    for (let at = segments.length - 2; at >= 0; at--) entry = new Entry(segments[at], undefined, [entry]);
    return entry;
  }
}

export function groupBy<Key>(entries: readonly Entry[], keyOf: (entry: Entry) => Key): Map<Key, Entry[]> {
  const groups = new Map<Key, Entry[]>();
  for (const entry of entries) {
    const group = groups.get(keyOf(entry));
    if (group) group.push(entry);
    else groups.set(keyOf(entry), [entry]);
  }
  return groups;
}

export function groupByName(entries: readonly Entry[]): Map<string, Entry[]> {
  return groupBy(entries, ({ name }) => name);
}

const NONE: readonly Entry[] = [];

export function childrenOf(entries: readonly Entry[]): readonly Entry[] {
  if (entries.length === 1) return entries[0].children ?? NONE;
  const all: Entry[] = [];
  for (const { children } of entries) if (children) for (const child of children) all.push(child);
  return all;
}
