import type { IncomingMessage } from 'node:http';
import { finished, type Readable } from 'node:stream';
import type { Limits } from '../../core/limits.js';
import { cached } from '../../core/values.js';
import { overLimit, Refusal } from '../../errors/refusal.js';
import { ByteCollector } from './byte-collector.js';
import { badCompression, compressionOf, decompress } from './compression.js';

/** We read and discard a refused body up to this many times the limit, so that the client gets our response. */
const DISCARD_FACTOR = 8;

/** Streams that a Fastify hook put in the place of the request's, already decompressed. */
const replacements = new WeakMap<object, { readonly stream: Readable; hasFailed: boolean }>();
/** A stream can be read once, but a guard and the handler may both bind from it. */
const reads = new WeakMap<object, Promise<Buffer | Refusal>>();

/** Keeps the stream that Fastify gave its parser, to be read after the guards. */
export function keepStream(raw: IncomingMessage, stream: Readable): void {
  if (stream === raw) return;
  const replacement = { stream, hasFailed: false };
  replacements.set(raw, replacement);
  // It may fail while guards run, or on a route that never reads it. An unhandled error would end the process.
  stream.on('error', () => (replacement.hasFailed = true));
}

/** Whether the body is still ours to read: nothing but this library has touched the stream. */
export function isUnread(raw: IncomingMessage): boolean {
  return reads.has(raw) || replacements.has(raw) || !(raw.readableDidRead || raw.readableEnded);
}

/** The stream of an unread body, and its compression. */
export function contentStreamOf(raw: IncomingMessage): [stream: Readable, encoding: string | undefined] {
  const replacement = replacements.get(raw);
  return replacement ? [replacement.stream, undefined] : [raw, compressionOf(raw)];
}

/** The decompressed content of an unread body. */
export function readBody(raw: IncomingMessage, limits: Limits): Promise<Buffer | Refusal> {
  return cached(reads, raw, () => read(raw, limits));
}

async function read(raw: IncomingMessage, limits: Limits): Promise<Buffer | Refusal> {
  if (Number(raw.headers['content-length']) > limits.maxBodyBytes * DISCARD_FACTOR) {
    return overLimit('maxBodyBytes', limits);
  }
  const replacement = replacements.get(raw);
  const encoding = compressionOf(raw);
  const collector = replacement?.hasFailed ? undefined : await collect(replacement?.stream ?? raw, limits);
  // The rest could decompress without end.
  replacement?.stream.pause();
  if (collector) return decompress(collector.bytes(), replacement ? undefined : encoding, limits);
  return replacement && encoding ? badCompression(encoding) : new Refusal('incompleteBody');
}

/** `undefined` if the stream fails. */
function collect(stream: Readable, { maxBodyBytes }: Limits): Promise<ByteCollector | undefined> {
  return new Promise((resolve) => {
    const collector = new ByteCollector(maxBodyBytes);
    const finish = (error?: unknown): void => {
      stream.off('data', onData);
      stopWatching();
      resolve(error ? undefined : collector);
    };
    const onData = (chunk: Buffer): void => {
      collector.add(chunk);
      if (collector.size > maxBodyBytes * DISCARD_FACTOR) finish();
    };
    const stopWatching = finished(stream, { writable: false }, finish);
    stream.on('data', onData).resume();
  });
}
