import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';

/*
 * Fastify 4 and 5. It is not a dependency of ours, so these types describe the public members that we use. We also
 * assume that it stores the parser for `*` under the empty type, and we copy the error that it sends for a type with
 * no parser. If either changes, only the routes that take `+json` bodies are affected.
 */

export interface FastifyRequest {
  readonly headers: IncomingMessage['headers'];
  readonly raw: IncomingMessage;
  readonly is404: boolean;
  readonly routeOptions: { readonly config?: Record<symbol, unknown> };
}

export interface Fastify {
  readonly version: string;
  addHook(
    name: 'preParsing',
    hook: (request: FastifyRequest, reply: unknown, payload: Readable, done: () => void) => void,
  ): void;
  hasContentTypeParser(type: string | RegExp): boolean;
  addContentTypeParser(
    type: string | RegExp,
    parser: (request: FastifyRequest, payload: Readable, done: (error: Error | null) => void) => void,
  ): void;
}

/** Offers `accepts` the bodies that no parser takes. Those that it declines get Fastify's usual 415. */
export function addFallbackParser(
  fastify: Fastify,
  accepts: (request: FastifyRequest, payload: Readable) => boolean,
): void {
  // Fastify 5 rewrites the empty type before it looks it up, but not the text of a pattern.
  const asPattern = Object.assign(/(?:)/, { toString: () => '' });
  if (fastify.hasContentTypeParser('') || fastify.hasContentTypeParser(asPattern)) return;
  fastify.addContentTypeParser('*', (request, payload, done) => {
    if (accepts(request, payload) || request.is404) return done(null);
    const suffix = fastify.version.startsWith('4.') ? `: ${request.raw.headers['content-type']}` : '';
    const fields = { name: 'FastifyError', code: 'FST_ERR_CTP_INVALID_MEDIA_TYPE', statusCode: 415 };
    done(Object.assign(new Error(`Unsupported Media Type${suffix}`), fields));
  });
}
