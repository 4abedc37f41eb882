import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost, type ModuleRef, ModulesContainer } from '@nestjs/core';
import { DeclarationError, describeMember } from '../../core/declaration-error.js';
import { cached } from '../../core/values.js';
import { BINDING_HOST, type BindingHost } from '../../decorators/binding-host.js';
import { handlerOf } from '../../decorators/handler-metadata.js';
import { checkClassTransformer } from '../../internals/class-transformer/storage.js';
import { checkClassValidator } from '../../internals/class-validator/rule-metadata.js';
import {
  checkContainer,
  controllersOf,
  cookieSignerOf,
  modulePathsOf,
  moduleRefOf,
  modulesProviding,
  pipeInstances,
} from '../../internals/nest/container.js';
import { checkNestMetadata, pipesOf } from '../../internals/nest/metadata.js';
import { type HandlerPlan, hasBoundParameters } from '../../planning/handlers/handler-plan.js';
import { checkPipes } from '../../planning/handlers/pipe-warnings.js';
import { RouteWarnings } from '../../planning/handlers/route-warnings.js';
import type { ParamBindingOptions } from '../../planning/settings/options.js';
import { toSettings } from '../../planning/settings/settings.js';
import { StartupReport } from '../../planning/startup-report.js';
import { Planner } from '../../planning/values/planner.js';
import { prepareAdapter } from '../../sources/prepare-adapter.js';
import type { CookieSigner } from '../../sources/source-settings.js';
import { ControllerBindings, methodsOf } from './controller-bindings.js';
import { FastifyRoutes } from './fastify-routes.js';
import { FormattedErrorsFilter } from './formatted-errors.filter.js';
import { ContainerInjector } from './injectors.js';
import { listenForMultipart } from './multipart.guard.js';
import { PlanRunner } from './plan-runner.js';
import { attachHosts, guardSharedControllers } from './shared-controllers.js';
import { prepareUploadRoute } from './upload-routes.js';

export const OPTIONS: unique symbol = Symbol('ParamBindingOptions');

/** Plans all handlers of one app at start-up, and holds their plans. */
@Injectable()
export class AppBindings implements BindingHost, OnModuleInit {
  readonly runner: PlanRunner;
  private readonly injectors: ContainerInjector[];
  private readonly report: StartupReport;
  private fastifyRoutes: FastifyRoutes | undefined;
  private planned: Map<unknown, Map<ModuleRef, ControllerBindings>> | undefined;

  constructor(
    @Inject(OPTIONS) options: ParamBindingOptions | undefined,
    private readonly modules: ModulesContainer,
    private readonly adapterHost: HttpAdapterHost,
    readonly config: ApplicationConfig,
  ) {
    checkNestMetadata();
    checkContainer(modules);
    const injector = new ContainerInjector(modules);
    this.injectors = [injector];
    const signer = (): CookieSigner | undefined => cookieSignerOf(config);
    this.runner = new PlanRunner(toSettings(options, signer), injector);
    this.report = new StartupReport(this.runner.settings.warnings);
    // Nest tries the last filter first. This one is added before any APP_FILTER, so all of the app's come first.
    config.addGlobalFilter(new FormattedErrorsFilter(adapterHost));

    const controllers = [...modules.values()].flatMap(controllersOf);
    guardSharedControllers(controllers, adapterHost.httpAdapter?.getInstance());
    for (const controller of controllers) {
      for (const method of methodsOf(controller)) {
        if (hasBoundParameters(controller, method)) listenForMultipart(controller, method);
      }
    }
  }

  /** The plans of all handlers that use this library. It throws for invalid declarations, even before start-up. */
  get handlers(): HandlerPlan[] {
    const { controllers, report } = this;
    if (report.hasMistakes) this.throwMistakes();
    return controllers.flatMap(({ plans }) => [...plans.values()]);
  }

  /** Adds what depends on the handlers' plans to their routes. Call it just before Nest creates the routes. */
  prepareRoutes(): void {
    const plans = this.controllers.flatMap(({ plans }) => [...plans.values()]);
    for (const { controller, method, uploads } of plans) {
      if (uploads) prepareUploadRoute(handlerOf(controller, method), uploads);
    }
    if (this.adapterHost.httpAdapter.getType() !== 'fastify') return;
    const controllers = this.controllers.map(({ controller }) => controller);
    this.fastifyRoutes = new FastifyRoutes(controllers, plans, this.runner.settings.consumes);
  }

  async onModuleInit(): Promise<void> {
    const { settings, planner } = this.runner;
    if (modulesProviding(this.modules, BINDING_HOST).length > 1) {
      throw new DeclarationError(
        'ParamBindingModule',
        'it is imported more than once. It is global, so only call forRoot() in the root module',
      );
    }
    checkClassTransformer();
    checkClassValidator();
    const { report } = this;
    const handlers = this.controllers.flatMap(({ plans }) => [...plans.values()]);
    this.checkRoutes();
    if (typeof settings.errorFormat === 'function') {
      planner.injector.provide(settings.errorFormat, 'ParamBindingModule option "errorFormat"');
    }
    for (const injector of this.injectors) await injector.start(report);
    const keep = (error: unknown): undefined => report.keep(error);
    for (const format of settings.bodyFormats) {
      await Promise.resolve(format.prepare?.()).catch(keep);
      for (const { schema, controller, method } of handlers) {
        if (schema) {
          await Promise.resolve(format.prepare?.(schema, describeMember(controller, method))).catch(keep);
        }
      }
    }
    if (report.hasMistakes) this.throwMistakes();
    report.flush();

    const { httpAdapter } = this.adapterHost;
    if (!httpAdapter) return;
    const mediaTypes = settings.bodyFormats.flatMap((format) => format.mediaTypes);
    prepareAdapter(httpAdapter, mediaTypes, settings.limits.maxBodyBytes);
    this.fastifyRoutes?.admit(httpAdapter.getInstance());
    attachHosts(httpAdapter.getInstance(), this.controllers);
  }

  hostFor(controller: unknown, module?: ModuleRef): ControllerBindings | undefined {
    const byModule = this.plans.get(controller);
    return module ? byModule?.get(module) : byModule?.values().next().value;
  }

  /** Throws the mistakes. The plans are dropped, so that the next caller plans again and gets the same error. */
  private throwMistakes(): void {
    this.planned = undefined;
    this.report.flush();
  }

  /** This runs in `onModuleInit`, because the global prefix and pipes are not known earlier. */
  private checkRoutes(): void {
    const warnings = new RouteWarnings(this.report, this.runner.settings);
    for (const module of this.modules.values()) {
      const outerPaths = [this.config.getGlobalPrefix(), ...modulePathsOf(module, this.modules)];
      for (const controller of controllersOf(module)) {
        for (const plan of this.hostFor(controller, moduleRefOf(module))!.plans.values()) {
          const pipes = pipesOf(controller, handlerOf(controller, plan.method));
          warnings.check(plan, outerPaths);
          checkPipes(this.report, plan, pipeInstances(this.config, module, pipes));
        }
      }
    }
    warnings.finish();
  }

  private get controllers(): ControllerBindings[] {
    return [...this.plans.values()].flatMap((byModule) => [...byModule.values()]);
  }

  private get plans(): NonNullable<AppBindings['planned']> {
    if (this.planned) return this.planned;
    const planned: AppBindings['planned'] = new Map();
    for (const module of this.modules.values()) {
      if (controllersOf(module).length === 0) continue;
      const injector = new ContainerInjector(this.modules, module);
      const planner = new Planner(this.runner.settings, injector, this.report);
      this.injectors.push(injector);
      for (const controller of controllersOf(module)) {
        const bindings = new ControllerBindings(controller, this.runner, planner);
        cached(planned, controller, () => new Map()).set(moduleRefOf(module), bindings);
      }
    }
    return (this.planned = planned);
  }
}
