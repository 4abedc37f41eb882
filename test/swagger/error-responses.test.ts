import { Controller, Get, UseInterceptors, ValidationPipe } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { FromQuery, RespondWithModelErrors } from 'nestjs-param-binding';
import { describeBindings } from 'nestjs-param-binding/swagger';
import { expect, it } from 'vitest';
import { type AppConfig, TestApp } from '../support/app.js';

const inNestFormat = () => new RespondWithModelErrors({ errorFormat: 'nest' });

it.each<[string, AppConfig, unknown[], string | undefined]>([
  ['the default format', {}, [], 'application/problem+json'],
  [
    'an exceptionFactory',
    { options: { exceptionFactory: new ValidationPipe().createExceptionFactory() } },
    [],
    undefined,
  ],
  [
    "a global interceptor's format",
    { setup: (app) => app.useGlobalInterceptors(inNestFormat()) },
    [],
    'application/json',
  ],
  [
    'that of APP_INTERCEPTOR',
    { withoutInterceptor: true, providers: [{ provide: APP_INTERCEPTOR, useFactory: inNestFormat }] },
    [],
    'application/json',
  ],
  [
    "an inner interceptor with the module's format",
    {},
    [inNestFormat(), RespondWithModelErrors],
    'application/problem+json',
  ],
])('OpenAPI only describes the error body that is sent, with %s', async (_, config, interceptors, type) => {
  @Controller()
  class Routes {
    @Get() @UseInterceptors(...(interceptors as never[])) find(@FromQuery('n') _n?: number) {}
  }
  const app = await new TestApp('express').start({ ...config, controllers: [Routes] });
  describeBindings(app.nest);
  const { paths }: any = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
  const { headers } = await app.send('GET /?n=x');
  await app.nest.close();
  expect(Object.keys(paths['/'].get.responses[400].content ?? {})[0]).toBe(type);
  expect(headers['content-type']).toContain(type ?? 'application/json');
});
