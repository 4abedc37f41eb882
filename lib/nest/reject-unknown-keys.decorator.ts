import {
  applyDecorators,
  Injectable,
  UseGuards,
  type CanActivate,
  type ExecutionContext,
} from '@nestjs/common';
import { MISSING_MODULE } from '../decorators/binding-host.js';
import { addHandlerMetadata, REJECT_UNKNOWN_KEYS } from '../decorators/handler-metadata.js';
import { AppBindings } from './app-bindings.js';
import { checkInGuard } from './error-response.js';

/** Binding finds unknown keys. A handler with only Nest's own decorators is never bound, so this does it there. */
@Injectable()
class UnknownKeysGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    if (context.getType() !== 'http') return true;
    const app = AppBindings.of(context);
    if (!app) throw new Error(MISSING_MODULE);
    const plan = app.planOf(context);
    if (!plan || plan.bound.length + plan.stateIndices.length > 0) return true;
    return checkInGuard(app.engine, plan, context, plan.stock);
  }
}

/** On a handler or controller: a query or body key that no parameter reads is an `unknown_key` error. */
export function RejectUnknownKeys(): ClassDecorator & MethodDecorator {
  return applyDecorators(addHandlerMetadata(REJECT_UNKNOWN_KEYS, true), UseGuards(UnknownKeysGuard));
}
