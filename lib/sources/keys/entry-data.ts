import { isBlankText, type Properties, setClientKey } from '../../core/values.js';
import { Refusal } from '../../errors/refusal.js';
import { childrenOf, type Entry, groupByName, KEY_ONLY } from './entry.js';

type OnFlaw = ((flaw: Refusal) => void) | undefined;

function scalar(value: unknown, onFlaw: OnFlaw): unknown {
  if (!(value instanceof Refusal)) return value === KEY_ONLY ? '' : value;
  onFlaw?.(value);
  return undefined;
}

/** Entries as plain data. Text beside nested keys is kept under the key `''`. */
export function entryData(mentions: readonly Entry[], onFlaw: OnFlaw): unknown {
  if (mentions.length > 1 && mentions[0].kind === 'element') {
    return mentions.map((mention) => entryData([mention], onFlaw));
  }
  const own = mentions.filter(({ value }) => value !== undefined).map(({ value }) => scalar(value, onFlaw));
  const groups = groupByName(childrenOf(mentions));
  if (groups.size === 0) return own.length > 1 || mentions[0]?.kind === 'listed' ? own : own[0];

  const appended = groups.get('') ?? [];
  const indices = Array.from({ length: groups.size - (groups.has('') ? 1 : 0) }, (_, index) => String(index));
  if (indices.every((index) => groups.has(index))) {
    const items = [...appended.map((entry) => [entry]), ...indices.map((index) => groups.get(index) ?? [])];
    return [...own, ...items.map((item) => entryData(item, onFlaw))];
  }

  const data: Properties = {};
  if (!own.every(isBlankText)) data[''] = own.length > 1 ? own : own[0];
  for (const [name, entries] of groups) setClientKey(data, name, entryData(entries, onFlaw));
  return data;
}
