import { Controller, Get, Inject, Injectable, Module, Scope } from '@nestjs/common';
import { ContextIdFactory, NestFactory, REQUEST, RouterModule } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { Test } from '@nestjs/testing';
import express from 'express';
import { BindWith, FromQuery, ParamBindingModule, RequireParams } from 'nestjs-param-binding';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { onBothAdapters, TestApp } from '../support/app.js';

function rowsController() {
  @Injectable()
  class Unlisted {
    constructor(@Inject('DB') readonly db: string) {}
    bind() {
      return this.db;
    }
  }
  @Injectable()
  class Shared extends Unlisted {}
  @Injectable({ scope: Scope.REQUEST })
  class PerRequest extends Unlisted {}

  @Controller('rows')
  class Rows {
    @Get() find(@BindWith(Unlisted) a: string, @BindWith(Shared) b: string, @BindWith(PerRequest) c: string) {
      return [a, b, c];
    }
  }
  const moduleFor = (db: string) => {
    @Module({
      providers: [{ provide: 'DB', useValue: db }, Shared, PerRequest],
      exports: ['DB', Shared, PerRequest],
    })
    class Database {}
    @Module({ imports: [Database], controllers: [Rows] })
    class Feature {}
    return Feature;
  };
  return moduleFor;
}
const thrice = (db: string) => [db, db, db];

onBothAdapters(
  'a controller in two modules',
  () => {
    const [open, admin] = ['open', 'admin'].map(rowsController());
    const routes = [
      { path: 'open', module: open },
      { path: 'admin', module: admin },
    ];
    return { imports: [open, admin, RouterModule.register(routes)] };
  },
  (app) =>
    app.answers([
      ["gets the first one's binders there", 'GET /open/rows', thrice('open')],
      ["and the second one's there", 'GET /admin/rows', thrice('admin')],
    ]),
);

describe('two apps on one Express instance', () => {
  @Controller('stock')
  class Stock {
    @Get() @RequireParams('q') find() {}
  }
  const rootFor = (feature: any, errorStatus: number) => ({
    module: class Root {},
    imports: [ParamBindingModule.forRoot({ errorStatus }), feature],
    controllers: [Stock],
  });

  it('each keep their binders and options', async () => {
    const moduleFor = rowsController();
    const server = express();
    const app = new TestApp('express');
    for (const [db, status] of [
      ['a', 400],
      ['b', 422],
    ] as const) {
      app.nest = await NestFactory.create(rootFor(moduleFor(db), status), new ExpressAdapter(server), {
        logger: false,
      });
      await app.nest.setGlobalPrefix(db).init();
    }
    await app.nest.listen(0, '127.0.0.1');
    const rows = [await app.outcome('GET /a/rows'), await app.outcome('GET /b/rows')];
    const statuses = [(await app.send('GET /a/stock')).status, (await app.send('GET /b/stock')).status];
    await app.nest.close();
    expect([rows, statuses]).toEqual([
      [thrice('a'), thrice('b')],
      [400, 422],
    ]);
  });

  it('do not start where they cannot be told apart', async () => {
    const moduleFor = rowsController();
    const server = express();
    const start = async (db: string) => {
      const module = await Test.createTestingModule({ imports: [rootFor(moduleFor(db), 400)] }).compile();
      await module.createNestApplication(new ExpressAdapter(server)).init();
    };
    await start('a');
    await expect(start('b')).rejects.toThrow(/Rows: another app on the same Express instance/);
  });
});

@Controller()
class Numbers {
  @Get('n') find(@FromQuery('n') n: number) {
    return [n];
  }
}

it.each([
  ['passed through a sub-app', () => express.Router().use(express())],
  [
    'had its app overwritten',
    () => (request: any, _response: unknown, next: any) => (
      (request.app = Object.create(null, { get: { value() {} } })),
      next()
    ),
  ],
])('a request that has %s binds', async (_name, middleware) => {
  const app = await new TestApp('express').start({
    controllers: [Numbers],
    setup: (nest) => nest.use(middleware()),
  });
  const outcome = await app.outcome('GET /n?n=1');
  await app.nest.close();
  expect(outcome).toEqual([1]);
});

describe('under a context strategy', () => {
  @Injectable({ scope: Scope.REQUEST, durable: true })
  class Connection {
    constructor(@Inject(REQUEST) readonly payload: object) {}
  }
  @Injectable()
  class DurableBinder {
    constructor(readonly connection: Connection) {}
    bind() {
      return this.connection.payload;
    }
  }
  @Injectable({ scope: Scope.REQUEST })
  class RequestBinder {
    constructor(@Inject(REQUEST) readonly request: any) {}
    bind() {
      return [this.request.method, this.request.tenant];
    }
  }
  @Controller()
  class Bound {
    @Get('bound') find(@BindWith(DurableBinder) durable: object, @BindWith(RequestBinder) other: object) {
      return { durable, other };
    }
  }
  @Controller()
  class Stock {
    constructor(readonly connection: Connection) {}
    @Get('stock') find() {
      return this.connection.payload;
    }
  }

  beforeAll(() => {
    const trees: Record<string, any> = {};
    ContextIdFactory.apply({
      attach(contextId, request: any) {
        const tenant = request.headers['x-tenant'];
        const tree = (trees[tenant] ??= ContextIdFactory.create());
        return { resolve: ({ isTreeDurable }) => (isTreeDurable ? tree : contextId), payload: { tenant } };
      },
    });
  });
  afterAll(() => ContextIdFactory.apply(undefined as never));

  const of = (tenant: string) => ({ headers: { 'x-tenant': tenant } });
  onBothAdapters('binders', { controllers: [Bound, Stock], providers: [Connection] }, (app) =>
    app.answers([
      [
        'get the payload as Nest gives it',
        'GET /bound',
        { durable: { tenant: 'a' }, other: ['GET', 'a'] },
        of('a'),
      ],
      ['for each tenant', 'GET /bound', { durable: { tenant: 'b' }, other: ['GET', 'b'] }, of('b')],
      ['and leave the right instance for stock routes', 'GET /stock', { tenant: 'a' }, of('a')],
    ]),
  );
});
