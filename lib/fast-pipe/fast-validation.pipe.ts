import { ValidationPipe, type Type } from '@nestjs/common';
import { hasNestStep, type PipeSteps } from '../internals/nest/validation-pipe.js';
import { isOrdinaryData } from './ordinary-data.js';
import { installFastPackages, speedUpNextCall } from './packages.js';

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
    override loadValidator(custom?: unknown): unknown {
      installFastPackages();
      return super.loadValidator(custom);
    }

    override closeArrayGaps(value: unknown): void {
      if (!maySkip(this, 'closeArrayGaps', value)) super.closeArrayGaps(value);
    }

    override stripProtoKeys(value: unknown): void {
      if (!maySkip(this, 'stripProtoKeys', value)) super.stripProtoKeys(value);
      speedUpNextCall(!this.isTransformEnabled);
    }
  }

  const maySkip = (pipe: PipeSteps, step: keyof PipeSteps, value: unknown): boolean =>
    pipe[step] === FastPipe.prototype[step] &&
    hasNestStep(Base.prototype as object, step) &&
    installFastPackages() &&
    isOrdinaryData(value);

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
