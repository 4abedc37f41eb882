import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import type { BindingRequest } from '../../core/request.js';
import { onNextAssignment } from '../../core/values.js';
import { onDecompressor } from '../../internals/express.js';
import { ByteCollector } from '../http/byte-collector.js';
import { compressionOf } from '../http/compression.js';
import { FORM_TYPE, JSON_TYPE, parseContentType } from '../http/media-types.js';
import { nodeRequestOf } from '../http/node-request.js';
import { Utf8Check } from '../http/utf8-check.js';

/*
 * The adapter's parsers destroy form keys such as `items[1].id`, and turn JSON's invalid bytes into U+FFFD. So we
 * listen while they read. `prependListener`, unlike `on`, does not start the stream.
 */

export interface ObservedForm {
  readonly collector: ByteCollector;
  /** The compression of the collected bytes. */
  readonly encoding: string | undefined;
  /** A parser has set `request.body`, even if the app has replaced it since. */
  wasParsed: boolean;
}

const FORM = Symbol('observed form');
const JSON_CHECK = Symbol('observed JSON');
type Observed = IncomingMessage & { [FORM]?: ObservedForm; [JSON_CHECK]?: Utf8Check };

function observeForm(request: BindingRequest, raw: Observed, stream: Readable, maxBytes: number): void {
  const collector = new ByteCollector(maxBytes);
  const encoding = stream === raw ? compressionOf(request) : undefined;
  const form: ObservedForm = (raw[FORM] = { collector, encoding, wasParsed: false });
  stream.prependOnceListener('data', () => onNextAssignment(request, 'body', () => (form.wasParsed = true)));
  stream.prependListener('data', (chunk: Buffer) => collector.add(chunk));
}

function observeJson(request: BindingRequest, raw: Observed, stream: Readable): void {
  const check = (raw[JSON_CHECK] = new Utf8Check());
  const listenTo = (content: Readable): unknown =>
    content.prependListener('data', (chunk: Buffer) => check.add(chunk));
  if (stream === raw && compressionOf(request)) onDecompressor(raw, listenTo);
  else listenTo(stream);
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
