import { cached, isBlankText } from '../../core/values.js';
import { splitKey } from './key-syntax.js';

/** The value of a key that has no `=`, as in `?draft`. */
export const KEY_ONLY: unique symbol = Symbol('key only');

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
 * One occurrence of a name in a text source. `a.b=1&a.c=2` becomes two entries called `a`, with one child each. Nothing
 * is merged while parsing, because only a binder knows which spellings and aliases belong together.
 */
export class Entry {
  constructor(
    readonly name: string,
    /** Text, or one of the other scalars of `ValueNode.values`; `undefined` if there are only children. */
    readonly value: unknown,
    readonly children?: readonly Entry[],
    readonly kind: EntryKind = 'key',
    readonly escaped?: EscapedText,
  ) {}

  /** The chain of entries for a key such as `a[0].b`, or `undefined` if it has more than `maxDepth` levels. */
  static forKey(key: string, maxDepth: number, value: unknown, escaped?: EscapedText): Entry | undefined {
    const segments = splitKey(key, maxDepth);
    if (segments.length > maxDepth) return undefined;
    return new Entry(segments.pop()!, value, undefined, 'key', escaped).beneath(segments);
  }

  /** Returns a copy of this entry that is named `outer.name`. */
  namedFrom(outer: string): Entry {
    return new Entry(`${outer}.${this.name}`, this.value, this.children, this.kind, this.escaped);
  }

  /** Wraps this entry in a chain of parents with these names. */
  beneath(names: readonly string[]): Entry {
    return names.reduceRight<Entry>((inner, name) => new Entry(name, undefined, [inner]), this);
  }
}

/** Whether an entry only has blank text. `a[]=` is not blank, because it says that `a` is a list. */
export function isBlankEntry({ value, children = [] }: Entry): boolean {
  const isBlankChild = (child: Entry): boolean => child.name !== '' && isBlankEntry(child);
  return (value === undefined || isBlankText(value)) && children.every(isBlankChild);
}

/** Blank, or a key with no `=`. */
export function isEmptyEntry(entry: Entry): boolean {
  return entry.value === KEY_ONLY || isBlankEntry(entry);
}

export function groupByName(entries: readonly Entry[]): Map<string, Entry[]> {
  const groups = new Map<string, Entry[]>();
  for (const entry of entries) cached(groups, entry.name, () => []).push(entry);
  return groups;
}

export function childrenOf(entries: readonly Entry[]): readonly Entry[] {
  const all: Entry[] = [];
  for (const { children = [] } of entries) for (const child of children) all.push(child);
  return all;
}
