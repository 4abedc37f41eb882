import type { ServerResponse } from 'node:http';
import { finished } from 'node:stream';
import { cached } from '../../core/values.js';
import { nodeRequestOf } from './node-request.js';

const MAX_MILLISECONDS = 5000;

const discarding = new WeakMap<object, Promise<void>>();

/**
 * Reads and drops what a client is still sending, so that it gets our refusal and not a broken connection. If the
 * connection is going to close after the response, this returns a promise that the response must wait for.
 */
export function discardRest(request: object, response: ServerResponse): Promise<void> | undefined {
  const raw = nodeRequestOf(request);
  if (!raw || raw.complete !== false || raw.destroyed || raw.httpVersionMajor !== 1) return undefined;
  const { 'content-length': length, 'transfer-encoding': encoding } = raw.headers;
  if (!Number(length) && !encoding) return undefined;

  const discarded = cached(
    discarding,
    raw,
    () =>
      new Promise<void>((resolve) => {
        const timer = setTimeout(() => {
          if (!raw.complete) finished(response, () => raw.socket.destroy());
          resolve();
        }, MAX_MILLISECONDS).unref();
        finished(raw.unpipe().resume(), () => resolve(clearTimeout(timer)));
      }),
  );
  return response.shouldKeepAlive ? undefined : discarded;
}
