import type { Limits } from '../../core/limits.js';
import { attempt, isObject, isRecord } from '../../core/values.js';
import { overLimit, Refusal } from '../../errors/refusal.js';
import { Entry, type EntryKind, type EscapedText } from '../keys/entry.js';
import { foldName } from '../keys/key-names.js';
import { isIndex, splitKey } from '../keys/key-syntax.js';

/** The value at the end of a key. */
export interface Leaf {
  /** The last segment of the key, as it was sent. */
  readonly name?: string;
  readonly value: unknown;
  readonly escaped?: EscapedText;
}

/** Called for each scalar and each empty container. It may return a replacement for a scalar. */
export type LeafVisitor = (segments: readonly string[], value: unknown) => Leaf | undefined;

const UNREADABLE = new Refusal('unreadable');

const isContainer = (value: unknown): value is object => Array.isArray(value) || isRecord(value);

/**
 * Turns what another parser made of a form (multer, `qs`, Fastify's) back into entries. Those parsers nest
 * some keys and leave others as they were sent, so the top-level keys are split once more.
 */
export function parsedEntries(fields: object, limits: Limits, visit?: LeafVisitor): Entry[] | Refusal {
  let keys = 0;
  let refusal: Refusal | undefined;
  const indexed = new Set<Entry>();

  const convert = (name: string, value: unknown, path: string[], kind: EntryKind): Entry[] => {
    if (refusal || value === undefined) return [];
    // Object.entries steps over the holes of `a[999999999]`.
    const members = isContainer(value) ? Object.entries(value) : [];
    if (members.length === 0 && ++keys > limits.maxKeys) refusal = overLimit('maxKeys', limits);
    const leaf = members.length === 0 ? visit?.(path, value) : undefined;
    if (!isContainer(value)) {
      const own = value === null || isObject(value) ? value : String(value);
      const entry = new Entry(name, leaf ? leaf.value : own, undefined, kind, leaf?.escaped);
      if (leaf?.name !== undefined && isIndex(leaf.name)) indexed.add(entry);
      return [entry];
    }

    const isDense = Array.isArray(value) && members.length === value.length;
    if (isDense && !value.some(isContainer)) {
      const itemKind = kind === 'key' ? 'listed' : kind;
      const items = value.flatMap((item, at) => convert(name, item, [...path, String(at)], itemKind));
      if (items.length > 0 && !items.some((item) => indexed.has(item))) return items;
      // An item that was sent with an index must still show one, since it is not split on commas.
      const numbered = items.map(
        (item, at) => new Entry(String(at), item.value, undefined, 'renumbered', item.escaped),
      );
      return [new Entry(name, undefined, numbered, itemKind)];
    }
    if (path.length >= limits.maxDepth) refusal ??= overLimit('maxDepth', limits);
    const children = members.flatMap(([key, item]) =>
      convert(key, item, [...path, key], isDense ? 'renumbered' : 'key'),
    );
    return [new Entry(name, undefined, children, kind)];
  };

  const entries: Entry[] = [];
  for (const [key, sent] of Object.entries(fields)) {
    const segments = splitKey(key, limits.maxDepth);
    if (segments.length > limits.maxDepth) return overLimit('maxDepth', limits);
    const name = segments.at(-1)!;
    const before = keys;
    let ends = attempt(() => convert(name, sent, segments, 'key'));
    // The request was within the limits, so the app added this, perhaps an entity. It only fails if a model reads it.
    if (visit && (refusal || !ends)) {
      ends = [new Entry(name, refusal ?? UNREADABLE)];
      visit(segments, ends[0].value);
      [refusal, keys] = [undefined, before];
    }
    for (const end of ends ?? [new Entry(name, UNREADABLE)]) entries.push(end.beneath(segments.slice(0, -1)));
  }
  return refusal ?? entries;
}

/** Merges what the app put in `request.body` into `sent`. The app's values replace the client's in any spelling. */
export function withAdded(sent: readonly Entry[], added: object, limits: Limits): Entry[] | Refusal {
  const own = parsedEntries(added, limits, () => undefined);
  const names = new Set(Object.keys(added).map(foldName));
  return own instanceof Refusal ? own : sent.filter(({ name }) => !names.has(foldName(name))).concat(own);
}
