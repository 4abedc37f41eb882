import { unescape } from 'node:querystring';
import { attempt } from '../../core/values.js';
import type { Entry } from '../keys/entry.js';
import { unescapeBytes } from '../keys/percent-decoding.js';

/** One field of a form or a query as it was sent, and what another parser may have made of it. */
export interface SentField {
  /** The field as we parsed it. */
  readonly entry: Entry;
  /** The full key, as we decoded it. */
  readonly key: string;
  otherKeys(): string[];
  otherTexts(): string[];
  /** The field as `qs` splits it. `qs` mistakes a `]=` in the text for the end of the key. */
  readonly misread?: SentField;
}

/** The texts that `qs`, `querystring` and `fast-querystring` could return. They each treat bad escapes differently. */
function readingsOf(bytes: string): string[] {
  const spaced = bytes.replaceAll('+', ' ');
  const text = Buffer.from(spaced, 'latin1').toString();
  const asLatin1 = unescapeBytes(spaced);
  const decoded = attempt(() => decodeURIComponent(text));
  if (decoded !== undefined) return [decoded, asLatin1];
  return [text, text.replace(/%5b|%5d/gi, decodeURIComponent), unescape(text), asLatin1];
}

function fieldOf(entry: Entry, sentKey: string, sentText: string, isFirst: boolean): SentField {
  const keys = /[%+\x80-\xff]/.test(sentKey) ? readingsOf(sentKey) : [sentKey];
  const [, start, rest] = (!/(\]|%5d)$/i.test(sentKey) && /^(.*?(?:\]|%5d))=(.*)/is.exec(sentText)) || [];
  return {
    entry,
    key: keys[0],
    // Fastify leaves a byte-order mark on the first key.
    otherKeys: () => (isFirst ? [...keys, `\uFEFF${keys[0]}`] : keys),
    otherTexts: () => readingsOf(sentText),
    misread: start === undefined ? undefined : fieldOf(entry, `${sentKey}=${start}`, rest, isFirst),
  };
}

/** `entries` are what `parseUrlencoded` made of `text`. */
export function urlencodedFields(text: string, entries: readonly Entry[]): SentField[] {
  return Array.from(text.matchAll(/(?=[^&])([^&=]*)=?([^&]*)/g), ([, key, sent], at) =>
    fieldOf(entries[at], key, sent, at === 0),
  );
}
