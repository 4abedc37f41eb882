import { CONSUMES, handlerMetadata, handlerOf } from '../decorators/handler-metadata.js';
import type { HandlerPlan } from '../planning/handler-plan.js';
import { isSuffixedJson } from '../sources/bodies/media-types.js';
import { admitSuffixedJson, markRoute } from '../sources/fastify-json.js';
import type { Adapter } from '../sources/platform.js';
import type { Class } from '../values.js';
import { methodsOf } from './controller-bindings.js';

function listedBy(controller: Class, method: string): readonly string[] | undefined {
  return handlerMetadata<string[]>(CONSUMES, controller, method).at(-1);
}

function mayTakeSuffixedJson(ranges: readonly string[] = []): boolean {
  return ranges.some((range) => isSuffixedJson(range) || range.endsWith('*'));
}

/** The routes of a Fastify app that may be sent a `+json` type, which it would refuse before Nest sees them. */
export class SuffixedJsonRoutes {
  private readonly isWanted: boolean;
  private readonly handlers = new Set<object>();

  /** To be made before routes are. An app that lists no such type is left as it is. */
  constructor(controllers: readonly Class[], consumes: readonly string[] | undefined) {
    const methods = controllers.flatMap((type) => methodsOf(type).map((method) => [type, method] as const));
    const listing = methods.filter(([type, method]) => mayTakeSuffixedJson(listedBy(type, method)));
    this.isWanted = listing.length > 0 || mayTakeSuffixedJson(consumes);
    for (const [type, method] of listing) this.handlers.add(handlerOf(type, method));
    if (this.isWanted) for (const [type, method] of methods) markRoute(handlerOf(type, method));
  }

  /** A handler that binds the body is let in too, since it refuses what it does not list, and says why. */
  admit(adapter: Adapter, plans: readonly HandlerPlan[]): void {
    if (!this.isWanted || adapter.getType() !== 'fastify') return;
    for (const { controller, method, readsBody, early } of plans) {
      if (readsBody && !early) this.handlers.add(handlerOf(controller, method));
    }
    admitSuffixedJson(adapter.getInstance(), this.handlers);
  }
}
