import { Controller, Injectable, Post, Scope, UsePipes, ValidationPipe } from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
import { Expose, Type } from 'class-transformer';
import { IsObject, IsOptional, IsString, ValidateNested } from 'class-validator';
import { BindNever, FastValidationPipe, FromBody, FromQuery, withFastValidation } from 'nestjs-param-binding';
import { I18nValidationPipe } from 'nestjs-i18n';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { type AppConfig, startupWarnings } from '../support/app.js';

class Address {
  @Expose() @IsString() city!: string;
  @IsOptional() @IsString() verified?: string;
}
class Profile {
  @Expose() @IsString() name!: string;
  @IsOptional() @IsString() role?: string;
  @Expose() @ValidateNested() @Type(() => Address) address!: Address;
}
class Closed {
  @Expose() @IsString() name!: string;
  @BindNever() @IsString() role?: string;
}
class Settings {
  @BindNever() secret?: string;
}
class WithFreeForm {
  @IsObject() settings!: Settings;
}

class Sanitising extends ValidationPipe {
  override transform(value: unknown, metadata: any) {
    return super.transform(value, metadata);
  }
}
class Checking extends FastValidationPipe {
  protected override validate(object: object) {
    return super.validate(object);
  }
}
@Injectable()
class Stripping extends ValidationPipe {
  constructor() {
    super({ whitelist: true });
  }
}
@Injectable({ scope: Scope.REQUEST })
class PerRequest extends Sanitising {}

const whitelist = () => new ValidationPipe({ whitelist: true });
const exposedOnly = () => new ValidationPipe({ transformOptions: { excludeExtraneousValues: true } });
const KEEP = { unknownKeys: 'keep' } as const;

function controller(
  type: unknown,
  parameter: ParameterDecorator = FromBody(),
  onHandler?: any,
  onClass?: any,
) {
  @Controller()
  class Routes {
    @Post() add(_value: unknown) {}
  }
  Reflect.defineMetadata('design:paramtypes', [type], Routes.prototype, 'add');
  parameter(Routes.prototype, 'add', 0);
  onHandler?.(Routes.prototype, 'add', Object.getOwnPropertyDescriptor(Routes.prototype, 'add'));
  onClass?.(Routes);
  return { controllers: [Routes] };
}
const global = (pipe: () => object) => ({ setup: (app: any) => app.useGlobalPipes(pipe()) });

it.each<[string, AppConfig, RegExp]>([
  [
    'whitelist, and a module that keeps keys',
    { ...controller(Profile), ...global(whitelist), options: KEEP },
    /Routes\.add\(\), parameter 1: Profile keeps unknown keys.*whitelist.*'ignore'/,
  ],
  [
    'whitelist, and a parameter that keeps them',
    { ...controller(Profile, FromBody(KEEP)), ...global(whitelist) },
    /whitelist/,
  ],
  [
    'excludeExtraneousValues, and kept keys',
    { ...controller(Closed, FromBody(KEEP)), ...global(exposedOnly) },
    /keeps unknown keys.*excludeExtraneousValues/,
  ],
  [
    'properties that are not exposed',
    { ...controller(Profile), ...global(exposedOnly) },
    /Profile\.role, Address\.verified.*@Expose\(\).*@BindNever\(\)/,
  ],
  [
    'APP_PIPE',
    { ...controller(Profile), providers: [{ provide: APP_PIPE, useFactory: whitelist }], options: KEEP },
    /whitelist/,
  ],
  [
    "a handler's pipe",
    { ...controller(Profile, FromBody(), UsePipes(whitelist())), options: KEEP },
    /whitelist/,
  ],
  [
    "a controller's pipe class",
    { ...controller(Profile, FromBody(), undefined, UsePipes(Stripping)), options: KEEP },
    /Stripping.*whitelist/,
  ],
  [
    'a subclass with its own transform',
    { ...controller(Profile), ...global(() => new Sanitising()) },
    /Sanitising has its own transform.*validate option/,
  ],
  [
    'a subclass of ours with its own validate',
    { ...controller(Profile), ...global(() => new Checking()) },
    /Checking has its own validate/,
  ],
  [
    'a faster subclass',
    { ...controller(Profile), ...global(() => new (withFastValidation(Sanitising))()) },
    /Sanitising has its own/,
  ],
  [
    'a request-scoped subclass',
    { ...controller(Profile), providers: [{ provide: APP_PIPE, useClass: PerRequest }] },
    /PerRequest has its own/,
  ],
])('start-up warns about %s', async (_, config, warning) => {
  expect(await startupWarnings(config)).toEqual([expect.stringMatching(warning)]);
});

it.each<[string, AppConfig]>([
  ['whitelist and the default options', { ...controller(Profile), ...global(whitelist) }],
  [
    'kept keys and a pipe that keeps them too',
    { ...controller(Profile), ...global(() => new FastValidationPipe()), options: KEEP },
  ],
  ['a model whose other properties are closed', { ...controller(Closed), ...global(exposedOnly) }],
  ['a nested object that whitelist never reached', { ...controller(WithFreeForm), ...global(whitelist) }],
  ['a subclass with neither method', { ...controller(Profile), ...global(() => new I18nValidationPipe()) }],
  [
    'a subclass that the parameter lists itself',
    { ...controller(Profile, FromBody(Sanitising)), ...global(() => new Sanitising()) },
  ],
  [
    'a single value',
    {
      ...controller(String, FromQuery('q')),
      ...global(() => new Sanitising({ whitelist: true })),
      options: KEEP,
    },
  ],
  ['a schema', { ...controller(Object, FromBody(z.looseObject({ a: z.int() }))), ...global(whitelist) }],
])('start-up does not warn about %s', async (_, config) => expect(await startupWarnings(config)).toEqual([]));
