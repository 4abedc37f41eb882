import { gzipSync } from 'node:zlib';
import { Body, Controller, Post } from '@nestjs/common';
import { IsNumber, IsOptional, IsString } from 'class-validator';
import { Consumes, FromBody } from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { answered, asForm, onBothAdapters, rejected, TestApp, typed } from '../support/app.js';

class Search {
  @IsOptional() @IsString() q?: string;
  @IsOptional() @IsNumber({}, { each: true }) prices?: number[];
}

@Controller()
class Stock {
  @Post('stock') stock(@Body() body: unknown) {
    return { body };
  }
}
@Controller()
class Routes {
  @Post('listed') @Consumes('application/*+json') listed(@FromBody() search: Search) {
    return search;
  }
  @Post('plain') plain(@FromBody() search: Search) {
    return search;
  }
}

const API = 'application/vnd.api+json';
const MALFORMED = rejected(' malformed_body');

onBothAdapters('a +json type', { controllers: [Routes, Stock] }, (app) => {
  app.answers([
    ['binds where it is listed', 'POST /listed', { q: 'é' }, typed(`${API}; ext="x"`, '\uFEFF{"q":"é"}')],
    [
      'compressed too',
      'POST /listed',
      { q: 'x' },
      typed(API, gzipSync('{"q":"x"}'), { 'content-encoding': 'gzip' }),
    ],
    ['keeps its types', 'POST /listed', rejected('q invalid_value'), typed(API, '{"q":1}')],
    ['must be JSON', 'POST /listed', MALFORMED, typed(API, '{"q":')],
    ['must be UTF-8', 'POST /listed', MALFORMED, typed(API, Buffer.from('{"q":"é"}', 'latin1'))],
    ['is limited', 'POST /listed', answered(413, ' limit_exceeded'), typed(API, ' '.repeat(1_100_000))],
  ]);

  it('is 415 elsewhere, with the fix', async () => {
    const { status, text } = await app.send('POST /plain', typed(API, '{}'));
    expect([status, text]).toEqual([415, expect.stringContaining('@Consumes')]);
  });

  it('leaves other routes as they are without the module', async () => {
    const stock = await new TestApp(app.adapter).start({
      controllers: [Stock],
      ownModule: true,
      withoutInterceptor: true,
    });
    for (const line of ['POST /stock', 'POST /nowhere']) {
      for (const type of [API, 'text/csv']) {
        const [own, expected] = await Promise.all(
          [app, stock].map((each) => each.send(line, typed(type, '{}'))),
        );
        expect([own.status, own.json]).toEqual([expected.status, expected.json]);
      }
    }
    await stock.nest.close();
  });

  it.each(['{"q":"x"}', '{"q":"a=b&c[0]=%"}', '[{"q":"x"}]', ' {\n}', '%7B%22q%22%3A%22x%22%7D='])(
    'JSON that is sent as a form is named: %s',
    async (text) => {
      const { status, json } = await app.send('POST /plain', asForm(text));
      expect([status, json.errors]).toEqual([
        400,
        [expect.objectContaining({ code: 'malformed_body', message: expect.stringContaining('is JSON') })],
      ]);
    },
  );
});

const changing = {
  canActivate(context: any) {
    const request = context.switchToHttp().getRequest();
    const [key] = Object.keys(request.body);
    request.body = key.startsWith('{') ? JSON.parse(key) : { ...request.body, q: 'set' };
    return true;
  },
};
onBothAdapters(
  'a form that the app has changed',
  { controllers: [Routes], setup: (nest) => nest.useGlobalGuards(changing) },
  (app) =>
    app.answers([
      ['may have been JSON', 'POST /plain', { q: 'x' }, asForm('{"q":"x"}')],
      [
        'still has one item for each index',
        'POST /plain',
        rejected('prices[0] invalid_value'),
        asForm('prices[0]=1,200&prices[1]=3'),
      ],
      ['still has its empty list', 'POST /plain', { q: 'set', prices: [] }, asForm('prices[]=')],
    ]),
);
