import type { ExecutionContext } from '@nestjs/common';
import type { BindingHost } from '../decorators/binding-host.js';
import { BUILT_IN_FORMATS, rendererOf, type ErrorFormat } from '../errors/error-formats.js';
import { ModelBindingException } from '../errors/model-binding.exception.js';
import type { StockParameter } from '../planning/handler-plan.js';
import type { RequestPlan } from '../planning/request-plan.js';
import { toSettings } from '../planning/settings.js';
import type { BindingRequest } from '../request.js';
import { ControllerBindings } from './controller-bindings.js';
import { Engine } from './engine.js';
import { FormattedException } from './formatted-errors.filter.js';
import { NO_CONTAINER } from './injectors.js';

let defaultEngine: Engine | undefined;

/** The engine of the app that serves `context`. The stock-decorator features also work without the module. */
export function engineOf(context: ExecutionContext, app: BindingHost | undefined): Engine {
  return (
    ControllerBindings.of(context, app)?.engine ?? (defaultEngine ??= new Engine(toSettings(), NO_CONTAINER))
  );
}

/** The exception that answers for `thrown` in `format`, or else in the app's. */
export async function formatErrors(
  { settings, planner }: Engine,
  thrown: ModelBindingException,
  context: ExecutionContext,
  format?: ErrorFormat,
): Promise<FormattedException> {
  const request = context.getArgByIndex<BindingRequest>(0);
  const exception = thrown.configured
    ? thrown
    : new ModelBindingException(
        thrown.errors.map((error) => settings.translate(error, request)),
        thrown.requestedStatus ?? settings.errorStatus,
      );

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
  engine: Engine,
  plan: RequestPlan,
  context: ExecutionContext,
  stock?: readonly StockParameter[],
): Promise<true> {
  const run = engine.start(plan, context.getArgByIndex<BindingRequest>(0), context);
  await engine.bind(run, plan);
  engine.audit(run, stock);
  if (run.state.isValid) return true;
  throw await formatErrors(engine, run.state.toException(), context);
}
