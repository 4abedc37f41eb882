import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { isObject, type Properties } from '../core/values.js';

/*
 * Fastify 4 and 5. It is not a dependency of ours, so these types describe the public members that we use. We also
 * assume that it stores the parser for `*` under the empty type, and we copy the error that it sends for a type with
 * no parser. If either changes, only the routes that take `+json` bodies or uploads are affected.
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

/**
 * Separates the files and the text that `@fastify/multipart` 8 to 10 has put in the body for `attachFieldsToBody`. We
 * assume that a part has `fields`, and keeps its bytes in `_buf`. With `'keyValues'`, a file is only a `Buffer`.
 */
export function attachedPartsOf(
  request: { body?: unknown; isMultipart?: () => boolean },
  isFileKey: (key: string) => boolean,
): { text: Properties; files: Properties[] } | undefined {
  if (!request.isMultipart?.() || !isObject(request.body)) return undefined;
  const files: Properties[] = [];
  const textOf = (value: unknown, fieldname: string): unknown => {
    const part: Properties | undefined =
      isObject(value) && isObject(value.fields) && 'fieldname' in value ? value : undefined;
    const buffer = (part ? part._buf : value) as Buffer | undefined;
    if (!part?.file && !(Buffer.isBuffer(value) && isFileKey(fieldname))) return part ? part.value : value;
    const { filename: originalname = '', mimetype = 'application/octet-stream' } = part ?? {};
    if (originalname || buffer?.length) {
      files.push({ fieldname, originalname, mimetype, size: buffer?.length, buffer });
    }
    return undefined;
  };
  const text = Object.entries(request.body).map(([key, value]) => {
    const texts = [value]
      .flat()
      .map((own) => textOf(own, key))
      .filter((own) => own !== undefined);
    return [key, Array.isArray(value) && texts.length > 0 ? texts : texts[0]] as const;
  });
  return { text: Object.fromEntries(text), files };
}
