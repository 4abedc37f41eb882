import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';

/** Node's own request beneath an adapter's; `undefined` for a plain object. */
export function nodeRequestOf(request: object): IncomingMessage | undefined {
  const raw = 'pipe' in request ? request : (request as { raw?: object }).raw;
  return typeof (raw as Readable | undefined)?.pipe === 'function' ? (raw as IncomingMessage) : undefined;
}
