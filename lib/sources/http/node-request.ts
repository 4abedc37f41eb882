import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';

/** Returns Node's own request inside an adapter's request, or `undefined` for a plain object. */
export function nodeRequestOf(request: object): IncomingMessage | undefined {
  const raw = 'pipe' in request ? request : (request as { raw?: object }).raw;
  return typeof (raw as Readable | undefined)?.pipe === 'function' ? (raw as IncomingMessage) : undefined;
}

/** Returns Node's own response inside an adapter's. */
export function nodeResponseOf(response: object): ServerResponse {
  return ('writeHead' in response ? response : (response as { raw: object }).raw) as ServerResponse;
}
