import type { ExecutionContext } from '@nestjs/common';
import type { BindingHost } from '../decorators/binding-host.js';
import { BUILT_IN_FORMATS, rendererOf, type ErrorFormat } from '../errors/error-formats.js';
import { ModelBindingException } from '../errors/model-binding.exception.js';
import type { RequestPlan } from '../planning/request-plan.js';
import { toSettings } from '../planning/settings.js';
import type { BindingRequest } from '../request.js';
import { ControllerBindings } from './controller-bindings.js';
import { FormattedException } from './formatted-errors.filter.js';
import { NO_CONTAINER } from './injectors.js';
import { RequestBinder } from './request-binder.js';

let defaultBinder: RequestBinder | undefined;

/** The binder of the app that serves `context`. The stock-decorator features also work without the module. */
export function requestBinderOf(context: ExecutionContext, app: BindingHost | undefined): RequestBinder {
  return (
    ControllerBindings.of(context, app)?.requestBinder ??
    (defaultBinder ??= new RequestBinder(toSettings(), NO_CONTAINER))
  );
}

/** The exception that answers for `thrown` in `format` or else in the app's, unless its `exceptionFactory` makes one. */
export async function formatErrors(
  { settings, planner }: RequestBinder,
  thrown: ModelBindingException,
  context: ExecutionContext,
  format?: ErrorFormat,
): Promise<unknown> {
  const request = context.getArgByIndex<BindingRequest>(0);
  const exception = thrown.configured
    ? thrown
    : new ModelBindingException(
        thrown.errors.map((error) => settings.translate(error, request, {})),
        thrown.requestedStatus ?? settings.errorStatus,
      );

  const made = await (exception.replacement ?? settings.exceptionFactory?.(exception.recorded));
  if (made != null) return made;

  const chosen = format ?? settings.errorFormat;
  const formatter =
    typeof chosen === 'function'
      ? await planner.injector.provide(chosen, 'errorFormat').get(request)
      : chosen;
  const render = typeof formatter === 'string' ? BUILT_IN_FORMATS[formatter] : rendererOf(formatter);
  return new FormattedException(exception, render(exception.errors, exception.getStatus(), request));
}

/** Binds `plan` for a guard, and answers for any errors: what a guard throws never reaches an interceptor. */
export async function checkInGuard(
  requestBinder: RequestBinder,
  plan: RequestPlan,
  context: ExecutionContext,
): Promise<true> {
  const requestBinding = requestBinder.start(plan, context.getArgByIndex<BindingRequest>(0), context);
  await requestBinder.bind(requestBinding);
  requestBinder.checkUnknownKeys(requestBinding);
  if (requestBinding.state.isValid) return true;
  throw await formatErrors(requestBinder, requestBinding.state.toException(), context);
}
