import { Scope, type ScopeOptions } from '@nestjs/common';
import * as keys from '@nestjs/common/constants.js';
import type { ApplicationConfig, ContextId, ModulesContainer } from '@nestjs/core';
import { ContextIdFactory, ModuleRef } from '@nestjs/core';
import { cached, type Class, metadataList } from '../../core/values.js';
import { assume } from '../assumptions.js';

/*
 * Nest's container, checked on Nest 10, 11 and 12. `ModulesContainer` is public, but the modules and provider wrappers
 * in it are not. We assume the members of theirs that this file uses, and the keys under which `@Inject`, `@Optional`
 * and `RouterModule` store their metadata.
 */

export type NestModule = ModulesContainer extends Map<string, infer Module> ? Module : never;

/** A provider, and the module that lists it. */
export interface ListedProvider {
  readonly module: NestModule;
  readonly wrapper: ReturnType<NestModule['getProviderByKey']>;
}

export function moduleRefOf(module: NestModule): ModuleRef {
  return module.getProviderByKey<ModuleRef>(ModuleRef).instance;
}

export function controllersOf(module: NestModule): Class[] {
  return [...module.controllers.values()].map(({ metatype }) => metatype as Class);
}

/** The modules that list `token` among their own providers. */
export function modulesProviding(modules: ModulesContainer, token: unknown): NestModule[] {
  return [...modules.values()].filter((module) => module.hasProvider(token as symbol));
}

/**
 * The global pipes and the given ones, with each class replaced by its instance in `module`. A request-scoped pipe has
 * not been constructed yet, so it only has its methods.
 */
export function pipeInstances(
  config: ApplicationConfig,
  module: NestModule,
  given: readonly unknown[],
): unknown[] {
  const scoped = config.getGlobalRequestPipes().map(({ instance }) => instance);
  const own = given.map((pipe) => module.injectables.get(pipe as symbol)?.instance ?? pipe);
  return [...config.getGlobalPipes(), ...scoped, ...own];
}

/** The paths that `RouterModule` has given a module. */
export function modulePathsOf({ metatype }: NestModule, { applicationId }: ModulesContainer): string[] {
  return [applicationId, ''].flatMap((suffix) => metadataList<string>(keys.MODULE_PATH + suffix, metatype));
}

/** The provider that a class in `module` would be injected with. `ModuleRef.get` would search all modules. */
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

/** A request has up to two context ids: one whose `REQUEST` is a strategy's payload, and one where it is the request. */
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

/** What Nest would inject into a class, in its constructor and its properties. */
export function dependenciesOf(type: Class<unknown>): { token: unknown; isOptional: boolean }[] {
  const read = <T>(key: string): T[] => metadataList<T>(key, type);
  const tokens = read<unknown>(keys.PARAMTYPES_METADATA);
  for (const { index, param } of read<{ index: number; param: unknown }>(keys.SELF_DECLARED_DEPS_METADATA)) {
    tokens[index] = param;
  }
  const properties = read<{ key: string; type: unknown }>(keys.PROPERTY_DEPS_METADATA);
  return [
    ...tokens.map((token, index) => ({
      token,
      isOptional: read(keys.OPTIONAL_DEPS_METADATA).includes(index),
    })),
    ...properties.map(({ key, type: token }) => ({
      token,
      isOptional: read(keys.OPTIONAL_PROPERTY_DEPS_METADATA).includes(key),
    })),
  ].map(({ token, isOptional }) => ({
    token: (token as { forwardRef?(): unknown } | undefined)?.forwardRef?.() ?? token,
    isOptional,
  }));
}

export type Lifetime = 'shared' | 'durable' | 'request';

export function lifetimeOf({ wrapper }: ListedProvider): Lifetime {
  if (wrapper.isDependencyTreeStatic()) return 'shared';
  return wrapper.isDependencyTreeDurable() ? 'durable' : 'request';
}

/** The lifetime that a class asks for in `@Injectable()`, if it is request-scoped. */
export function declaredLifetimeOf(type: Class<unknown>): Lifetime | undefined {
  const options = Reflect.getMetadata(keys.SCOPE_OPTIONS_METADATA, type) as ScopeOptions | undefined;
  return options?.scope === Scope.REQUEST ? (options.durable ? 'durable' : 'request') : undefined;
}

/** Nest 12 has a signer if the app has `cookies: { secret }`. It gets it after the providers have been created. */
export function cookieSignerOf<Signer>(config: ApplicationConfig): Signer | undefined {
  return (config as { getCookieSigner?(): Signer | undefined }).getCookieSigner?.();
}

export function checkContainer(modules: ModulesContainer): void {
  const isKnown = (module: NestModule): unknown =>
    controllersOf(module) && lifetimeOf(providerIn(module, ModuleRef)!) && moduleRefOf(module);
  assume('@nestjs/core', 'keeps modules and providers', () => [...modules.values()].every(isKnown));
}
