import { ValidationPipe } from '@nestjs/common';
import type { Properties } from '../../core/values.js';

/*
 * Nest's `ValidationPipe`, checked on Nest 10, 11 and 12. It keeps class-validator and class-transformer in two variables
 * that all pipes share, and each new pipe sets them with `loadValidator` and `loadTransformer`. We assume that, and that
 * `transform` calls `stripProtoKeys`, `plainToInstance` and `validate` in that order without waiting in between. If any
 * of this changes, our packages are not called, and the pipe is as slow as Nest's.
 */

/** The members that `FastValidationPipe` uses. Nest 10 only has `stripProtoKeys` of the three steps at the end. */
export interface PipeSteps {
  readonly isTransformEnabled: boolean;
  validatorOptions: object;
  stripProtoKeys(value: unknown): void;
  closeArrayGaps(value: unknown): void;
  findNestedBinaryValues(entity: unknown, ...rest: unknown[]): unknown[];
}

/** The protected fields that say what a pipe protects against. */
interface PipeFields {
  readonly validatorOptions?: { whitelist?: boolean };
  readonly transformOptions?: { excludeExtraneousValues?: boolean };
}

const NEST_PIPE = ValidationPipe.prototype as unknown as Properties;

/** Whether `pipe` has Nest's own version of a method. */
export function hasNestStep(pipe: object, method: string): boolean {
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

/**
 * Newer versions add the key `validationError` to a copy of these options for each request. If the key is new, V8 gives
 * each copy a new hidden class, which makes it slow to read. With no `transform`, a second key would change the result.
 */
export function stabiliseOptions(pipe: PipeSteps): void {
  if (!NEST_PIPE.stripParentErrorValues) return;
  if (!pipe.isTransformEnabled && Object.keys(pipe.validatorOptions).length <= 1) return;
  if (!('validationError' in pipe.validatorOptions)) {
    Object.assign(pipe.validatorOptions, { validationError: undefined });
  }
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
