import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { MODULE_PATH } from '@nestjs/common/constants.js';
import { ApplicationConfig, HttpAdapterHost, ModulesContainer, type ModuleRef } from '@nestjs/core';
import { DeclarationError, describeMember } from '../declaration-error.js';
import { BINDING_HOST, type BindingHost } from '../decorators/binding-host.js';
import { Findings } from '../planning/findings.js';
import { type HandlerPlan, hasBoundParameters } from '../planning/handler-plan.js';
import type { ParamBindingOptions } from '../planning/options.js';
import { Planner } from '../planning/planner.js';
import { RouteWarnings } from '../planning/route-warnings.js';
import { toSettings } from '../planning/settings.js';
import { prepareAdapter } from '../sources/platform.js';
import type { CookieSigner } from '../sources/source-settings.js';
import { checkTransformerStorage } from '../transformer-storage.js';
import { cached, type Class } from '../values.js';
import { moduleRefOf, type NestModule } from './container.js';
import { ControllerBindings, methodsOf } from './controller-bindings.js';
import { FormattedErrorsFilter } from './formatted-errors.filter.js';
import { ContainerInjector } from './injectors.js';
import { listenForMultipart } from './multipart.guard.js';
import { RequestBinder } from './request-binder.js';
import { attachHosts, tellApart } from './shared-controllers.js';
import { SuffixedJsonRoutes } from './suffixed-json.js';

export const OPTIONS: unique symbol = Symbol('ParamBindingOptions');

const controllersOf = (module: NestModule): Class[] =>
  [...module.controllers.values()].map(({ metatype }) => metatype as Class);

/** One app's plans, and their start-up. */
@Injectable()
export class AppBindings implements BindingHost, OnModuleInit {
  readonly requestBinder: RequestBinder;
  private readonly injectors: ContainerInjector[];
  private readonly findings: Findings;
  private readonly jsonRoutes: SuffixedJsonRoutes;
  private planned: Map<unknown, Map<ModuleRef, ControllerBindings>> | undefined;

  constructor(
    @Inject(OPTIONS) options: ParamBindingOptions | undefined,
    private readonly modules: ModulesContainer,
    private readonly adapterHost: HttpAdapterHost,
    private readonly config: ApplicationConfig,
  ) {
    const injector = new ContainerInjector(modules);
    this.injectors = [injector];
    // Only Nest 12 has a signer, and it gets it after this has been created.
    const signer = (): CookieSigner | undefined =>
      (config as { getCookieSigner?(): CookieSigner | undefined }).getCookieSigner?.();
    this.requestBinder = new RequestBinder(toSettings(options, signer), injector);
    this.findings = new Findings(this.requestBinder.settings.warnings);
    // Nest tries filters from the last to the first. Added now, ahead of every APP_FILTER, it yields to all of them.
    config.addGlobalFilter(new FormattedErrorsFilter(adapterHost));

    const controllers = [...modules.values()].flatMap(controllersOf);
    tellApart(controllers, adapterHost.httpAdapter?.getInstance());
    this.jsonRoutes = new SuffixedJsonRoutes(controllers, this.requestBinder.settings.consumes);
    for (const controller of controllers) {
      for (const method of methodsOf(controller)) {
        if (hasBoundParameters(controller, method)) listenForMultipart(controller, method);
      }
    }
  }

  /** Every handler that uses this library. Before start-up, this is what stops at a mistake. */
  get handlers(): HandlerPlan[] {
    const { controllers, findings } = this;
    if (findings.hasMistakes) this.stop();
    return controllers.flatMap(({ plans }) => [...plans.values()]);
  }

  async onModuleInit(): Promise<void> {
    const { settings, planner } = this.requestBinder;
    if ([...this.modules.values()].filter((module) => module.hasProvider(BINDING_HOST)).length > 1) {
      throw new DeclarationError(
        'ParamBindingModule',
        'it is imported more than once. It is global, so call forRoot() in the root module alone',
      );
    }
    checkTransformerStorage();
    const { findings } = this;
    const handlers = this.controllers.flatMap(({ plans }) => [...plans.values()]);
    this.checkRoutes();
    if (typeof settings.errorFormat === 'function') {
      planner.injector.provide(settings.errorFormat, 'ParamBindingModule option "errorFormat"');
    }
    for (const injector of this.injectors) await injector.start(findings);
    const keep = (error: unknown): undefined => findings.keep(error);
    for (const format of settings.bodyFormats) {
      await Promise.resolve(format.prepare?.()).catch(keep);
      for (const { schema, controller, method } of handlers) {
        if (schema) {
          await Promise.resolve(format.prepare?.(schema, describeMember(controller, method))).catch(keep);
        }
      }
    }
    if (findings.hasMistakes) this.stop();
    findings.report();

    const { httpAdapter } = this.adapterHost;
    if (!httpAdapter) return;
    const mediaTypes = settings.bodyFormats.flatMap((format) => format.mediaTypes);
    prepareAdapter(httpAdapter, mediaTypes, settings.limits.maxBodyBytes);
    this.jsonRoutes.admit(httpAdapter, handlers);
    attachHosts(httpAdapter.getInstance(), this.controllers);
  }

  hostFor(controller: unknown, module?: ModuleRef): ControllerBindings | undefined {
    const byModule = this.plans.get(controller);
    return module ? byModule?.get(module) : byModule?.values().next().value;
  }

  /** Throws the mistakes. The plans go too, so that whatever asks again is told again. */
  private stop(): void {
    this.planned = undefined;
    this.findings.report();
  }

  /** Only now is the global prefix known. */
  private checkRoutes(): void {
    const warnings = new RouteWarnings(this.findings, this.requestBinder.settings);
    for (const module of this.modules.values()) {
      const modulePaths = [MODULE_PATH + this.modules.applicationId, MODULE_PATH].flatMap(
        (key) => (Reflect.getMetadata(key, module.metatype) as string | undefined) ?? [],
      );
      for (const controller of controllersOf(module)) {
        for (const plan of this.hostFor(controller, moduleRefOf(module))!.plans.values()) {
          warnings.check(plan, [this.config.getGlobalPrefix(), ...modulePaths]);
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
      if (module.controllers.size === 0) continue;
      const injector = new ContainerInjector(this.modules, module);
      const planner = new Planner(this.requestBinder.settings, injector, this.findings);
      this.injectors.push(injector);
      for (const controller of controllersOf(module)) {
        const bindings = new ControllerBindings(controller, this.requestBinder, planner);
        cached(planned, controller, () => new Map()).set(moduleRefOf(module), bindings);
      }
    }
    return (this.planned = planned);
  }
}
