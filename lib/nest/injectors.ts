import { Scope, type Type } from '@nestjs/common';
import {
  OPTIONAL_DEPS_METADATA,
  OPTIONAL_PROPERTY_DEPS_METADATA,
  PARAMTYPES_METADATA,
  PROPERTY_DEPS_METADATA,
  SCOPE_OPTIONS_METADATA,
  SELF_DECLARED_DEPS_METADATA,
} from '@nestjs/common/constants.js';
import { ContextIdFactory, type ContextId, type ModuleRef } from '@nestjs/core';
import { provided, type Provided } from '../binders/slot.js';
import { DeclarationError } from '../declaration-error.js';
import type { MaybePromise } from '../maybe-async.js';
import type { Injector } from '../planning/site.js';
import { attempt, cached, type Class } from '../values.js';

/** For a `ModelBinder` with no app. */
export const NO_CONTAINER: Injector = {
  provide: <T>(type: Class<T>) => provided(new (type as new () => T)()),
};

const contextIds = new WeakMap<object, ContextId>();

/** The request's own DI sub-tree, shared with a request-scoped controller if there is one. */
function contextIdOf(request: object, module: ModuleRef): ContextId {
  let contextId = contextIds.get(request);
  if (!contextId) {
    contextId = ContextIdFactory.getByRequest(request);
    // Nest gives a new id each time, unless it has registered this request itself.
    if (contextId !== ContextIdFactory.getByRequest(request)) {
      module.registerRequestByContextId(request, contextId);
    }
    contextIds.set(request, contextId);
  }
  return contextId;
}

function dependenciesOf(type: Class<unknown>): { token: unknown; isOptional: boolean }[] {
  const read = <T>(key: string): T[] => (Reflect.getMetadata(key, type) as T[] | undefined) ?? [];
  const tokens = [...read<unknown>(PARAMTYPES_METADATA)];
  for (const { index, param } of read<{ index: number; param: unknown }>(SELF_DECLARED_DEPS_METADATA)) {
    tokens[index] = param;
  }
  const properties = read<{ key: string; type: unknown }>(PROPERTY_DEPS_METADATA);
  return [
    ...tokens.map((token, index) => ({ token, isOptional: read(OPTIONAL_DEPS_METADATA).includes(index) })),
    ...properties.map(({ key, type: token }) => ({
      token,
      isOptional: read(OPTIONAL_PROPERTY_DEPS_METADATA).includes(key),
    })),
  ].map(({ token, isOptional }) => ({
    token: (token as { forwardRef?(): unknown } | undefined)?.forwardRef?.() ?? token,
    isOptional,
  }));
}

/** One class: the app's provider if it is listed as one, or else created in a module. */
class ContainerInstance<T> implements Provided<T> {
  private instance: T | undefined;
  private starting: Promise<void> | undefined;
  private readonly perRequest = new WeakMap<object, Promise<T>>();

  constructor(
    private readonly type: Type<T>,
    private readonly where: string,
    /** Where to create it: the first of these that has its dependencies. */
    private readonly modules: () => readonly ModuleRef[],
  ) {}

  get(request: object): MaybePromise<T> {
    if (this.instance) return this.instance;
    const instance =
      this.perRequest.get(request) ??
      this.start().then(() => this.instance ?? this.obtain(contextIdOf(request, this.modules()[0])));
    this.perRequest.set(request, instance);
    return instance;
  }

  peek(): T | undefined {
    // Field initialisers run without the dependencies, which is enough to read a `schema`.
    return (
      this.instance ??
      attempt(() => this.modules()[0].get(this.type, { strict: false })) ??
      attempt(() => new this.type())
    );
  }

  /** Creates the one instance, or for a request-scoped class checks that it can be created. */
  start(): Promise<void> {
    return (this.starting ??= this.createIfShared().catch((cause: unknown) => {
      const reason = cause instanceof Error ? cause.message.split('\n')[0].replace(/\.$/, '') : String(cause);
      throw new DeclarationError(this.where, `${this.type.name} cannot be created. ${reason}`, { cause });
    }));
  }

  private scopeOf(token: unknown): Scope | undefined {
    return attempt(() => this.modules()[0].introspect(token as Type).scope);
  }

  private async createIfShared(): Promise<void> {
    if (!this.isRequestScoped()) this.instance = await this.obtain(undefined);
  }

  private isRequestScoped(): boolean {
    const listed = this.scopeOf(this.type);
    if (listed !== undefined) return listed === Scope.REQUEST;
    const dependencies = dependenciesOf(this.type);
    const missing = dependencies.find(
      ({ token, isOptional }) => !isOptional && this.scopeOf(token) === undefined,
    );
    if (missing) {
      const name = (missing.token as Type | undefined)?.name ?? String(missing.token);
      throw new Error(
        `Its dependency ${name} is not provided. Add it to the providers of the controller's module`,
      );
    }
    const declared = Reflect.getMetadata(SCOPE_OPTIONS_METADATA, this.type) as { scope?: Scope } | undefined;
    return (
      declared?.scope === Scope.REQUEST ||
      dependencies.some(({ token }) => this.scopeOf(token) === Scope.REQUEST)
    );
  }

  private async obtain(contextId: ContextId | undefined): Promise<T> {
    const { type } = this;
    const [own, ...others] = this.modules();
    const scope = this.scopeOf(type);
    if (scope === Scope.DEFAULT) return attempt(() => own.get(type)) ?? own.get(type, { strict: false });
    if (scope !== undefined) return own.resolve(type, contextId, { strict: false });
    return others.reduce(
      (created, module) =>
        created.catch((error: unknown) => module.create(type, contextId).catch(() => Promise.reject(error))),
      own.create(type, contextId),
    );
  }
}

/** Takes classes from Nest's container. */
export class ContainerInjector implements Injector {
  private readonly instances = new Map<Class<unknown>, ContainerInstance<unknown>>();

  constructor(private readonly modules: () => readonly ModuleRef[]) {}

  provide<T>(type: Class<T>, where: string): Provided<T> {
    return cached(
      this.instances,
      type,
      () => new ContainerInstance(type as Type<T>, where, this.modules),
    ) as Provided<T>;
  }

  /** Creates all that was asked for so far, so that a missing dependency stops start-up. */
  async start(): Promise<void> {
    for (const instance of this.instances.values()) await instance.start();
  }
}
