import { ContextIdFactory, ModuleRef, type ContextId, type ModulesContainer } from '@nestjs/core';
import { cached } from '../values.js';

export type NestModule = ModulesContainer extends Map<string, infer Module> ? Module : never;

/** A provider, and the module that lists it. */
export interface ListedProvider {
  readonly module: NestModule;
  readonly wrapper: ReturnType<NestModule['getProviderByKey']>;
}

export function moduleRefOf(module: NestModule): ModuleRef {
  return module.getProviderByKey<ModuleRef>(ModuleRef).instance;
}

/** The provider that a class in `module` would be injected with. `ModuleRef` would take any module's, the last. */
export function providerIn(module: NestModule, token: unknown): ListedProvider | undefined {
  const key = token as Parameters<NestModule['hasProvider']>[0];
  if (module.hasProvider(key)) return { module, wrapper: module.getProviderByKey(key) };
  const visible = new Set(module.imports);
  for (const imported of visible) {
    if (imported.exports.has(key) && imported.hasProvider(key)) return providerIn(imported, key);
    for (const inner of imported.imports) if (imported.exports.has(inner.metatype)) visible.add(inner);
  }
  return undefined;
}

/** By request: its ids, by whether their `REQUEST` is a payload. */
const contextIds = new WeakMap<object, Map<boolean, ContextId>>();

/**
 * The request's own DI sub-tree, shared with a request-scoped controller if there is one. As in Nest's router, a
 * context strategy's payload stands in for the request in a durable tree, and is merged into it in any other.
 */
export function contextIdOf(request: object, module: ModuleRef, isDurable: boolean): ContextId {
  const contextId = ContextIdFactory.getByRequest(request);
  const { payload } = contextId as { payload?: object };
  const isPayload = isDurable && payload !== undefined;
  const ids = cached(contextIds, request, () => new Map<boolean, ContextId>());
  return cached(ids, isPayload, () => {
    // Nest gives a new id each time, unless it has registered this request itself.
    if (contextId !== ContextIdFactory.getByRequest(request)) {
      module.registerRequestByContextId(isPayload ? payload : Object.assign(request, payload), contextId);
    }
    return contextId;
  });
}
