import { type Type, ValidationPipe } from '@nestjs/common';
import { words } from '../core/values.js';
import { hasNestStep, type PipeSteps, stabiliseOptions } from '../internals/nest/validation-pipe.js';
import { hasNoNestedBytes, isOrdinaryData } from './ordinary-data.js';
import { installFastPackages, speedUpNextCall } from './packages.js';

/** Nest's steps that do nothing for ordinary data, and the methods that they call. */
const CLEAN_UP_STEPS = words(
  'closeArrayGaps stripProtoKeys findNestedBinaryValues toNestedBinaryError isBinary isPrimitive',
);

/**
 * Returns a subclass of `Pipe` that behaves the same, but is as fast as `FastValidationPipe`. Use it for a subclass of
 * `ValidationPipe` that you do not own.
 *
 * @example
 * const FastI18nPipe = withFastValidation(I18nValidationPipe);
 * app.useGlobalPipes(new FastI18nPipe({ whitelist: true }));
 */
export function withFastValidation<Pipe extends Type<ValidationPipe>>(Pipe: Pipe): Pipe {
  const Base = Pipe as unknown as Type<PipeSteps>;

  // Nest's own `transform` still runs, and so does every step that a subclass has overridden.
  class FastPipe extends Base {
    readonly #maySkip: boolean;

    constructor(...args: unknown[]) {
      const isInstalled = installFastPackages();
      super(...args);
      const isUnchanged = (step: string): boolean =>
        hasNestStep(Base.prototype as object, step) &&
        Reflect.get(this, step) === Reflect.get(FastPipe.prototype, step);
      this.#maySkip = isInstalled && CLEAN_UP_STEPS.every(isUnchanged);
      if (this.#maySkip && hasNestStep(this, 'transform')) stabiliseOptions(this);
    }

    override closeArrayGaps(value: unknown): void {
      if (!(this.#maySkip && isOrdinaryData(value, 'remember'))) super.closeArrayGaps(value);
    }

    override stripProtoKeys(value: unknown): void {
      if (!(this.#maySkip && isOrdinaryData(value, 'recall'))) super.stripProtoKeys(value);
      speedUpNextCall(!this.isTransformEnabled);
    }

    override findNestedBinaryValues(entity: unknown, ...rest: unknown[]): unknown[] {
      const isSkipped = this.#maySkip && rest.length === 0 && hasNoNestedBytes(entity);
      return isSkipped ? [] : super.findNestedBinaryValues(entity, ...rest);
    }
  }

  return Object.defineProperty(FastPipe, 'name', { value: Pipe.name }) as unknown as Pipe;
}

const FastPipe: typeof ValidationPipe = withFastValidation(ValidationPipe);

/**
 * A faster `ValidationPipe`. It takes the same options, and returns the same values and errors. It needs no module.
 *
 * @example
 * app.useGlobalPipes(new FastValidationPipe({ whitelist: true, transform: true }));
 */
export class FastValidationPipe extends FastPipe {}
