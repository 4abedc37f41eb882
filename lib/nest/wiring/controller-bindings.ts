import type { ExecutionContext } from '@nestjs/common';
import { MetadataScanner } from '@nestjs/core';
import type { Class, Properties } from '../../core/values.js';
import { type BindingHost, type ControllerHost, hostOf } from '../../decorators/binding-host.js';
import { type HandlerPlan, planHandler } from '../../planning/handlers/handler-plan.js';
import { planRequiredKeys } from '../../planning/handlers/required-keys-plan.js';
import type { Planner } from '../../planning/values/planner.js';
import { bindArgument } from './handler-binding.js';
import type { PlanRunner } from './plan-runner.js';

export function methodsOf(controller: Class): string[] {
  return new MetadataScanner().getAllMethodNames(controller.prototype as object);
}

/** The plans of one controller, in one module of one app. */
export class ControllerBindings implements ControllerHost {
  readonly plans: ReadonlyMap<string, HandlerPlan>;

  constructor(
    readonly controller: Class,
    readonly runner: PlanRunner,
    planner: Planner,
  ) {
    const methods = methodsOf(controller);
    // The guard plans these again for itself. We plan them here so that a mistake stops start-up.
    for (const method of methods) {
      planner.report.attempt(() => planRequiredKeys(planner, controller, method));
    }
    const plans = methods.flatMap((method) => planHandler(planner, controller, method) ?? []);
    this.plans = new Map(plans.map((plan) => [plan.method, plan]));
  }

  /**
   * Finds the bindings for `context`. A guard or an interceptor passes the app that it belongs to. If a controller has
   * no bound parameter, that is the only way to distinguish two apps on one server.
   */
  static of(context: ExecutionContext, app?: BindingHost): ControllerBindings | undefined {
    const found = hostOf(context) as ControllerBindings | undefined;
    const own = app?.hostFor(context.getClass()) as ControllerBindings | undefined;
    return own && own.runner !== found?.runner ? own : found;
  }

  argument(method: string, index: number, context: ExecutionContext): unknown {
    return bindArgument(this.runner, this.plans.get(method)!, index, context);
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
