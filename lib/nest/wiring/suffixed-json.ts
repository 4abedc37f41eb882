import type { Class } from '../../core/values.js';
import { CONSUMES, handlerMetadata, handlerOf } from '../../decorators/handler-metadata.js';
import { addFallbackParser, type Fastify } from '../../internals/fastify.js';
import { addFastifyRouteConfig } from '../../internals/nest/metadata.js';
import type { HandlerPlan } from '../../planning/handlers/handler-plan.js';
import { keepStream } from '../../sources/http/body-stream.js';
import { isSuffixedJson, parseContentType } from '../../sources/http/media-types.js';
import type { Adapter } from '../../sources/prepare-adapter.js';
import { methodsOf } from './controller-bindings.js';

const HANDLER = Symbol('handler');

function listedBy(controller: Class, method: string): readonly string[] | undefined {
  return handlerMetadata<string[]>(CONSUMES, controller, method).at(-1);
}

function mayTakeSuffixedJson(ranges: readonly string[] = []): boolean {
  return ranges.some((range) => isSuffixedJson(range) || range.endsWith('*'));
}

/** Fastify refuses `+json` types before Nest sees them. This lets them through on the routes that may accept them. */
export class SuffixedJsonRoutes {
  private readonly isWanted: boolean;
  private readonly handlers = new Set<unknown>();

  /** Create this before Nest creates the routes. It changes nothing in an app that lists no such type. */
  constructor(controllers: readonly Class[], consumes: readonly string[] | undefined) {
    const methods = controllers.flatMap((type) => methodsOf(type).map((method) => [type, method] as const));
    const listing = methods.filter(([type, method]) => mayTakeSuffixedJson(listedBy(type, method)));
    this.isWanted = listing.length > 0 || mayTakeSuffixedJson(consumes);
    for (const [type, method] of listing) this.handlers.add(handlerOf(type, method));
    // A Fastify parser runs before anything of Nest's, so only the route's config can tell it the handler.
    for (const handler of this.isWanted ? methods.map((method) => handlerOf(...method)) : []) {
      addFastifyRouteConfig(handler, { [HANDLER]: handler });
    }
  }

  /** Handlers that bind the body are let through too, since they refuse an unlisted type with a better message. */
  admit(adapter: Adapter, plans: readonly HandlerPlan[]): void {
    if (!this.isWanted || adapter.getType() !== 'fastify') return;
    for (const { controller, method, readsBody, isBeforeUploads } of plans) {
      if (readsBody && !isBeforeUploads) this.handlers.add(handlerOf(controller, method));
    }
    addFallbackParser(adapter.getInstance() as Fastify, ({ raw, routeOptions }, payload) => {
      const { mediaType } = parseContentType(raw.headers['content-type']);
      const isOurs = this.handlers.has(routeOptions.config?.[HANDLER]) && isSuffixedJson(mediaType);
      if (isOurs) keepStream(raw, payload);
      return isOurs;
    });
  }
}
