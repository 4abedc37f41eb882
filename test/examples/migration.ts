import { type INestApplication, ValidationPipe } from '@nestjs/common';
import { I18nValidationPipe } from 'nestjs-i18n';
import { FastValidationPipe, type ParamBindingOptions, withFastValidation } from 'nestjs-param-binding';

export function swapPipe(app: INestApplication): void {
  // #region swap
  app.useGlobalPipes(new FastValidationPipe({ whitelist: true, transform: true }));
  // #endregion
}

export function swapSubclass(app: INestApplication): void {
  // #region subclass
  const FastI18nPipe = withFastValidation(I18nValidationPipe);
  app.useGlobalPipes(new FastI18nPipe({ whitelist: true }));
  // #endregion
}

// #region options
// Error bodies keep the shape that ValidationPipe gives them. Unknown keys are removed, as with `whitelist`.
export const bindingOptions: ParamBindingOptions = {
  exceptionFactory: new ValidationPipe().createExceptionFactory(),
};
// #endregion
