import type { IncomingMessage } from 'node:http';
import { finished, type Readable } from 'node:stream';
import { brotliDecompressSync, gunzipSync, inflateSync } from 'node:zlib';
import { clip } from '../errors/messages.js';
import { malformedBody, overLimit, Refusal, unsupportedBody } from '../errors/refusal.js';
import type { Limits } from '../limits.js';
import type { MaybePromise } from '../maybe-async.js';
import { headerOf, type BindingRequest } from '../request.js';
import { FORM_TYPE, JSON_TYPE, parseContentType } from './body-format.js';

/** Collects chunks, and lets them go as soon as there are too many bytes. */
class Collector {
  size = 0;
  private chunks: Buffer[] = [];

  constructor(private readonly maxBytes: number) {}

  readonly add = (chunk: Buffer | string): void => {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    this.size += bytes.length;
    if (this.size <= this.maxBytes) this.chunks.push(bytes);
    else this.chunks = [];
  };

  bytes(limits: Limits): Buffer | Refusal {
    if (this.size > this.maxBytes) return overLimit('maxBodyBytes', limits);
    return this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks);
  }
}

const KEPT = Symbol('kept bytes');
type Overheard = IncomingMessage & { [KEPT]?: Collector };

/** Streams that a Fastify plugin put in the place of the request's, already decompressed. */
const replacedStreams = new WeakMap<object, Readable>();
/** A stream can be read once, but a guard and the handler may both bind from it. */
const reads = new WeakMap<object, Promise<Buffer | Refusal>>();

/** A refused body is discarded up to this many times the limit, so that the client hears the answer. */
const DISCARD_FACTOR = 8;

const DECOMPRESSORS = new Map([
  ['gzip', gunzipSync],
  ['x-gzip', gunzipSync],
  ['deflate', inflateSync],
  ['br', brotliDecompressSync],
]);

/**
 * Keeps a body's chunks as the adapter's parser reads them. That parser destroys form keys such as
 * `items[1].id`, and turns JSON's invalid bytes into U+FFFD.
 */
export function keepBytes(raw: Overheard, maxBytes: number): void {
  const contentType = raw.headers['content-type'];
  const mediaType = contentType && parseContentType(contentType).mediaType;
  if (mediaType !== FORM_TYPE && mediaType !== JSON_TYPE) return;
  raw[KEPT] = new Collector(maxBytes);
  // Unlike `on`, `prependListener` does not start the stream.
  raw.prependListener('data', raw[KEPT].add);
}

/** The decompressed bytes of a body that the adapter's parser consumed, if they were kept. */
export function keptBytes(request: BindingRequest, limits: Limits): Buffer | Refusal | undefined {
  const collector = (nodeRequestOf(request) as Overheard | undefined)?.[KEPT];
  return collector && decompress(collector.bytes(limits), headerOf(request, 'content-encoding'), limits);
}

export function handOverStream(raw: IncomingMessage, payload: Readable): void {
  if (payload !== raw) replacedStreams.set(raw, payload);
}

/** Node's own request beneath an adapter's; `undefined` for a plain object. */
export function nodeRequestOf(request: object): IncomingMessage | undefined {
  const raw = 'pipe' in request ? request : (request as { raw?: object }).raw;
  return typeof (raw as Readable | undefined)?.pipe === 'function' ? (raw as IncomingMessage) : undefined;
}

/** Whether the body is still in the stream. */
export function isUnread(request: object): boolean {
  const raw = nodeRequestOf(request);
  return (
    raw !== undefined &&
    (reads.has(raw) || replacedStreams.has(raw) || !(raw.readableDidRead || raw.readableEnded))
  );
}

/** The decompressed body, or `undefined` if another parser consumed it and left no copy. */
export function bodyBytes(
  request: BindingRequest,
  limits: Limits,
): MaybePromise<Buffer | Refusal | undefined> {
  const { body, rawBody } = request as { body?: unknown; rawBody?: unknown };
  const within = (bytes: Buffer): Buffer | Refusal =>
    bytes.length > limits.maxBodyBytes ? overLimit('maxBodyBytes', limits) : bytes;
  if (Buffer.isBuffer(rawBody)) return within(rawBody);
  if (Buffer.isBuffer(body)) return within(body);

  const raw = nodeRequestOf(request);
  if (!raw || !isUnread(request)) return keptBytes(request, limits);
  const encoding = replacedStreams.has(raw) ? undefined : headerOf(request, 'content-encoding');
  const read = reads.get(raw) ?? readStream(raw, limits).then((bytes) => decompress(bytes, encoding, limits));
  reads.set(raw, read);
  return read;
}

function readStream(raw: IncomingMessage, limits: Limits): Promise<Buffer | Refusal> {
  const stream = replacedStreams.get(raw) ?? raw;
  const patience = limits.maxBodyBytes * DISCARD_FACTOR;
  if (Number(raw.headers['content-length']) > patience) {
    return Promise.resolve(overLimit('maxBodyBytes', limits));
  }

  return new Promise((resolve) => {
    const collector = new Collector(limits.maxBodyBytes);
    const finish = (error?: unknown): void => {
      stream.off('data', onData);
      stopWatching();
      resolve(error ? malformedBody('ended before it was complete') : collector.bytes(limits));
    };
    const onData = (chunk: Buffer): void => {
      collector.add(chunk);
      if (collector.size > patience) finish();
    };
    const stopWatching = finished(stream, { writable: false }, finish);
    stream.on('data', onData).resume();
  });
}

function decompress(bytes: Buffer | Refusal, header: string | undefined, limits: Limits): Buffer | Refusal {
  const encoding = header?.trim().toLowerCase() || 'identity';
  if (bytes instanceof Refusal || encoding === 'identity' || bytes.length === 0) return bytes;
  const inflate = DECOMPRESSORS.get(encoding);
  if (!inflate) return unsupportedBody(`has the Content-Encoding ${clip(encoding)}; use gzip, deflate or br`);
  try {
    return inflate(bytes, { maxOutputLength: Math.min(limits.maxBodyBytes, 2 ** 31) });
  } catch (error) {
    return (error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE'
      ? overLimit('maxBodyBytes', limits)
      : malformedBody(`is not valid ${encoding} data, as its Content-Encoding says`);
  }
}
