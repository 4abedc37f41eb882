import { Body, Controller, DefaultValuePipe, Get, Param, Post, Query, ValidationPipe } from '@nestjs/common';
import { IsOptional, IsString } from 'class-validator';
import { BindWith, FromQuery, RequiredParam } from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { answered, asJson, onBothAdapters, rejected } from '../support/app.js';

class Note {
  @IsOptional() @IsString() text?: string;
}
const slow = {
  bind: (context: any) => new Promise((resolve) => setTimeout(() => resolve(context.text()), 5)),
};
const notFound = new RequiredParam({ status: 404 });

@Controller()
class Routes {
  @Get('stock') stock(
    @Query('a', RequiredParam) a: string,
    @Query('b', new RequiredParam({ message: 'Give {key}, a {type}', missingValue: -1 })) b: number,
  ) {
    return [a, String(b)];
  }
  @Get('mixed') mixed(
    @BindWith(slow, 'a', RequiredParam) a: string,
    @Query('b', RequiredParam) b: string,
    @FromQuery('c') c: number,
  ) {
    return [a, b, c];
  }
  @Get('late') late(
    @Query('a', new DefaultValuePipe('x'), RequiredParam) a: string,
    @FromQuery('c', RequiredParam) c: number,
  ) {
    return [a, c];
  }
  @Get('status/:id') status(
    @Param('id', notFound) id: string,
    @FromQuery('a', notFound) a: string,
    @FromQuery('n') n: number,
  ) {
    return [id, a, n];
  }
  @Post('whole') whole(@Body(RequiredParam) note: Note) {
    return note;
  }
  @Post('part') part(@Body('on', RequiredParam) on: unknown, @Body('ids', RequiredParam) ids: unknown) {
    return [on, ids];
  }
}

onBothAdapters('RequiredParam', { controllers: [Routes] }, (app) => {
  app.answers([
    ['passes values through', 'GET /stock?a=x&b=0', ['x', '0']],
    ['lists every missing stock parameter', 'GET /stock?a=+', rejected('a required', 'b required')],
    ['knows a sentinel in text', 'GET /stock?a=x&b=-1', rejected('b required')],
    [
      'waits for async binders, and lists both kinds in order',
      'GET /mixed?c=x',
      rejected('a required', 'b required', 'c invalid_value'),
    ],
    ['lets an earlier pipe supply the value', 'GET /late?c=1', ['x', 1]],
    ['does not judge that one ahead of its turn', 'GET /late', rejected('c required')],
    ['uses a status that all errors ask for', 'GET /status/%20', answered(404, 'id required', 'a required')],
    ['and otherwise the usual one', 'GET /status/1?n=x', rejected('a required', 'n invalid_value')],
    ['misses an absent body', 'POST /whole', rejected(' required')],
    ['misses a body with no keys', 'POST /whole', rejected(' required'), asJson({})],
    [
      'takes false as present, and [] as missing',
      'POST /part',
      rejected('ids required'),
      asJson({ on: false, ids: [] }),
    ],
  ]);

  it('fills in its message', async () => {
    expect((await app.send('GET /stock?a=x')).json.errors).toEqual([
      { key: 'b', source: 'query', code: 'required', message: 'Give b, a number' },
    ]);
  });
});

onBothAdapters(
  'RequiredParam after ValidationPipe',
  { controllers: [Routes], setup: (app) => app.useGlobalPipes(new ValidationPipe({ transform: true })) },
  (app) => {
    app.answers([
      ['sees through an empty instance', 'POST /whole', rejected(' required')],
      ['refuses NaN', 'GET /stock?a=x&b=y', rejected('b invalid_value')],
    ]);
  },
);

@Controller()
class StockOnly {
  @Get() find(@Query('a', RequiredParam) a: string) {
    return [a];
  }
}

onBothAdapters(
  'RequiredParam with neither module nor interceptor',
  { controllers: [StockOnly], ownModule: true, withoutInterceptor: true },
  (app) => {
    it("answers in Nest's format", async () => {
      expect((await app.send('GET /')).json).toEqual({
        statusCode: 400,
        message: ['a is required'],
        error: 'Bad Request',
      });
    });
  },
);
