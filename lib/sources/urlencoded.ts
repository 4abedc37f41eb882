import { overLimit, type Refusal } from '../errors/refusal.js';
import type { Limits } from '../limits.js';
import { Entry } from './entry.js';
import type { PercentDecoder } from './percent-decoding.js';
import { BARE } from './value-node.js';

const AMPERSAND = 38;
const EQUALS = 61;
const PLUS = 43;
const PERCENT = 37;

const HAS_PLUS = 1;
const NEEDS_DECODING = 2;

function spaced(text: string, traits: number): string {
  return traits & HAS_PLUS ? text.replaceAll('+', ' ') : text;
}

/** Reads a query string or a form, given as a string of bytes, in one pass. */
export function parseUrlencoded(text: string, decode: PercentDecoder, limits: Limits): Entry[] | Refusal {
  const entries: Entry[] = [];
  let start = 0;
  let equals = -1;
  let keyTraits = 0;
  let traits = 0;

  for (let at = 0; at <= text.length; at++) {
    const char = at < text.length ? text.charCodeAt(at) : AMPERSAND;
    if (char > EQUALS && char < 128) continue;
    if (char === PLUS) traits |= HAS_PLUS;
    else if (char === PERCENT || char >= 128) traits |= NEEDS_DECODING;
    else if (char === EQUALS && equals === -1) {
      equals = at;
      keyTraits = traits;
      traits = 0;
    } else if (char === AMPERSAND) {
      if (at > start) {
        if (entries.length === limits.maxKeys) return overLimit('maxKeys', limits);
        const entry =
          equals === -1
            ? toEntry(text.slice(start, at), traits, undefined, 0, decode, limits)
            : toEntry(
                text.slice(start, equals),
                keyTraits,
                text.slice(equals + 1, at),
                traits,
                decode,
                limits,
              );
        if (!entry) return overLimit('maxDepth', limits);
        entries.push(entry);
      }
      start = at + 1;
      equals = -1;
      traits = 0;
    }
  }
  return entries;
}

function toEntry(
  sentKey: string,
  keyTraits: number,
  sentValue: string | undefined,
  valueTraits: number,
  decode: PercentDecoder,
  { maxDepth }: Limits,
): Entry | undefined {
  const key = keyTraits & NEEDS_DECODING ? decode(spaced(sentKey, keyTraits)) : spaced(sentKey, keyTraits);
  if (typeof key !== 'string') {
    // The key keeps its escapes but not those of its brackets, so that whatever reads it meets the refusal.
    return Entry.forKey(sentKey.replace(/%5b|%5d/gi, decodeURIComponent), maxDepth, key);
  }
  if (sentValue === undefined) return Entry.forKey(key, maxDepth, BARE);
  const text = spaced(sentValue, valueTraits);
  return valueTraits & NEEDS_DECODING
    ? Entry.forKey(key, maxDepth, decode(text), undefined, { text, decode })
    : Entry.forKey(key, maxDepth, text);
}
