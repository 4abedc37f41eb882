import type { IncomingMessage } from 'node:http';
import { type BindingRequest, valuesIn } from '../../core/request.js';
import { isPlainObject, type Properties } from '../../core/values.js';
import { isUnread } from '../http/body-stream.js';
import { nodeRequestOf } from '../http/node-request.js';
import { observedForm } from '../parsers/observed-body.js';

/** The state of a request's body when binding starts. `added` is what the app has put in `request.body`. */
export type BodyState =
  | { readonly kind: 'absent'; readonly added?: Properties }
  /** It is still in the stream. */
  | { readonly kind: 'unread'; readonly stream: IncomingMessage; readonly added?: Properties }
  /** A raw parser or a serverless wrapper left a `Buffer`. */
  | { readonly kind: 'bytes'; readonly bytes: Buffer }
  /** A parser left text or data, which the app may have changed since. */
  | { readonly kind: 'parsed'; readonly value: unknown }
  /** Something read the stream, and left nothing in `request.body`. */
  | { readonly kind: 'consumed' };

const ABSENT: BodyState = { kind: 'absent' };

export function mayHaveBody({ method, body }: BindingRequest): boolean {
  return method === undefined ? body !== undefined : method !== 'GET' && method !== 'HEAD';
}

/** Whether a client would put a model in the body of this request, and not in its query. */
export function expectsBody(request: BindingRequest): boolean {
  return mayHaveBody(request) && request.method !== 'DELETE' && request.method !== 'OPTIONS';
}

function announcesBody({ headers }: BindingRequest, raw: IncomingMessage | undefined): boolean {
  if (headers['content-length'] !== undefined || headers['transfer-encoding'] !== undefined) return true;
  return raw?.httpVersionMajor === 2 && headers['content-type'] !== undefined;
}

export function bodyStateOf(request: BindingRequest): BodyState {
  if (!mayHaveBody(request)) return ABSENT;
  const { body } = request;
  // Serverless wrappers write this header as a number.
  if (String(request.headers['content-length']) === '0') return { kind: 'absent', added: valuesIn(body) };
  if (Buffer.isBuffer(body)) return body.length > 0 ? { kind: 'bytes', bytes: body } : ABSENT;

  const raw = nodeRequestOf(request);
  if (raw && isUnread(raw) && (body === undefined || isPlainObject(body))) {
    const added = valuesIn(body);
    return announcesBody(request, raw) ? { kind: 'unread', stream: raw, added } : { kind: 'absent', added };
  }
  const form = observedForm(request);
  if (form && !form.wasParsed && isPlainObject(body) && !valuesIn(body)) return { kind: 'consumed' };
  if (body !== undefined) return { kind: 'parsed', value: body };
  return announcesBody(request, raw) && !form?.wasParsed ? { kind: 'consumed' } : ABSENT;
}

/** The bytes that a raw parser left as the body, or that Nest kept for its `rawBody` option. */
export function keptBytesOf(request: BindingRequest): Buffer | undefined {
  const kept = [request.body, (request as { rawBody?: unknown }).rawBody].find((bytes) =>
    Buffer.isBuffer(bytes),
  );
  return kept?.length && mayHaveBody(request) ? kept : undefined;
}
