import type { ExecutionContext } from '@nestjs/common';
import { MetadataScanner } from '@nestjs/core';
import { hostOf, type BindingHost, type ControllerHost } from '../decorators/binding-host.js';
import { planHandler, type HandlerPlan } from '../planning/handler-plan.js';
import type { Planner } from '../planning/planner.js';
import { planRequiredKeys } from '../planning/required-keys-plan.js';
import type { Class, Properties } from '../values.js';
import { bindArgument } from './handler-binding.js';
import type { RequestBinder } from './request-binder.js';

export function methodsOf(controller: Class): string[] {
  return new MetadataScanner().getAllMethodNames(controller.prototype as object);
}

/** The plans of one controller, as one module of one app lists it. */
export class ControllerBindings implements ControllerHost {
  readonly plans: ReadonlyMap<string, HandlerPlan>;

  constructor(
    readonly controller: Class,
    readonly requestBinder: RequestBinder,
    planner: Planner,
  ) {
    const methods = methodsOf(controller);
    // The guard plans these again for itself; here, a mistake in them stops start-up.
    for (const method of methods) {
      planner.findings.attempt(() => planRequiredKeys(planner, controller, method));
    }
    const plans = methods.flatMap((method) => planHandler(planner, controller, method) ?? []);
    this.plans = new Map(plans.map((plan) => [plan.method, plan]));
  }

  /**
   * The bindings that serve `context`. A guard or an interceptor passes the app that it was injected with: for a
   * controller with no bound parameter, nothing else tells two apps on one server apart.
   */
  static of(context: ExecutionContext, app?: BindingHost): ControllerBindings | undefined {
    const found = hostOf(context) as ControllerBindings | undefined;
    const own = app?.hostFor(context.getClass()) as ControllerBindings | undefined;
    return own && own.requestBinder !== found?.requestBinder ? own : found;
  }

  argument(method: string, index: number, context: ExecutionContext): unknown {
    return bindArgument(this.requestBinder, this.plans.get(method)!, index, context);
  }

  /** The plan of the handler that `context` is about to call, if it has one. */
  planOf(context: ExecutionContext): HandlerPlan | undefined {
    const handler = context.getHandler();
    const prototype = this.controller.prototype as Properties;
    return (
      this.plans.get(handler.name) ??
      [...this.plans.values()].find(({ method }) => prototype[method] === handler)
    );
  }
}
