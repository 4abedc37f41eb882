import type { Limits } from '../../core/limits.js';
import { overLimit, type Refusal } from '../../errors/refusal.js';
import { Entry, KEY_ONLY } from './entry.js';
import type { PercentDecoder } from './percent-decoding.js';

function entryOf(field: string, decode: PercentDecoder, maxDepth: number): Entry | undefined {
  const equals = field.indexOf('=');
  const sentKey = equals === -1 ? field : field.slice(0, equals);
  const key = decode(sentKey);
  if (typeof key !== 'string') {
    // We still decode the brackets, so that the value which reads this key finds the refusal.
    return Entry.forKey(sentKey.replace(/%5b|%5d/gi, decodeURIComponent), maxDepth, key);
  }
  if (equals === -1) return Entry.forKey(key, maxDepth, KEY_ONLY);
  const text = field.slice(equals + 1);
  return Entry.forKey(key, maxDepth, decode(text), { text, decode });
}

/** Reads a query string or a form, given as a string of bytes. */
export function parseUrlencoded(text: string, decode: PercentDecoder, limits: Limits): Entry[] | Refusal {
  const entries: Entry[] = [];
  for (const field of text.replaceAll('+', ' ').split('&')) {
    if (field === '') continue;
    if (entries.length === limits.maxKeys) return overLimit('maxKeys', limits);
    const entry = entryOf(field, decode, limits.maxDepth);
    if (!entry) return overLimit('maxDepth', limits);
    entries.push(entry);
  }
  return entries;
}
