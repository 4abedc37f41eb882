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

/** The routes of a Fastify app that may be sent a `+json` type, which it would refuse before Nest sees them. */
export class SuffixedJsonRoutes {
  private readonly isWanted: boolean;
  private readonly handlers = new Set<unknown>();

  /** To be made before routes are. An app that lists no such type is left as it is. */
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

  /** A handler that binds the body is let in too, since it refuses what it does not list, and says why. */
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
