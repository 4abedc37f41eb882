import { Controller, Module, Post, type INestApplication } from '@nestjs/common';
import { IsNotEmpty, MinLength } from 'class-validator';
import {
  AcceptLanguageResolver,
  I18nLoader,
  I18nModule,
  i18nValidationErrorFactory,
  I18nValidationExceptionFilter,
  i18nValidationMessage,
} from 'nestjs-i18n';
import { FromBody, ParamBindingModule } from 'nestjs-param-binding';

const TRANSLATIONS = {
  en: {
    validation: { short: '{property} needs {constraints.0} characters', missing: '{property} is missing' },
  },
  de: { validation: { short: '{property} braucht {constraints.0} Zeichen', missing: '{property} fehlt' } },
};

class InMemoryLoader extends I18nLoader {
  languages = async () => Object.keys(TRANSLATIONS);
  load = async () => TRANSLATIONS;
}

const i18n = I18nModule.forRoot({
  fallbackLanguage: 'en',
  loader: InMemoryLoader,
  loaderOptions: {},
  resolvers: [AcceptLanguageResolver],
});

// #region i18n
class SignUp {
  @IsNotEmpty({ message: i18nValidationMessage('validation.missing') }) name!: string;
  @MinLength(8, { message: i18nValidationMessage('validation.short') }) password!: string;
}

const binding = ParamBindingModule.forRoot({ exceptionFactory: i18nValidationErrorFactory });

export function setUp(app: INestApplication) {
  app.useGlobalFilters(new I18nValidationExceptionFilter({ detailedErrors: false }));
}
// #endregion

@Controller('users')
class UsersController {
  @Post()
  signUp(@FromBody() { name }: SignUp) {
    return { name };
  }
}

@Module({ imports: [i18n, binding], controllers: [UsersController] })
export class TranslatedModule {}
