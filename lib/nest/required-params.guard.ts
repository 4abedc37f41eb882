import type { CanActivate, ExecutionContext } from '@nestjs/common';
import { applyDecorators, Inject, Injectable, Optional, UseGuards } from '@nestjs/common';
import { cached } from '../core/values.js';
import { BINDING_HOST, type BindingHost } from '../decorators/binding-host.js';
import { addHandlerMetadata, REQUIRED_KEYS } from '../decorators/handler-metadata.js';
import type { BindOptions } from '../engine/binder.js';
import type { RequestPlan } from '../planning/handlers/request-plan.js';
import { planRequiredKeys } from '../planning/handlers/required-keys-plan.js';
import { checkInGuard, runnerFor } from './wiring/error-response.js';
import type { PlanRunner } from './wiring/plan-runner.js';

/** Reports the keys of `@RequireParams` that are missing, in the configured format. That decorator applies it. */
@Injectable()
export class RequiredParamsGuard implements CanActivate {
  @Optional() @Inject(BINDING_HOST) private readonly app?: BindingHost;
  private readonly plans = new WeakMap<object, WeakMap<object, RequestPlan | undefined>>();

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    if (context.getType() !== 'http') return true;
    const runner = runnerFor(context, this.app);
    const plan = this.planOf(runner, context);
    return plan ? checkInGuard(runner, plan, context) : true;
  }

  private planOf({ planner }: PlanRunner, context: ExecutionContext): RequestPlan | undefined {
    const [controller, handler] = [context.getClass(), context.getHandler()];
    const byHandler = cached(this.plans, controller, () => new WeakMap<object, RequestPlan | undefined>());
    return cached(byHandler, handler, () =>
      planner.planAndReport(() => planRequiredKeys(planner, controller, handler)),
    );
  }
}

/**
 * Refuses a request that lacks any of these keys before interceptors run, and so before an upload is stored.
 * For that reason it cannot see multipart fields.
 *
 * @example
 * `@RequireParams('from', 'to')` or `@RequireParams(['x-tenant'], { from: 'header' })`
 */
export function RequireParams(...names: string[]): ClassDecorator & MethodDecorator;
export function RequireParams(
  names: readonly string[],
  options?: Pick<BindOptions, 'from'>,
): ClassDecorator & MethodDecorator;
export function RequireParams(...args: unknown[]): ClassDecorator & MethodDecorator {
  const keys = Array.isArray(args[0]) ? { ...(args[1] as object), names: args[0] } : { names: args };
  return applyDecorators(addHandlerMetadata(REQUIRED_KEYS, keys), UseGuards(RequiredParamsGuard));
}
