import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { keepStream } from './bodies/body-stream.js';
import { isSuffixedJson, parseContentType } from './bodies/media-types.js';

/** Where Nest's Fastify adapter looks for a route's `config`. */
const ROUTE_CONFIG = '__fastify_route_config__';
const HANDLER = Symbol('handler');

interface RoutedRequest {
  readonly raw: IncomingMessage;
  readonly is404: boolean;
  readonly routeOptions: { readonly config?: { [HANDLER]?: object } };
}

interface Fastify {
  readonly version: string;
  hasContentTypeParser(type: string): boolean;
  addContentTypeParser(
    type: string,
    parser: (request: RoutedRequest, payload: Readable, done: (error: Error | null) => void) => void,
  ): void;
}

/** Lets a Fastify parser, which runs before anything of Nest's, tell whose route it is on. Call it before routes are made. */
export function markRoute(handler: object): void {
  const config = Reflect.getMetadata(ROUTE_CONFIG, handler) as object | undefined;
  Reflect.defineMetadata(ROUTE_CONFIG, { ...config, [HANDLER]: handler }, handler);
}

/** What Fastify answers when it has no parser. It is no dependency of ours, so its class is out of reach. */
function unsupportedType({ version }: Fastify, header: string | undefined): Error {
  const message = `Unsupported Media Type${version.startsWith('4.') ? `: ${header}` : ''}`;
  return Object.assign(new Error(message), {
    name: 'FastifyError',
    code: 'FST_ERR_CTP_INVALID_MEDIA_TYPE',
    statusCode: 415,
  });
}

/** Lets `+json` bodies through to these handlers, unread. As the catch-all parser, it yields to all of the app's. */
export function admitSuffixedJson(instance: object, handlers: ReadonlySet<object>): void {
  const fastify = instance as Fastify;
  if (fastify.hasContentTypeParser('')) return;
  fastify.addContentTypeParser('*', ({ raw, is404, routeOptions }, payload, done) => {
    const header = raw.headers['content-type'];
    const isOurs =
      handlers.has(routeOptions.config?.[HANDLER] ?? {}) &&
      isSuffixedJson(parseContentType(header).mediaType);
    if (isOurs) keepStream(raw, payload);
    done(isOurs || is404 ? null : unsupportedType(fastify, header));
  });
}
