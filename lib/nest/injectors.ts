import { Scope, type ScopeOptions, type Type } from '@nestjs/common';
import {
  OPTIONAL_DEPS_METADATA,
  OPTIONAL_PROPERTY_DEPS_METADATA,
  PARAMTYPES_METADATA,
  PROPERTY_DEPS_METADATA,
  SCOPE_OPTIONS_METADATA,
  SELF_DECLARED_DEPS_METADATA,
} from '@nestjs/common/constants.js';
import type { ContextId, ModuleRef, ModulesContainer } from '@nestjs/core';
import { DeclarationError } from '../declaration-error.js';
import { provided, type Provided } from '../engine/provided.js';
import type { MaybePromise } from '../maybe-async.js';
import type { Injector } from '../planning/declared-value.js';
import type { Findings } from '../planning/findings.js';
import { attempt, cached, type Class } from '../values.js';
import { contextIdOf, moduleRefOf, providerIn, type ListedProvider, type NestModule } from './container.js';

/** For a `ModelBinder` with no app. */
export const NO_CONTAINER: Injector = {
  provide: <T>(type: Class<T>) => provided(new (type as new () => T)()),
};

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

type Lifetime = 'shared' | 'durable' | 'request';

function lifetimeOf({ wrapper }: ListedProvider): Lifetime {
  if (wrapper.isDependencyTreeStatic()) return 'shared';
  return wrapper.isDependencyTreeDurable() ? 'durable' : 'request';
}

/** One class: the app's provider if it is listed as one, or else created in a module. */
class ContainerInstance<T> implements Provided<T> {
  private instance: T | undefined;
  private starting: Promise<void> | undefined;
  private listed: ListedProvider | undefined;
  private lifetime: Lifetime = 'shared';
  private readonly perRequest = new WeakMap<object, Promise<T>>();

  constructor(
    private readonly type: Type<T>,
    private readonly where: string,
    private readonly modules: ModulesContainer,
    /** The controller's module. What no controller owns may be created in any module that has its dependencies. */
    private readonly home: NestModule | undefined,
  ) {}

  get(request: object): MaybePromise<T> {
    return this.instance ?? cached(this.perRequest, request, () => this.obtainFor(request));
  }

  peek(): T | undefined {
    // Field initialisers run without the dependencies, which is enough to read a `schema`.
    return (
      this.instance ??
      attempt(() => moduleRefOf(this.find(this.type)!.module).get(this.type)) ??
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

  private get creators(): ModuleRef[] {
    return (this.home ? [this.home] : [...this.modules.values()]).map(moduleRefOf);
  }

  /** The provider that the controller's module sees, or else any module's. */
  private find(token: unknown): ListedProvider | undefined {
    const visible = this.home && providerIn(this.home, token);
    const other = visible
      ? undefined
      : [...this.modules.values()].findLast((module) => module.hasProvider(token as Type));
    return visible ?? (other && providerIn(other, token));
  }

  private async createIfShared(): Promise<void> {
    this.listed = this.find(this.type);
    this.lifetime = this.listed ? lifetimeOf(this.listed) : this.lifetimeByDependencies();
    if (this.lifetime === 'shared') this.instance = await this.obtain(undefined);
  }

  private lifetimeByDependencies(): Lifetime {
    const lifetimes = dependenciesOf(this.type).map(({ token, isOptional }) => {
      const provider = this.find(token);
      if (provider || isOptional) return provider ? lifetimeOf(provider) : 'shared';
      const name = (token as Type | undefined)?.name ?? String(token);
      throw new Error(
        `Its dependency ${name} is not provided. Add it to the providers of the controller's module`,
      );
    });
    const declared = Reflect.getMetadata(SCOPE_OPTIONS_METADATA, this.type) as ScopeOptions | undefined;
    if (declared?.scope === Scope.REQUEST) return declared.durable ? 'durable' : 'request';
    return (['request', 'durable'] as const).find((lifetime) => lifetimes.includes(lifetime)) ?? 'shared';
  }

  private async obtainFor(request: object): Promise<T> {
    await this.start();
    return this.instance ?? this.obtain(contextIdOf(request, this.creators[0], this.lifetime === 'durable'));
  }

  private async obtain(contextId: ContextId | undefined): Promise<T> {
    const { type, listed } = this;
    if (listed) return moduleRefOf(listed.module).resolve(type, contextId, { strict: true });
    const [own, ...others] = this.creators;
    return others.reduce(
      (created, module) =>
        created.catch((error: unknown) => module.create(type, contextId).catch(() => Promise.reject(error))),
      own.create(type, contextId),
    );
  }
}

/** Takes classes from Nest's container, as `home` sees it. */
export class ContainerInjector implements Injector {
  private readonly instances = new Map<Class<unknown>, ContainerInstance<unknown>>();

  constructor(
    private readonly modules: ModulesContainer,
    private readonly home?: NestModule,
  ) {}

  provide<T>(type: Class<T>, where: string): Provided<T> {
    return cached(
      this.instances,
      type,
      () => new ContainerInstance(type as Type<T>, where, this.modules, this.home),
    ) as Provided<T>;
  }

  /** Creates all that was asked for so far, so that a missing dependency stops start-up. */
  async start(findings: Findings): Promise<void> {
    for (const instance of this.instances.values()) {
      await instance.start().catch((error) => findings.keep(error));
    }
  }
}
