import type { CanActivate, ExecutionContext } from '@nestjs/common';
import { applyDecorators, Inject, Injectable, Optional, UseGuards } from '@nestjs/common';
import { BINDING_HOST, type BindingHost, MISSING_MODULE } from '../decorators/binding-host.js';
import { addHandlerMetadata, REJECT_UNKNOWN_KEYS } from '../decorators/handler-metadata.js';
import { ControllerBindings } from './wiring/controller-bindings.js';
import { checkInGuard } from './wiring/error-response.js';

/** Binding finds unknown keys. A handler with only Nest's own decorators is never bound, so this does it there. */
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

/** On a handler or controller: a query or body key that no parameter reads is an `unknown_key` error. */
export function RejectUnknownKeys(): ClassDecorator & MethodDecorator {
  return applyDecorators(addHandlerMetadata(REJECT_UNKNOWN_KEYS, true), UseGuards(UnknownKeysGuard));
}
