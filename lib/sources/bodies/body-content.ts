import type { Limits } from '../../core/limits.js';
import { andThen, type MaybePromise } from '../../core/maybe-async.js';
import type { BindingRequest } from '../../core/request.js';
import { Refusal } from '../../errors/refusal.js';
import { isUnread, readBody } from '../http/body-stream.js';
import { compressionOf, decompress } from '../http/compression.js';
import { nodeRequestOf } from '../http/node-request.js';
import { observedForm } from '../parsers/observed-body.js';
import type { BodyState } from './body-state.js';

/** A body's decompressed bytes. */
export interface BodyContent {
  readonly bytes: Buffer;
  /** A parser had decoded the text, and these bytes are that text as UTF-8, whatever charset was sent. */
  readonly isRecoded: boolean;
}

/** Some parsers decompress the bytes that they leave, and some do not. */
function leftByParser(bytes: Buffer, request: BindingRequest, limits: Limits): Buffer | Refusal {
  const raw = nodeRequestOf(request);
  if (raw && isUnread(raw)) return decompress(bytes, compressionOf(request), limits);

  const hasSentLength = Number(request.headers['content-length'] ?? bytes.length) === bytes.length;
  const inflated = decompress(bytes, hasSentLength ? compressionOf(request) : undefined, limits);
  return inflated instanceof Refusal && inflated.code !== 'limit_exceeded' ? bytes : inflated;
}

/** What the client sent, or `undefined` if a parser took it and left no copy. */
export function sentBytes(
  request: BindingRequest,
  state: BodyState,
  limits: Limits,
): MaybePromise<Buffer | Refusal | undefined> {
  if (state.kind === 'bytes') return leftByParser(state.bytes, request, limits);
  const { rawBody } = request as { rawBody?: unknown };
  if (Buffer.isBuffer(rawBody)) return leftByParser(rawBody, request, limits);
  if (state.kind === 'unread') return readBody(state.stream, limits);
  const form = observedForm(request);
  return form && decompress(form.collector.bytes(), form.encoding, limits);
}

const withoutMark = (text: string): string => text.replace(/^\uFEFF/, '');

/** Like `sentBytes`, but if a parser left text that differs from the bytes, the app has changed it, and it wins. */
export function contentOf(
  request: BindingRequest,
  state: BodyState,
  limits: Limits,
): MaybePromise<BodyContent | Refusal | undefined> {
  const text = state.kind === 'parsed' && typeof state.value === 'string' ? state.value : undefined;
  return andThen(sentBytes(request, state, limits), (bytes) => {
    if (bytes instanceof Refusal) return bytes;
    if (bytes && (text === undefined || withoutMark(bytes.toString()) === withoutMark(text))) {
      return { bytes, isRecoded: false };
    }
    return text === undefined ? undefined : { bytes: Buffer.from(text), isRecoded: true };
  });
}
