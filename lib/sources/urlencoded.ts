import { overLimit, type Refusal } from '../errors/refusal.js';
import type { Limits } from '../limits.js';
import { Entry } from './entry.js';
import type { PercentDecoder } from './percent-decoding.js';
import { BARE } from './value-node.js';

const ENCODED = /[%\x80-\xff]/;

/** On a short text, joining the pieces is several times faster than `replaceAll`. */
function plusToSpace(text: string): string {
  if (text.length > 100) return text.replaceAll('+', ' ');
  let spaced = '';
  let start = 0;
  for (let plus = text.indexOf('+'); plus !== -1; plus = text.indexOf('+', start)) {
    spaced += `${text.slice(start, plus)} `;
    start = plus + 1;
  }
  return start === 0 ? text : spaced + text.slice(start);
}

function decodedEntry(
  sentKey: string,
  value: string | typeof BARE,
  decode: PercentDecoder,
  maxDepth: number,
): Entry | undefined {
  const key = ENCODED.test(sentKey) ? decode(sentKey) : sentKey;
  if (typeof key !== 'string') {
    // The key keeps its escapes but not those of its brackets, so that whatever reads it meets the refusal.
    return Entry.forKey(sentKey.replace(/%5b|%5d/gi, decodeURIComponent), maxDepth, key);
  }
  return value !== BARE && ENCODED.test(value)
    ? Entry.forKey(key, maxDepth, decode(value), undefined, { text: value, decode })
    : Entry.forKey(key, maxDepth, value);
}

/** Reads a query string or a form, given as a string of bytes. */
export function parseUrlencoded(text: string, decode: PercentDecoder, limits: Limits): Entry[] | Refusal {
  const entries: Entry[] = [];
  const isEncoded = ENCODED.test(text);
  const find = (char: string, from: number): number => {
    const at = text.indexOf(char, from);
    return at === -1 ? text.length : at;
  };
  // Each is searched for again only once it is passed, which keeps the whole linear.
  let equals = -1;
  let plus = -1;

  for (let start = 0, end: number; start < text.length; start = end + 1) {
    end = find('&', start);
    if (end === start) continue;
    if (entries.length === limits.maxKeys) return overLimit('maxKeys', limits);
    if (equals < start) equals = find('=', start);
    if (plus < start) plus = find('+', start);

    let key = text.slice(start, Math.min(equals, end));
    let value: string | typeof BARE = equals < end ? text.slice(equals + 1, end) : BARE;
    if (plus < end) {
      if (plus < equals) key = plusToSpace(key);
      if (value !== BARE) value = plusToSpace(value);
    }
    const entry = isEncoded
      ? decodedEntry(key, value, decode, limits.maxDepth)
      : Entry.forKey(key, limits.maxDepth, value);
    if (!entry) return overLimit('maxDepth', limits);
    entries.push(entry);
  }
  return entries;
}
