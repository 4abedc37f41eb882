import type { IncomingMessage } from 'node:http';
import { Transform, type Readable } from 'node:stream';
import type { BindingRequest } from '../../request.js';
import { nodeRequestOf } from '../node-request.js';
import { ByteCollector } from './byte-collector.js';
import { compressionOf } from './compression.js';
import { FORM_TYPE, JSON_TYPE, parseContentType } from './media-types.js';
import { Utf8Check } from './utf8-check.js';

/*
 * The adapter's parsers destroy form keys such as `items[1].id`, and turn JSON's invalid bytes into U+FFFD. So we
 * listen while they read. `prependListener`, unlike `on`, does not start the stream.
 */

export interface ObservedForm {
  readonly collector: ByteCollector;
  /** The compression of the collected bytes. */
  readonly encoding: string | undefined;
  /** A parser has set `request.body`, whatever became of that since. */
  wasParsed: boolean;
}

const FORM = Symbol('observed form');
const JSON_CHECK = Symbol('observed JSON');
type Observed = IncomingMessage & { [FORM]?: ObservedForm; [JSON_CHECK]?: Utf8Check };

function onNextBody(request: BindingRequest, listener: () => void): void {
  const { body } = request;
  const open = { configurable: true, enumerable: true };
  Object.defineProperty(request, 'body', {
    ...open,
    get: () => body,
    set(value: unknown) {
      Object.defineProperty(request, 'body', { ...open, writable: true, value });
      listener();
    },
  });
}

function observeForm(request: BindingRequest, raw: Observed, stream: Readable, maxBytes: number): void {
  const collector = new ByteCollector(maxBytes);
  const encoding = stream === raw ? compressionOf(request) : undefined;
  const form: ObservedForm = (raw[FORM] = { collector, encoding, wasParsed: false });
  stream.prependOnceListener('data', () => onNextBody(request, () => (form.wasParsed = true)));
  stream.prependListener('data', (chunk: Buffer) => collector.add(chunk));
}

function observeJson(request: BindingRequest, raw: Observed, stream: Readable): void {
  const check = (raw[JSON_CHECK] = new Utf8Check());
  const listenTo = (content: Readable): unknown =>
    content.prependListener('data', (chunk: Buffer) => check.add(chunk));
  if (stream !== raw || !compressionOf(request)) return void listenTo(stream);

  // The parser pipes the request into a decompressor. Listening to that one spares us a second.
  const { pipe } = raw;
  raw.pipe = (destination, options) => {
    raw.pipe = pipe;
    if (destination instanceof Transform && 'bytesWritten' in destination) listenTo(destination);
    return raw.pipe(destination, options);
  };
}

/** Call it before any parser runs. `replacement` is a stream that a Fastify hook put in the request's place. */
export function observeBody(request: BindingRequest, maxBytes: number, replacement?: Readable): void {
  const header = request.headers['content-type'];
  if (typeof header !== 'string') return;
  const raw: Observed | undefined = nodeRequestOf(request);
  const stream = replacement ?? raw;
  if (!raw || !stream || stream.readableDidRead || raw[FORM] || raw[JSON_CHECK]) return;

  const { mediaType, charset = 'utf-8' } = parseContentType(header);
  if (mediaType === FORM_TYPE) observeForm(request, raw, stream, maxBytes);
  else if (mediaType === JSON_TYPE && (charset === 'utf-8' || !charset.startsWith('utf-'))) {
    observeJson(request, raw, stream);
  }
}

export function observedForm(request: object): ObservedForm | undefined {
  return (nodeRequestOf(request) as Observed | undefined)?.[FORM];
}

/** Whether the JSON that a parser read had bytes that are not UTF-8. */
export function hadBadUtf8(request: object): boolean {
  return (nodeRequestOf(request) as Observed | undefined)?.[JSON_CHECK]?.isValid === false;
}
