import { type ArgumentMetadata, Injectable, Optional, type PipeTransform } from '@nestjs/common';
import { REQUIRES } from '../decorators/declaration.js';
import type { RequiredOptions } from '../engine/binder.js';
import { subjectOf } from '../errors/messages.js';
import { ModelBindingException } from '../errors/model-binding.exception.js';
import { missingValueError } from './wiring/nest-parameters.js';

/** The error of one parameter. `RespondWithModelErrors` adds the errors of the others. */
export class RequiredParamException extends ModelBindingException {}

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
  /** @internal */
  static readonly [REQUIRES]: RequiredOptions = {};
  /** @internal */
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
      const key = name ?? '';
      throw new RequiredParamException([
        { key, source, code: 'invalid_value', message: `${subjectOf(key, source)} must be a number` },
      ]);
    }
    const error = missingValueError(value, options, { name, source, type: metatype });
    if (error) throw new RequiredParamException([error], options.status);
    return value;
  }
}
