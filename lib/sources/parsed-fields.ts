import { overLimit, Refusal } from '../errors/refusal.js';
import type { Limits } from '../limits.js';
import { isObject } from '../values.js';
import { Entry, type EntryKind } from './entry.js';

/**
 * Turns what another parser made of a form (multer, `qs`, Fastify's) back into entries. Those parsers nest
 * some keys and leave others as they were sent, so the top-level keys are split once more.
 */
export function parsedEntries(fields: object, limits: Limits): Entry[] | Refusal {
  let keys = 0;
  let refusal: Refusal | undefined;

  const convert = (name: string, value: unknown, depth: number, kind: EntryKind = 'key'): Entry[] => {
    if (depth > limits.maxDepth) refusal ??= overLimit('maxDepth', limits);
    if (refusal || value === undefined) return [];
    if (!isObject(value)) {
      if (++keys > limits.maxKeys) refusal = overLimit('maxKeys', limits);
      return [new Entry(name, value === null ? null : String(value), undefined, kind)];
    }
    // Object.entries steps over the holes of `a[999999999]`.
    const members = Object.entries(value);
    const isDense = Array.isArray(value) && members.length === value.length;
    if (isDense && !value.some(isObject)) return value.flatMap((item) => convert(name, item, depth, kind));
    const children = members.flatMap(([key, item]) =>
      convert(key, item, depth + 1, isDense ? 'renumbered' : 'key'),
    );
    return [new Entry(name, undefined, children, kind)];
  };

  const entries: Entry[] = [];
  for (const [key, sent] of Object.entries(fields)) {
    for (const { value, children } of convert(key, sent, 1)) {
      const entry = Entry.forKey(key, limits.maxDepth, value, children);
      if (!entry) return overLimit('maxDepth', limits);
      entries.push(entry);
    }
  }
  return refusal ?? entries;
}
