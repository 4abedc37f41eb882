import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { Inject, Injectable, Optional } from '@nestjs/common';
import { catchError, type Observable } from 'rxjs';
import { BINDING_HOST, type BindingHost } from '../decorators/binding-host.js';
import type { ErrorFormat } from '../errors/error-formats.js';
import { ModelBindingException } from '../errors/model-binding.exception.js';
import { checkErrorFormat } from '../planning/settings/settings.js';
import { RequiredParamException } from './required-param.pipe.js';
import { ControllerBindings } from './wiring/controller-bindings.js';
import { formatErrors, runnerFor } from './wiring/error-response.js';
import { FormattedException } from './wiring/formatted-errors.filter.js';
import { checkArguments } from './wiring/handler-binding.js';

/** Nest only reports the first pipe that throws, so this runs the handler's plan to find every error. */
async function allErrors(
  first: RequiredParamException,
  context: ExecutionContext,
  bindings: ControllerBindings | undefined,
): Promise<ModelBindingException> {
  const plan = bindings?.planOf(context);
  try {
    if (bindings && plan) await checkArguments(bindings.runner, plan, context);
    return first;
  } catch (error) {
    // Anything else is a failure, or what the app's `exceptionFactory` has made.
    if (error instanceof ModelBindingException) return error;
    throw error;
  }
}

/**
 * Answers a request that has binding errors with all of them, in the configured format.
 *
 * @example
 * app.useGlobalInterceptors(app.get(RespondWithModelErrors));
 */
@Injectable()
export class RespondWithModelErrors implements NestInterceptor {
  /** @internal */
  readonly errorFormat: ErrorFormat | undefined;
  @Optional() @Inject(BINDING_HOST) private readonly app?: BindingHost;

  /** `errorFormat` replaces the module's for the routes that this instance is on. The innermost instance decides. */
  constructor(@Optional() options?: { errorFormat?: ErrorFormat }) {
    this.errorFormat = options?.errorFormat;
    if (this.errorFormat !== undefined) checkErrorFormat(this.errorFormat);
  }

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (context.getType() !== 'http') return next.handle();
    return next.handle().pipe(
      catchError((error: unknown) => {
        if (!(error instanceof ModelBindingException) || error instanceof FormattedException) throw error;
        return this.answer(error, context);
      }),
    );
  }

  /** This throws, because outer interceptors, caches and `@Redirect` would take a returned error for a result. */
  private async answer(error: ModelBindingException, context: ExecutionContext): Promise<never> {
    const bindings = ControllerBindings.of(context, this.app);
    const complete =
      error instanceof RequiredParamException ? await allErrors(error, context, bindings) : error;
    throw await formatErrors(runnerFor(context, this.app), complete, context, this.errorFormat);
  }
}
