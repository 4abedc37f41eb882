// Starts an app with 1,000 handlers and 100 models, and prints the milliseconds since the process and since its imports.
import 'reflect-metadata';
import {
  Body,
  Controller,
  Get,
  Module,
  Param,
  ParseIntPipe,
  Post,
  Query,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { Type } from 'class-transformer';
import { IsBoolean, IsDate, IsInt, IsOptional, IsString, MaxLength, Min } from 'class-validator';

type Library = typeof import('nestjs-param-binding');

function featureModule(id: number, library: Library | undefined): new () => object {
  class Model {
    @IsString() @MaxLength(80) name!: string;
    @Type(() => Number) @IsInt() @Min(0) rank!: number;
    @IsOptional() @IsBoolean() active?: boolean;
    @IsOptional() @Type(() => Date) @IsDate() since?: Date;
    @IsOptional() @IsString({ each: true }) tags?: string[];
  }

  @Controller(`feature${id}`)
  class Routes {}
  for (let route = 0; route < 10; route++) {
    const [name, isPost] = [`route${route}`, route % 2 === 1];
    const descriptor = { value: (): void => undefined };
    Object.defineProperty(Routes.prototype, name, descriptor);
    Reflect.defineMetadata('design:paramtypes', [Number, Model], Routes.prototype, name);
    const decorators = library
      ? [library.FromRoute('id'), isPost ? library.FromBody() : library.FromQuery()]
      : [Param('id', ParseIntPipe), isPost ? Body() : Query()];
    decorators.forEach((decorate, index) => decorate(Routes.prototype, name, index));
    (isPost ? Post : Get)(`${name}/:id`)(Routes.prototype, name, descriptor);
  }

  @Module({ controllers: [Routes] })
  class FeatureModule {}
  return FeatureModule;
}

async function start(): Promise<void> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- the stock app must not pay for loading it
  const library = process.argv[2] === 'library' ? (require('nestjs-param-binding') as Library) : undefined;
  const imported = performance.now();
  const features = Array.from({ length: 100 }, (_, id) => featureModule(id, library));

  @Module({ imports: library ? [library.ParamBindingModule.forRoot(), ...features] : features })
  class AppModule {}
  const app = await NestFactory.create(AppModule, new ExpressAdapter(), { logger: false });
  if (library) app.useGlobalInterceptors(app.get(library.RespondWithModelErrors));
  else app.useGlobalPipes(new ValidationPipe({ transform: true, whitelist: true }));
  await app.init();
  console.log(JSON.stringify([performance.now(), performance.now() - imported]));
}

void start();
