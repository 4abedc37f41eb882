import { ValidationPipe } from '@nestjs/common';
import type { Properties } from '../../core/values.js';

/*
 * Nest's `ValidationPipe`, checked on Nest 10, 11 and 12. It keeps class-validator and class-transformer in two variables
 * that all pipes share, and each new pipe sets them with `loadValidator` and `loadTransformer`. We assume that, and that
 * `transform` calls `stripProtoKeys`, `plainToInstance` and `validate` in that order without waiting in between. If any
 * of this changes, our packages are not called, and the pipe is as slow as Nest's.
 */

/** The protected members that `FastValidationPipe` uses. Only newer versions have `closeArrayGaps`. */
export interface PipeSteps {
  readonly isTransformEnabled: boolean;
  loadValidator(custom?: unknown): unknown;
  stripProtoKeys(value: unknown): void;
  closeArrayGaps(value: unknown): void;
}

/** The protected fields that say what a pipe protects against. */
interface PipeFields {
  readonly validatorOptions?: { whitelist?: boolean };
  readonly transformOptions?: { excludeExtraneousValues?: boolean };
}

const NEST_PIPE = ValidationPipe.prototype as unknown as Properties;

/** Whether `pipe` has Nest's own version of a method. */
export function hasNestStep(pipe: object, method: keyof PipeSteps | 'transform' | 'validate'): boolean {
  return (pipe as Properties)[method] === NEST_PIPE[method];
}

export function protectionsOf(pipe: ValidationPipe): {
  whitelist: boolean;
  excludeExtraneousValues: boolean;
} {
  const { validatorOptions, transformOptions } = pipe as unknown as PipeFields;
  return {
    whitelist: Boolean(validatorOptions?.whitelist),
    excludeExtraneousValues: Boolean(transformOptions?.excludeExtraneousValues),
  };
}

/** From now on, a new pipe gets what `wrap` makes of the package that it loads, unless it was given a custom one. */
export function wrapLoadedPackage<Package>(
  loader: 'loadValidator' | 'loadTransformer',
  wrap: (loaded: Package) => Package,
): void {
  const load = NEST_PIPE[loader] as (custom?: Package) => Package | Promise<Package>;
  NEST_PIPE[loader] = function (this: unknown, custom?: Package): unknown {
    const loaded = load.call(this, custom);
    if (custom) return loaded;
    return loaded instanceof Promise ? loaded.then(wrap) : wrap(loaded);
  };
}
