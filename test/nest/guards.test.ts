import { Controller, Get, Post, Query, UseInterceptors } from '@nestjs/common';
import { FromQuery, MatchRoute, RejectUnknownKeys, RequireParams } from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { answered, asForm, asJson, onBothAdapters, rejected } from '../support/app.js';

let intercepted = 0;
const counting = { intercept: (_context: unknown, next: any) => (intercepted++, next.handle()) };

@Controller()
class Routes {
  @Get('users/:id') @MatchRoute({ id: /^\d+$/g }) user() {
    return ['user'];
  }
  @Get('range/:from/:to') @MatchRoute(({ from, to }) => from < to) range() {
    return ['range'];
  }
  @Post('keys') @RequireParams('a', 'b') @UseInterceptors(counting) keys() {
    return ['keys'];
  }
  @Get('tenant') @RequireParams(['x-tenant'], { from: 'header' }) @RequireParams('a') tenant() {
    return ['tenant'];
  }
}

@Controller('strict')
@RejectUnknownKeys()
class StrictRoutes {
  @Post('mixed') mixed(@FromQuery('n') n: number, @Query('state') state: string) {
    return [n, state];
  }
  @Get('stock') stock(@Query('state') state: string) {
    return [state];
  }
  @Get('whole') whole(@FromQuery('n') _n: number, @Query() all: object) {
    return all;
  }
}

onBothAdapters('guards', { controllers: [Routes, StrictRoutes] }, (app) => {
  app.answers([
    ['@MatchRoute passes a match', 'GET /users/1', ['user']],
    ['and again with a global pattern', 'GET /users/2', ['user']],
    ['answers 404 otherwise', 'GET /users/ann', answered(404)],
    ['takes a function', 'GET /range/b/a', answered(404)],
    ['@RequireParams looks in the default sources', 'POST /keys?A=0', ['keys'], asJson({ b: false })],
    ['counts nested keys as present', 'POST /keys', ['keys'], asForm('a[0]=1&b.c=2')],
    [
      'counts null and [] as missing',
      'POST /keys',
      rejected('a required', 'b required'),
      asJson({ a: null, b: [] }),
    ],
    ['stacks, and takes a source', 'GET /tenant?x-tenant=t', rejected('a required', 'x-tenant required')],
    ['@RejectUnknownKeys counts stock parameters as readers', 'POST /strict/mixed?n=1&state=s', [1, 's']],
    [
      'checks the query and the body',
      'POST /strict/mixed?x=1',
      rejected('x unknown_key', 'y unknown_key'),
      asJson({ y: 1 }),
    ],
    ['works with stock parameters alone', 'GET /strict/stock?stat=s', rejected('stat unknown_key')],
    ['passes all that a whole @Query() reads', 'GET /strict/whole?x=1', { x: '1' }],
  ]);

  it('@RequireParams answers before any interceptor runs', async () => {
    const before = intercepted;
    const { headers } = await app.send('POST /keys?a=');
    expect([headers['content-type'], intercepted]).toEqual([expect.stringContaining('problem+json'), before]);
  });
});
