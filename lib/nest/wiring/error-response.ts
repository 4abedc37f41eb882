import type { ExecutionContext } from '@nestjs/common';
import type { BindingRequest } from '../../core/request.js';
import type { BindingHost } from '../../decorators/binding-host.js';
import { checkUnknownKeys } from '../../engine/keys/unknown-keys.js';
import { BUILT_IN_FORMATS, type ErrorFormat, rendererOf } from '../../errors/error-formats.js';
import { ModelBindingException } from '../../errors/model-binding.exception.js';
import type { RequestPlan } from '../../planning/handlers/request-plan.js';
import { type Settings, toSettings } from '../../planning/settings/settings.js';
import { ControllerBindings } from './controller-bindings.js';
import { FormattedException } from './formatted-errors.filter.js';
import { NO_CONTAINER } from './injectors.js';
import { PlanRunner } from './plan-runner.js';
import { discardBody } from './upload-routes.js';

let defaultRunner: PlanRunner | undefined;

/** The runner of the app that serves `context`. Features for Nest's own decorators also work without the module. */
export function runnerFor(context: ExecutionContext, app: BindingHost | undefined): PlanRunner {
  return (
    ControllerBindings.of(context, app)?.runner ??
    (defaultRunner ??= new PlanRunner(toSettings(), NO_CONTAINER))
  );
}

/** For an exception that was thrown by code that does not know the app, such as a pipe or `applyPatch`. */
function withAppSettings(
  thrown: ModelBindingException,
  settings: Settings,
  request: BindingRequest,
): ModelBindingException {
  const recorded = thrown.recorded.map((own) => {
    const error = settings.translate(own.error, request, own);
    return { ...own, error, isTranslated: error !== own.error };
  });
  const errors = recorded.map(({ error }) => error);
  return Object.assign(new ModelBindingException(errors, thrown.requestedStatus ?? settings.errorStatus), {
    recorded,
  });
}

/** Returns the exception to throw: what `exceptionFactory` makes, or else `thrown` in `format` or the app's format. */
export async function formatErrors(
  { settings, planner }: PlanRunner,
  thrown: ModelBindingException,
  context: ExecutionContext,
  format?: ErrorFormat,
): Promise<unknown> {
  const request = context.getArgByIndex<BindingRequest>(0);
  const exception = thrown.hasAppSettings ? thrown : withAppSettings(thrown, settings, request);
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

/** Binds `plan` in a guard. It formats any errors itself, because a guard's exception never reaches an interceptor. */
export async function checkInGuard(
  runner: PlanRunner,
  plan: RequestPlan,
  context: ExecutionContext,
): Promise<true> {
  const requestBinding = runner.start(plan, context.getArgByIndex<BindingRequest>(0), context);
  await runner.bind(requestBinding);
  checkUnknownKeys(requestBinding);
  if (requestBinding.state.isValid) return true;
  await discardBody(context);
  throw await formatErrors(runner, requestBinding.state.toException(), context);
}
