// One app in a process of its own, so that its CPU time is not mixed with the client's.
import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import {
  Body,
  Controller,
  Get,
  Module,
  Post,
  Query,
  ValidationPipe,
  type NestInterceptor,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { FromBody, FromQuery, ParamBindingModule, RespondWithModelErrors } from 'nestjs-param-binding';
import { flatQueryByHand, orderByHand } from './alternatives.js';
import { cpuMicroseconds } from './measure.js';
import { FlatQuery, Order } from './models.js';

const [adapter, setup] = process.argv.slice(2);
const pipe = new ValidationPipe({ transform: true, whitelist: true });
const passThrough: NestInterceptor = { intercept: (_context, next) => next.handle() };

@Controller()
class StockRoutes {
  @Get('plain') plain(): object {
    return { page: 2 };
  }
  @Post('plain') plainPost(@Body() order: Order): object {
    return { lines: order.lines.length };
  }
  @Get('hand') findByHand(@Query() query: Record<string, unknown>): object {
    return { page: (flatQueryByHand(query, []) as FlatQuery).page };
  }
  @Post('hand') placeByHand(@Body() order: Record<string, unknown>): object {
    return { lines: (orderByHand(order, []) as Order).lines.length };
  }
  @Get('pipe') find(@Query(pipe) query: FlatQuery): object {
    return { page: query.page };
  }
  @Post('pipe') place(@Body(pipe) order: Order): object {
    return { lines: order.lines.length };
  }
}

@Controller()
class BoundRoutes {
  @Get('ours') find(@FromQuery() query: FlatQuery): object {
    return { page: query.page };
  }
  @Post('ours') place(@FromBody() order: Order): object {
    return { lines: order.lines.length };
  }
}

@Module({ controllers: [StockRoutes] })
class StockModule {}

@Module({ imports: [ParamBindingModule.forRoot()], controllers: [StockRoutes, BoundRoutes] })
class BoundModule {}

async function serve(): Promise<void> {
  const http = adapter === 'Fastify' ? new FastifyAdapter() : new ExpressAdapter();
  const app = await NestFactory.create(setup === 'library' ? BoundModule : StockModule, http, {
    logger: false,
  });
  app.useGlobalInterceptors(setup === 'library' ? app.get(RespondWithModelErrors) : passThrough);
  await app.listen(0, '127.0.0.1');
  process.on('message', () => process.send?.(cpuMicroseconds()));
  process.on('disconnect', () => process.exit());
  process.send?.((app.getHttpServer().address() as AddressInfo).port);
}

void serve();
