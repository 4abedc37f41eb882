import type { ExecutionContext } from '@nestjs/common';
import { BUILT_IN_FORMATS, rendererOf, type ErrorFormat } from '../errors/error-formats.js';
import { ModelBindingException } from '../errors/model-binding.exception.js';
import { toSettings } from '../planning/settings.js';
import type { BindingRequest } from '../request.js';
import { AppBindings } from './app-bindings.js';
import { Engine } from './engine.js';
import { FormattedException } from './formatted-errors.filter.js';
import { NO_CONTAINER } from './injectors.js';

let defaultEngine: Engine | undefined;

/** The engine of the app that serves `context`. The stock-decorator features also work without the module. */
export function engineOf(context: ExecutionContext): Engine {
  return AppBindings.of(context)?.engine ?? (defaultEngine ??= new Engine(toSettings(), NO_CONTAINER));
}

/** The exception that answers for `thrown` in `format`, or else in the app's. */
export async function formatErrors(
  thrown: ModelBindingException,
  context: ExecutionContext,
  format?: ErrorFormat,
): Promise<FormattedException> {
  const request = context.getArgByIndex<BindingRequest>(0);
  const { settings, planner } = engineOf(context);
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
