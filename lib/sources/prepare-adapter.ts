import type { Server } from 'node:http';
import { type Express, expressOf, onExpressRequest } from '../internals/express.js';
import type { Fastify } from '../internals/fastify.js';
import { keepStream } from './http/body-stream.js';
import { rangePattern } from './http/media-types.js';
import { observeBody } from './parsers/observed-body.js';

/** The part of Nest's HTTP adapter that is needed here. */
export interface Adapter {
  getType(): string;
  getInstance(): object;
  getHttpServer(): Server | undefined;
}

/** The Express or Fastify instance that serves a request. */
export function serverOf(request: object): object | undefined {
  const { server, app } = request as { server?: object; app?: object };
  return expressOf(request) ?? ('raw' in request ? server : undefined) ?? app;
}

/** The largest `maxBodyBytes` among the apps that share an Express instance. */
const formLimits = new WeakMap<object, number>();

function prepareExpress(express: Express, maxBodyBytes: number): void {
  const earlier = formLimits.get(express);
  formLimits.set(express, Math.max(earlier ?? 0, maxBodyBytes));
  if (earlier === undefined) onExpressRequest(express, (raw) => observeBody(raw, formLimits.get(express)!));
}

function prepareFastify(fastify: Fastify, mediaTypes: readonly string[], maxBodyBytes: number): void {
  // A hook, unlike a server listener, also sees the requests of `inject()`.
  fastify.addHook('preParsing', (request, _reply, payload, done) => {
    observeBody(request, maxBodyBytes, payload);
    done();
  });
  // Fastify answers 415 for a type with no parser. This one leaves the stream to be read after the guards.
  for (const type of mediaTypes) {
    const pattern = rangePattern(type);
    if (fastify.hasContentTypeParser(type) || fastify.hasContentTypeParser(pattern)) continue;
    fastify.addContentTypeParser(pattern, ({ raw }, payload, done) => {
      keepStream(raw, payload);
      done(null);
    });
  }
}

/** Arranges for the bytes of forms, JSON and `mediaTypes` to reach us, without changing `request.body`. */
export function prepareAdapter(adapter: Adapter, mediaTypes: readonly string[], maxBodyBytes: number): void {
  const instance = adapter.getInstance();
  if (adapter.getType() === 'fastify') prepareFastify(instance as Fastify, mediaTypes, maxBodyBytes);
  else if ('handle' in instance) prepareExpress(instance as Express, maxBodyBytes);
  else adapter.getHttpServer()?.prependListener('request', (raw) => observeBody(raw, maxBodyBytes));
}
