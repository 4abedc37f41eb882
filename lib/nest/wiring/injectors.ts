import type { Type } from '@nestjs/common';
import type { ContextId, ModuleRef, ModulesContainer } from '@nestjs/core';
import { DeclarationError } from '../../core/declaration-error.js';
import type { MaybePromise } from '../../core/maybe-async.js';
import { attempt, cached, type Class } from '../../core/values.js';
import { provided, type Provided } from '../../engine/provided.js';
import type { Lifetime, ListedProvider, NestModule } from '../../internals/nest/container.js';
import {
  contextIdOf,
  declaredLifetimeOf,
  dependenciesOf,
  lifetimeOf,
  moduleRefOf,
  modulesProviding,
  providerIn,
} from '../../internals/nest/container.js';
import type { Injector } from '../../planning/declarations/declared-value.js';
import type { StartupReport } from '../../planning/startup-report.js';

/** For a `ModelBinder` with no app. */
export const NO_CONTAINER: Injector = {
  provide: <T>(type: Class<T>) => provided(new (type as new () => T)()),
};

/** Provides one class. It uses the app's provider if there is one, and otherwise creates the class in a module. */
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
    /** The controller's module. Without one, the class is created in any module that has its dependencies. */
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
    const other = visible ? undefined : modulesProviding(this.modules, token).at(-1);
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
    const declared = declaredLifetimeOf(this.type);
    if (declared) return declared;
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
  async start(report: StartupReport): Promise<void> {
    for (const instance of this.instances.values()) {
      await instance.start().catch((error) => report.keep(error));
    }
  }
}
