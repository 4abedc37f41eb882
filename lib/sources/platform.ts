import type { IncomingMessage, Server } from 'node:http';
import type { Readable } from 'node:stream';
import type { BindingRequest } from '../request.js';
import { isObject } from '../values.js';
import { handOverStream, keepBytes } from './body-bytes.js';
import { mediaTypePattern, type BodyFormat } from './body-format.js';

/** The part of Nest's HTTP adapter that is needed here. */
export interface Adapter {
  getType(): string;
  getInstance(): object;
  getHttpServer(): Server | undefined;
}

interface Fastify {
  addHook(
    name: 'preParsing',
    hook: (request: { raw: IncomingMessage }, reply: unknown, payload: Readable, done: () => void) => void,
  ): void;
  hasContentTypeParser(type: string | RegExp): boolean;
  addContentTypeParser(
    type: RegExp,
    parser: (request: { raw: IncomingMessage }, payload: Readable, done: (error: null) => void) => void,
  ): void;
}

/** The Express or Fastify instance that serves a request. */
export function serverOf(request: object): object | undefined {
  const { app, server, raw } = request as { app?: object; server?: object; raw?: unknown };
  return raw !== undefined && server !== undefined ? server : app;
}

/** Arranges for the bytes of forms, JSON and `formats` to reach us, without changing `request.body`. */
export function prepareAdapter(adapter: Adapter, formats: readonly BodyFormat[], maxBodyBytes: number): void {
  if (adapter.getType() !== 'fastify') {
    adapter.getHttpServer()?.prependListener('request', (raw) => keepBytes(raw, maxBodyBytes));
    return;
  }

  const fastify = adapter.getInstance() as Fastify;
  // A hook, unlike a server listener, also sees the requests of `inject()`.
  fastify.addHook('preParsing', ({ raw }, _reply, _payload, done) => {
    keepBytes(raw, maxBodyBytes);
    done();
  });
  // Fastify answers 415 for a type with no parser. This one leaves the stream to be read after the guards.
  for (const type of formats.flatMap((format) => format.mediaTypes)) {
    const pattern = mediaTypePattern(type);
    if (fastify.hasContentTypeParser(type) || fastify.hasContentTypeParser(pattern)) continue;
    fastify.addContentTypeParser(pattern, ({ raw }, payload, done) => {
      handOverStream(raw, payload);
      done(null);
    });
  }
}

function hasLowerCaseNames(headers: object): boolean {
  for (const name in headers) if (name !== name.toLowerCase()) return false;
  return true;
}

/** Fills in what a hand-made request of a unit test leaves out. */
export function asRequest(request: object): BindingRequest {
  const { headers, socket } = request as { headers?: unknown; socket?: unknown };
  if (!isObject(headers)) return Object.create(request, { headers: { value: {} } }) as BindingRequest;
  if (socket || hasLowerCaseNames(headers)) return request as BindingRequest;
  const lowered = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]);
  return Object.create(request, { headers: { value: Object.fromEntries(lowered) } }) as BindingRequest;
}

/** The URL as the client sent it, before any middleware or router rewrote it. */
export function sentUrl(request: BindingRequest): string | undefined {
  return (request as { originalUrl?: string }).originalUrl ?? request.url;
}
