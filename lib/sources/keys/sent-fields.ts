import { unescape } from 'node:querystring';
import { attempt } from '../../values.js';
import type { Entry } from './entry.js';
import { unescapeBytes } from './percent-decoding.js';

/** One field of a form or a query as it was sent, and what another parser may have made of it. */
export interface SentField {
  /** Our reading. */
  readonly entry: Entry;
  /** The whole key, in our reading. */
  readonly key: string;
  otherKeys(): string[];
  otherTexts(): string[];
}

/** What `qs`, `querystring` and `fast-querystring` give for these bytes. Each has its own way with a bad escape. */
function readingsOf(bytes: string): string[] {
  const spaced = bytes.replaceAll('+', ' ');
  const text = Buffer.from(spaced, 'latin1').toString();
  const asLatin1 = unescapeBytes(spaced);
  const decoded = attempt(() => decodeURIComponent(text));
  if (decoded !== undefined) return [decoded, asLatin1];
  return [text, text.replace(/%5b|%5d/gi, decodeURIComponent), unescape(text), asLatin1];
}

/** `entries` are what `parseUrlencoded` made of `text`. */
export function urlencodedFields(text: string, entries: readonly Entry[]): SentField[] {
  return Array.from(text.matchAll(/(?=[^&])([^&=]*)=?([^&]*)/g), ([, sentKey, sentText], at) => {
    const keys = /[%+\x80-\xff]/.test(sentKey) ? readingsOf(sentKey) : [sentKey];
    return {
      entry: entries[at],
      key: keys[0],
      // Fastify leaves a byte-order mark on the first key.
      otherKeys: () => (at === 0 ? [...keys, `\uFEFF${keys[0]}`] : keys),
      otherTexts: () => readingsOf(sentText),
    };
  });
}
