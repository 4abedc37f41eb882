import {
  applyDecorators,
  Injectable,
  UseGuards,
  type CanActivate,
  type ExecutionContext,
} from '@nestjs/common';
import { MISSING_MODULE } from '../decorators/binding-host.js';
import { addHandlerMetadata, REJECT_UNKNOWN_KEYS } from '../decorators/handler-metadata.js';
import type { BindingRequest } from '../request.js';
import { AppBindings } from './app-bindings.js';
import { formatErrors } from './error-response.js';

/** Binding finds unknown keys. A handler with only Nest's own decorators is never bound, so this does it there. */
@Injectable()
class UnknownKeysGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    if (context.getType() !== 'http') return true;
    const app = AppBindings.of(context);
    if (!app) throw new Error(MISSING_MODULE);
    const plan = app.planOf(context);
    if (!plan || plan.bound.length + plan.stateIndices.length > 0) return true;

    const { engine } = app;
    const run = engine.start(plan, context.getArgByIndex<BindingRequest>(0), context);
    return Promise.resolve(engine.bind(run, plan)).then(async () => {
      engine.audit(run, plan.stock);
      if (run.state.isValid) return true;
      throw await formatErrors(run.state.toException(), context);
    });
  }
}

/** On a handler or controller: a query or body key that no parameter reads is an `unknown_key` error. */
export function RejectUnknownKeys(): ClassDecorator & MethodDecorator {
  return applyDecorators(addHandlerMetadata(REJECT_UNKNOWN_KEYS, true), UseGuards(UnknownKeysGuard));
}
