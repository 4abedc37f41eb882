import { type ArgumentMetadata, Injectable, Optional, type PipeTransform } from '@nestjs/common';
import { REQUIRES } from '../decorators/declaration.js';
import type { RequiredOptions } from '../engine/binder.js';
import { ModelBindingException } from '../errors/model-binding.exception.js';
import type { RecordedError } from '../errors/model-error.js';
import { Refusal } from '../errors/refusal.js';
import { missingValueError } from './wiring/nest-parameters.js';

/** The error of one parameter. `RespondWithModelErrors` adds the errors of the others. */
export class RequiredParamException extends ModelBindingException {
  constructor(recorded: RecordedError, status?: number) {
    super([recorded.error], status);
    this.recorded = [recorded];
  }
}

const NOT_A_NUMBER = new Refusal('number', { example: '12.5' }, 'must be a number');

const SOURCES: Record<string, string | undefined> = { query: 'query', param: 'route', body: 'body' };

/**
 * Refuses a missing value: `undefined`, `null`, blank text, an empty list or a body with no keys. It works on
 * this library's decorators and on Nest's own.
 *
 * @example
 * find(@Query('q', RequiredParam) q: string, @FromRoute('id', new RequiredParam({ status: 404 })) id: number) {}
 */
@Injectable()
export class RequiredParam implements PipeTransform {
  static readonly [REQUIRES]: RequiredOptions = {};
  readonly [REQUIRES]: RequiredOptions;

  constructor(@Optional() options?: RequiredOptions) {
    this[REQUIRES] = options ?? {};
  }

  transform<T>(value: T, { type, data, metatype }: ArgumentMetadata): T {
    const options = this[REQUIRES];
    const name = typeof data === 'string' && data ? data : undefined;
    const source = SOURCES[type] ?? 'request';
    // A global `ValidationPipe({ transform: true })` has already turned `?n=x` into NaN.
    if (Number.isNaN(value)) {
      throw new RequiredParamException({ error: NOT_A_NUMBER.at(name ?? '', source), builtIn: NOT_A_NUMBER });
    }
    const missing = missingValueError(value, options, { name, source, type: metatype });
    if (missing) throw new RequiredParamException(missing, options.status);
    return value;
  }
}
