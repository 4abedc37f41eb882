import { Inject, Injectable, type ExecutionContext, type OnModuleInit } from '@nestjs/common';
import {
  ApplicationConfig,
  HttpAdapterHost,
  MetadataScanner,
  ModuleRef,
  ModulesContainer,
} from '@nestjs/core';
import { DeclarationError, describeMember } from '../declaration-error.js';
import { attachHost, BINDING_HOST, hostOf, type BindingHost } from '../decorators/binding-host.js';
import type { Limits } from '../limits.js';
import { hasBoundParameters, planHandler, type HandlerPlan } from '../planning/handler-plan.js';
import type { ParamBindingOptions } from '../planning/options.js';
import { Planner } from '../planning/planner.js';
import { planRequiredKeys } from '../planning/required-keys-plan.js';
import { toSettings } from '../planning/settings.js';
import { prepareAdapter } from '../sources/platform.js';
import type { Class } from '../values.js';
import { Engine } from './engine.js';
import { FormattedErrorsFilter } from './formatted-errors.filter.js';
import { bindArgument } from './handler-binding.js';
import { ContainerInjector } from './injectors.js';
import { listenForMultipart } from './multipart.guard.js';

export const OPTIONS: unique symbol = Symbol('ParamBindingOptions');

type NestModule = ModulesContainer extends Map<string, infer Module> ? Module : never;
type ControllerPlans = ReadonlyMap<string, HandlerPlan>;

const moduleRefOf = (module: NestModule): ModuleRef => module.getProviderByKey<ModuleRef>(ModuleRef).instance;
const controllersOf = (module: NestModule): Class[] =>
  [...module.controllers.values()].map(({ metatype }) => metatype as Class);
const methodsOf = (controller: Class): string[] =>
  new MetadataScanner().getAllMethodNames(controller.prototype as object);

/** One app's plans, and their start-up. */
@Injectable()
export class AppBindings implements BindingHost, OnModuleInit {
  readonly engine: Engine;
  readonly limits: Limits;
  private readonly injectors: ContainerInjector[];
  private planned: ReadonlyMap<unknown, ControllerPlans> | undefined;

  constructor(
    @Inject(OPTIONS) options: ParamBindingOptions | undefined,
    private readonly modules: ModulesContainer,
    private readonly adapterHost: HttpAdapterHost,
    config: ApplicationConfig,
  ) {
    // What no controller owns may be created in any module that has its dependencies.
    const injector = new ContainerInjector(() => [...modules.values()].map(moduleRefOf));
    this.injectors = [injector];
    this.engine = new Engine(toSettings(options), injector);
    this.limits = this.engine.settings.limits;
    // Nest tries filters from the last to the first. Added now, ahead of every APP_FILTER, it yields to all of them.
    config.addGlobalFilter(new FormattedErrorsFilter(adapterHost));

    for (const controller of [...modules.values()].flatMap(controllersOf)) {
      for (const method of methodsOf(controller)) {
        if (hasBoundParameters(controller, method)) listenForMultipart(controller, method);
      }
    }
  }

  /** The bindings of the app that serves `context`. */
  static of(context: ExecutionContext): AppBindings | undefined {
    return hostOf(context) as AppBindings | undefined;
  }

  /** Every handler that uses this library. */
  get handlers(): HandlerPlan[] {
    return [...this.plans.values()].flatMap((plans) => [...plans.values()]);
  }

  async onModuleInit(): Promise<void> {
    const { settings, planner } = this.engine;
    if ([...this.modules.values()].filter((module) => module.hasProvider(BINDING_HOST)).length > 1) {
      throw new DeclarationError(
        'ParamBindingModule',
        'it is imported more than once. It is global, so call forRoot() in the root module alone',
      );
    }
    const { handlers } = this;
    if (typeof settings.errorFormat === 'function') {
      planner.injector.provide(settings.errorFormat, 'ParamBindingModule option "errorFormat"');
    }
    for (const injector of this.injectors) await injector.start();
    for (const format of settings.bodyFormats) {
      await format.prepare?.();
      for (const { schema, controller, method } of handlers) {
        if (schema) await format.prepare?.(schema, describeMember(controller, method));
      }
    }

    const { httpAdapter } = this.adapterHost;
    if (!httpAdapter) return;
    prepareAdapter(httpAdapter, settings.bodyFormats, settings.limits.maxBodyBytes);
    attachHost(httpAdapter.getInstance(), this.plans.keys(), this);
  }

  argument(method: string, index: number, context: ExecutionContext): unknown {
    return bindArgument(this.engine, this.plans.get(context.getClass())!.get(method)!, index, context);
  }

  /** The plan of the handler that `context` is about to call, if it has one. */
  planOf(context: ExecutionContext): HandlerPlan | undefined {
    const plans = this.plans.get(context.getClass());
    const handler = context.getHandler();
    const prototype = context.getClass().prototype as Record<string, unknown>;
    return (
      plans?.get(handler.name) ??
      [...(plans?.values() ?? [])].find(({ method }) => prototype[method] === handler)
    );
  }

  private get plans(): ReadonlyMap<unknown, ControllerPlans> {
    return (this.planned ??= new Map(
      [...this.modules.values()].flatMap((module) => this.planModule(module)),
    ));
  }

  private planModule(module: NestModule): [Class, ControllerPlans][] {
    if (module.controllers.size === 0) return [];
    const injector = new ContainerInjector(() => [moduleRefOf(module)]);
    const planner = new Planner(this.engine.settings, injector);
    this.injectors.push(injector);

    return controllersOf(module).map((controller) => {
      const methods = methodsOf(controller);
      // The guard plans these again for itself; here, a mistake in them stops start-up.
      for (const method of methods) planRequiredKeys(planner, controller, method);
      const plans = methods.flatMap((method) => planHandler(planner, controller, method) ?? []);
      return [controller, new Map(plans.map((plan) => [plan.method, plan]))];
    });
  }
}
