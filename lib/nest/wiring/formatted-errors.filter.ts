import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { HttpAdapterHost } from '@nestjs/core';
import type { ErrorResponse } from '../../errors/error-formats.js';
import { ModelBindingException } from '../../errors/model-binding.exception.js';

/** A `ModelBindingException` that has been formatted. It is still thrown, so that the app's filters can catch it. */
export class FormattedException extends ModelBindingException {
  constructor(
    original: ModelBindingException,
    readonly formatted: ErrorResponse,
  ) {
    super(original.errors, original.getStatus());
  }

  override getResponse(): object {
    return this.formatted.body;
  }
}

/** Writes the response if none of the app's filters does. Nest's default filter would wrap XML or text in JSON. */
@Catch(FormattedException)
export class FormattedErrorsFilter implements ExceptionFilter<FormattedException> {
  constructor(private readonly adapterHost: HttpAdapterHost) {}

  catch(exception: FormattedException, host: ArgumentsHost): void {
    const { httpAdapter } = this.adapterHost;
    const response = host.getArgByIndex<{ getHeader(name: string): unknown }>(1);
    if (httpAdapter.isHeadersSent(response)) return void httpAdapter.end(response);

    const { payload, contentType, negotiated } = exception.formatted;
    httpAdapter.setHeader(response, 'Content-Type', contentType);
    if (negotiated) {
      httpAdapter.setHeader(response, 'Vary', [response.getHeader('Vary') ?? [], 'Accept'].flat().join(', '));
    }
    httpAdapter.reply(response, payload, exception.getStatus());
  }
}
