import { type BindingRequest, sentUrl } from '../core/request.js';
import { isObject, type Properties } from '../core/values.js';
import { Refusal } from '../errors/refusal.js';
import { nodeRequestOf } from './http/node-request.js';
import { Entry, type EscapedText } from './keys/entry.js';
import { decodeUtf8, toByteString } from './keys/percent-decoding.js';
import { parseUrlencoded } from './keys/urlencoded.js';
import { keysRoot, type Root } from './nodes/root.js';
import { changedEntries } from './parsers/app-changes.js';
import { parsedEntries } from './parsers/parsed-fields.js';
import { urlencodedFields } from './parsers/sent-fields.js';
import type { SourceSettings } from './source-settings.js';

/** The query of `url`, as a string of bytes. */
function queryText(request: BindingRequest, url: string): string {
  const [beforeFragment] = url.split('#', 1);
  const start = beforeFragment.indexOf('?');
  const query = start === -1 ? '' : beforeFragment.slice(start + 1);
  // Node gives a URL one byte per character; a hand-made request has text.
  return nodeRequestOf(request) ? query : toByteString(query);
}

/** Parses the URL itself, because each adapter's parser nests keys and decodes bad bytes in its own way. */
export function openQuery(request: BindingRequest, { sources, limits, readQuery }: SourceSettings): Root {
  const url = sentUrl(request);
  const parsed = url === undefined || readQuery === 'parsed' ? request.query : undefined;
  if (url === undefined) {
    return isObject(parsed) ? keysRoot(sources.query, parsedEntries(parsed, limits)) : undefined;
  }
  const text = queryText(request, url);
  const sent = parseUrlencoded(text, decodeUtf8, limits);
  if (sent instanceof Refusal || !isObject(parsed)) return keysRoot(sources.query, sent);
  return keysRoot(sources.query, changedEntries(urlencodedFields(text, sent), parsed, limits).entries);
}

export function routeValues({ params }: BindingRequest): [name: string, text: string][] {
  const values: [string, string][] = [];
  for (const name in params as Properties | undefined) {
    const value = (params as Properties)[name];
    // Express 5 gives a wildcard as its segments, and Fastify as one text.
    if (value !== undefined) values.push([name, Array.isArray(value) ? value.join('/') : String(value)]);
  }
  return values;
}

export function openRoute(request: BindingRequest, { sources }: SourceSettings): Root {
  if (request.params === undefined) return undefined;
  const entries = routeValues(request).map(
    ([name, text]) => new Entry(name, text, undefined, 'key', escapedSegment(sentUrl(request), text)),
  );
  return keysRoot(sources.route, entries);
}

/** The router has decoded a parameter already; this finds the segment that it came from. */
function escapedSegment(url: string | undefined, decoded: string): EscapedText | undefined {
  if (!url?.includes('%')) return undefined;
  const segments = url.split('?', 1)[0].split('/');
  const text = segments.find((segment) => segment.includes('%') && decodeUtf8(segment) === decoded);
  return text === undefined ? undefined : { text, decode: decodeUtf8 };
}

export function openHeaders(request: BindingRequest, { sources }: SourceSettings): Root {
  const entries: Entry[] = [];
  let lines: NodeJS.Dict<string[]> | undefined;
  for (const [name, value] of Object.entries(request.headers)) {
    if (value === undefined) continue;
    let texts = Array.isArray(value) ? value : [String(value)];
    if (texts[0]?.includes(', ')) {
      // Node joins a repeated header. Take it apart again, unless middleware has put another value there.
      const sent = (lines ??= nodeRequestOf(request)?.headersDistinct ?? {})[name];
      if (sent?.join(', ') === value) texts = sent;
    }
    for (const text of texts) entries.push(new Entry(name, text));
  }
  return keysRoot(sources.header, entries);
}
