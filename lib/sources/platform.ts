import type { IncomingMessage, Server } from 'node:http';
import type { Readable } from 'node:stream';
import type { BindingRequest } from '../request.js';
import { keepStream } from './bodies/body-stream.js';
import { rangePattern } from './bodies/media-types.js';
import { observeBody } from './bodies/observed-body.js';

/** The part of Nest's HTTP adapter that is needed here. */
export interface Adapter {
  getType(): string;
  getInstance(): object;
  getHttpServer(): Server | undefined;
}

type FastifyRequest = BindingRequest & { raw: IncomingMessage };

interface Fastify {
  addHook(
    name: 'preParsing',
    hook: (request: FastifyRequest, reply: unknown, payload: Readable, done: () => void) => void,
  ): void;
  hasContentTypeParser(type: string | RegExp): boolean;
  addContentTypeParser(
    type: RegExp,
    parser: (request: FastifyRequest, payload: Readable, done: (error: null) => void) => void,
  ): void;
}

const SERVER = Symbol('server');
type ExpressRequest = IncomingMessage & { [SERVER]?: object };

interface Express {
  handle(request: ExpressRequest, response: unknown, next?: (error?: unknown) => void): unknown;
}

/** The Express or Fastify instance that serves a request. */
export function serverOf(request: object): object | undefined {
  const { server, app } = request as { server?: object; app?: object };
  return (request as ExpressRequest)[SERVER] ?? ('raw' in request ? server : undefined) ?? app;
}

/** By Express instance, which several apps may share: the most bytes of a form that any of them takes. */
const formLimits = new WeakMap<object, number>();

/**
 * `handle` is the one way into an Express app, from its HTTP server as from a serverless wrapper or a parent app.
 * The request is marked there, since `request.app` is not restored after a sub-app, and middleware may overwrite it.
 */
function prepareExpress(express: Express, maxBodyBytes: number): void {
  const earlier = formLimits.get(express);
  formLimits.set(express, Math.max(earlier ?? 0, maxBodyBytes));
  if (earlier !== undefined) return;

  const { handle } = express;
  express.handle = function (request, response, next) {
    const outer = request[SERVER];
    request[SERVER] = express;
    observeBody(request, formLimits.get(express)!);
    const leave = (error?: unknown): void => {
      request[SERVER] = outer;
      next!(error);
    };
    return handle.call(this, request, response, next && leave);
  };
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
