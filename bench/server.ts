// One app in a process of its own, so that its CPU time is not mixed with the client's.
import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import {
  Body,
  Controller,
  Get,
  Post,
  Query,
  UseInterceptors,
  ValidationPipe,
  type NestInterceptor,
  type Type,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import {
  FastValidationPipe,
  FromBody,
  FromQuery,
  ParamBindingModule,
  RespondWithModelErrors,
} from 'nestjs-param-binding';
import { cpuMicroseconds } from './measure.js';
import { routeModels } from './routes.js';

const [pipe, fast] = [ValidationPipe, FastValidationPipe].map(
  (Pipe) => new Pipe({ transform: true, whitelist: true }),
);
const passThrough: NestInterceptor = { intercept: (_context, next) => next.handle() };
const models = routeModels();

/** A route for each model, under `path`. */
function controller(
  path: string,
  interceptor: NestInterceptor | Type,
  decorators: Record<'get' | 'post', ParameterDecorator>,
): Type {
  @Controller(path)
  @UseInterceptors(interceptor)
  class Routes {}
  for (const method of ['get', 'post'] as const) {
    models[method].forEach(({ model }, at) => {
      const [name, descriptor] = [`${method}${at}`, { value: (): object => ({ ok: true }) }];
      Object.defineProperty(Routes.prototype, name, descriptor);
      Reflect.defineMetadata('design:paramtypes', [model], Routes.prototype, name);
      decorators[method](Routes.prototype, name, 0);
      (method === 'get' ? Get : Post)(String(at))(Routes.prototype, name, descriptor);
    });
  }
  return Routes;
}

async function serve(): Promise<void> {
  const controllers = [
    controller('baseline', passThrough, { get: Query(), post: Body() }),
    controller('pipe', passThrough, { get: Query(pipe), post: Body(pipe) }),
    controller('fast', passThrough, { get: Query(fast), post: Body(fast) }),
    controller('ours', RespondWithModelErrors, { get: FromQuery(), post: FromBody() }),
  ];
  const http = process.argv[2] === 'Fastify' ? new FastifyAdapter() : new ExpressAdapter();
  const module = { module: class Root {}, imports: [ParamBindingModule.forRoot()], controllers };
  const app = await NestFactory.create(module, http, { logger: false });
  await app.listen(0, '127.0.0.1');
  process.on('message', () => process.send?.(cpuMicroseconds()));
  process.on('disconnect', () => process.exit());
  process.send?.((app.getHttpServer().address() as AddressInfo).port);
}

void serve();
