import type { Class } from '../../core/values.js';
import { CONSUMES, handlerMetadata, handlerOf } from '../../decorators/handler-metadata.js';
import { addFallbackParser, type Fastify } from '../../internals/fastify.js';
import { addFastifyRouteConfig } from '../../internals/nest/metadata.js';
import type { HandlerPlan } from '../../planning/handlers/handler-plan.js';
import { keepStream } from '../../sources/http/body-stream.js';
import { isSuffixedJson, parseContentType } from '../../sources/http/media-types.js';
import { methodsOf } from './controller-bindings.js';

const HANDLER = Symbol('handler');

function mayTakeSuffixedJson(ranges: readonly string[] = []): boolean {
  return ranges.some((range) => isSuffixedJson(range) || range.endsWith('*'));
}

/**
 * Fastify refuses a content type that has no parser before Nest sees it. This lets uploads and `+json` types through on
 * the routes that may accept them. It changes nothing in an app that has no such route.
 */
export class FastifyRoutes {
  private readonly takingJson: Set<object>;
  private readonly takingUploads = new Set<object>();

  /** Create this before Nest creates the routes. `consumes` is the module's option. */
  constructor(
    controllers: readonly Class[],
    plans: readonly HandlerPlan[],
    consumes: readonly string[] | undefined,
  ) {
    const listing = controllers.flatMap((type) =>
      methodsOf(type)
        .filter((method) => mayTakeSuffixedJson(handlerMetadata<string[]>(CONSUMES, type, method).at(-1)))
        .map((method) => handlerOf(type, method)),
    );
    this.takingJson = new Set(listing);
    for (const plan of plans) {
      const handler = handlerOf(plan.controller, plan.method);
      if (plan.uploads) this.takingUploads.add(handler);
      // Other handlers that bind the body are let through too, since they refuse an unlisted type with a better message.
      const isAnyListed = listing.length > 0 || mayTakeSuffixedJson(consumes);
      if (isAnyListed && plan.readsBody && !plan.isBeforeUploads) this.takingJson.add(handler);
    }
    // A Fastify parser runs before anything of Nest's, so only the route's config can tell it the handler.
    for (const handler of [...this.takingJson, ...this.takingUploads]) {
      addFastifyRouteConfig(handler, { [HANDLER]: handler });
    }
  }

  admit(fastify: Fastify): void {
    if (this.takingJson.size + this.takingUploads.size === 0) return;
    addFallbackParser(fastify, ({ raw, routeOptions }, payload) => {
      const isOurs = this.takes(
        routeOptions.config?.[HANDLER] as object,
        parseContentType(raw.headers['content-type']).mediaType,
      );
      if (isOurs) keepStream(raw, payload);
      return isOurs;
    });
  }

  private takes(handler: object, mediaType: string): boolean {
    // A handler with uploads gets every type, so that its 415 reaches a client that is still sending.
    return this.takingUploads.has(handler) || (this.takingJson.has(handler) && isSuffixedJson(mediaType));
  }
}
