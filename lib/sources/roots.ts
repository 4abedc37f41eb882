import { parse as parseCookie } from 'cookie';
import { overLimit, Refusal } from '../errors/refusal.js';
import { headerOf, type BindingRequest } from '../request.js';
import { isObject, type Properties } from '../values.js';
import { nodeRequestOf } from './body-bytes.js';
import { UnreadableNode } from './data-node.js';
import { Entry, type EscapedText } from './entry.js';
import { parsedEntries } from './parsed-fields.js';
import { decodeUtf8, toByteString } from './percent-decoding.js';
import { sentUrl } from './platform.js';
import type { SourceSettings } from './source-settings.js';
import type { Source } from './source.js';
import { TextNode } from './text-node.js';
import { parseUrlencoded } from './urlencoded.js';
import type { ValueNode } from './value-node.js';

/** A source with no keys has no root. */
export type Root = ValueNode | undefined;

const BAD_SIGNATURE = new Refusal('has a signature that is not valid');

export function keysRoot(source: Source, entries: readonly Entry[] | Refusal): Root {
  return entries instanceof Refusal
    ? new UnreadableNode(source, [entries])
    : TextNode.ofKeys(source, entries);
}

/** From the URL itself, since each adapter's parser nests keys and decodes bad bytes in its own way. */
export function openQuery(request: BindingRequest, { sources, limits }: SourceSettings): Root {
  const url = sentUrl(request);
  if (url === undefined) {
    return isObject(request.query)
      ? keysRoot(sources.query, parsedEntries(request.query, limits))
      : undefined;
  }
  const start = url.indexOf('?');
  const fragment = url.indexOf('#');
  if (start === -1 || (fragment !== -1 && fragment < start)) return undefined;
  const query = url.slice(start + 1, fragment === -1 ? undefined : fragment);
  // Node gives a URL one byte per character; a hand-made request has text.
  const bytes = nodeRequestOf(request) ? query : toByteString(query);
  return keysRoot(sources.query, parseUrlencoded(bytes, decodeUtf8, limits));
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

export function openCookies(request: BindingRequest, { sources, limits }: SourceSettings): Root {
  const { cookies, signedCookies } = request as { cookies?: Properties; signedCookies?: Properties };
  const entries: Entry[] = [];
  // What a cookie parser made of a cookie wins where it did more than decode: signed and JSON cookies.
  const interpreted: Properties = { __proto__: null };

  for (const pair of headerOf(request, 'cookie')?.split(';') ?? []) {
    for (const [name, sent = ''] of Object.entries(parseCookie(pair, { decode: (text) => text }))) {
      const text = sent.length > 1 && sent.startsWith('"') && sent.endsWith('"') ? sent.slice(1, -1) : sent;
      const signed = signedCookies && Object.hasOwn(signedCookies, name) ? signedCookies[name] : undefined;
      if (signed === false) entries.push(new Entry(name, BAD_SIGNATURE));
      else if (signed !== undefined) interpreted[name] = signed;
      else if (cookies && Object.hasOwn(cookies, name) && isObject(cookies[name])) {
        interpreted[name] = cookies[name];
      } else entries.push(new Entry(name, decodeUtf8(text), undefined, 'key', { text, decode: decodeUtf8 }));
    }
  }
  const parsed = parsedEntries(interpreted, limits);
  return keysRoot(sources.cookie, parsed instanceof Refusal ? parsed : entries.concat(parsed));
}

/** What Nest's upload interceptors stored: one file, a list, or lists by field name. */
export function openFiles(request: BindingRequest, { sources, limits }: SourceSettings): Root {
  const { file, files } = request as { file?: unknown; files?: unknown };
  const stored = [file, isObject(files) ? Object.values(files) : []].flat(2).filter(isObject);
  const entries: Entry[] = [];
  for (const upload of stored) {
    const named = Entry.forKey(String(upload.fieldname), limits.maxDepth, upload);
    if (!named) return keysRoot(sources.file, overLimit('maxDepth', limits));
    // The empty key is what a parameter with no name reads.
    entries.push(named, new Entry('', upload));
  }
  return keysRoot(sources.file, entries);
}
