import type { IncomingMessage } from 'node:http';
import { type Readable, Transform } from 'node:stream';

/*
 * Express 4 and 5, with body-parser 1 and 2. We assume that every request enters an app through its `handle` method,
 * also from a serverless wrapper or a parent app, and that body-parser pipes a compressed request into a zlib stream.
 * Without `handle`, we listen on the HTTP server instead.
 */

const SERVER = Symbol('server');
type Request = IncomingMessage & { [SERVER]?: object };

export interface Express {
  handle(request: Request, response: unknown, next?: (error?: unknown) => void): unknown;
}

/** Calls `listener` for each request, before any middleware. */
export function onExpressRequest(express: Express, listener: (request: IncomingMessage) => void): void {
  const { handle } = express;
  express.handle = function (request, response, next) {
    const outer = request[SERVER];
    request[SERVER] = express;
    listener(request);
    const leave = (error?: unknown): void => {
      request[SERVER] = outer;
      next!(error);
    };
    return handle.call(this, request, response, next && leave);
  };
}

/** The app that a request is in. `request.app` is not restored after a sub-app, and middleware may overwrite it. */
export function expressOf(request: object): object | undefined {
  return (request as Request)[SERVER];
}

/** Calls `listener` with the stream in which the parser decompresses the body, so that we need not do that again. */
export function onDecompressor(raw: IncomingMessage, listener: (stream: Readable) => void): void {
  const { pipe } = raw;
  raw.pipe = (destination, options) => {
    raw.pipe = pipe;
    if (destination instanceof Transform && 'bytesWritten' in destination) listener(destination);
    return raw.pipe(destination, options);
  };
}
