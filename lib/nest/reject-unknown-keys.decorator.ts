import type { CanActivate, ExecutionContext } from '@nestjs/common';
import { applyDecorators, Inject, Injectable, Optional, UseGuards } from '@nestjs/common';
import { BINDING_HOST, type BindingHost, MISSING_MODULE } from '../decorators/binding-host.js';
import { addHandlerMetadata, REJECT_UNKNOWN_KEYS } from '../decorators/handler-metadata.js';
import { ControllerBindings } from './wiring/controller-bindings.js';
import { checkInGuard } from './wiring/error-response.js';

/** Unknown keys are found during binding. This guard does that for a handler that only has Nest's own decorators. */
@Injectable()
class UnknownKeysGuard implements CanActivate {
  @Optional() @Inject(BINDING_HOST) private readonly app?: BindingHost;

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    if (context.getType() !== 'http') return true;
    const bindings = ControllerBindings.of(context, this.app);
    if (!bindings) throw new Error(MISSING_MODULE);
    const plan = bindings.planOf(context);
    if (!plan || plan.bound.length + plan.stateIndices.length > 0) return true;
    return checkInGuard(bindings.runner, plan, context);
  }
}

/** Makes every query or body key that no parameter reads an `unknown_key` error, for a handler or a controller. */
export function RejectUnknownKeys(): ClassDecorator & MethodDecorator {
  return applyDecorators(addHandlerMetadata(REJECT_UNKNOWN_KEYS, true), UseGuards(UnknownKeysGuard));
}
