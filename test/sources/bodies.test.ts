import { gzipSync } from 'node:zlib';
import { All, Body, Controller, Post } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString } from 'class-validator';
import {
  BindWith,
  FromBody,
  FromQuery,
  FromRequest,
  int,
  list,
  map,
  type BodyFormat,
} from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { answered, asForm, asJson, onBothAdapters, rejected, typed } from '../support/app.js';
import { bind, messages } from '../support/bind.js';

class Item {
  @IsInt() id!: number;
}
class Basket {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @Type(() => Item) items?: Item[];
}

@Controller()
class Routes {
  @All('basket') basket(@FromRequest() basket: Basket) {
    return basket;
  }
  @Post('seats') seats(@BindWith(map(int(), String), 'seat') seats: Map<number, string>) {
    return [...seats];
  }
  @Post('ids') ids(@FromBody() @BindWith(list(int())) ids: number[], @BindWith(Basket) basket: Basket) {
    return { ids, basket };
  }
  @Post('beside') beside(@Body() body: unknown, @BindWith(Basket) basket: Basket) {
    return { body, basket };
  }
  @Post('note') note(@FromBody() note: string) {
    return { note };
  }
  @Post('query') query(@FromQuery('n') n: number) {
    return { n };
  }
  @Post('stock') stock(@Body() body: object) {
    return body;
  }
}

const lines: BodyFormat = {
  mediaTypes: ['text/x-lines', '+lines'],
  parse: (bytes) =>
    Object.fromEntries(
      bytes
        .toString()
        .split('\n')
        .map((line) => line.match(/^(\w+): (.*)$/)!.slice(1)),
    ),
};
const FORM = 'application/x-www-form-urlencoded';

onBothAdapters(
  'bodies',
  { controllers: [Routes], options: { bodyFormats: [lines], limits: { maxBodyBytes: 2000 } } },
  (app) => {
    app.answers([
      [
        'keep form keys that the adapter would destroy',
        'POST /basket',
        { items: [{ id: 1 }, { id: 2 }] },
        asForm('Items[1].Id=1&Items%5B30%5D[id]=2'),
      ],
      ['keep numeric dictionary keys', 'POST /seats', [[5, 'Ann']], asForm('seat[5]=Ann')],
      [
        'read unescaped UTF-8 after a byte-order mark',
        'POST /basket',
        { name: 'Zoë' },
        asForm('\ufeffname=Zoë'),
      ],
      [
        'read the charset that a form names',
        'POST /basket',
        { name: 'é' },
        typed(`${FORM}; charset=ISO-8859-1`, 'name=%E9'),
      ],
      [
        'refuse bytes that are not in the charset',
        'POST /basket',
        rejected('name invalid_value'),
        asForm('name=%E9'),
      ],
      [
        'refuse JSON in a legacy code page',
        'POST /basket',
        rejected(' malformed_body'),
        typed('application/json', Buffer.from('{"name":"Zoë"}', 'latin1'), {
          'transfer-encoding': 'chunked',
        }),
      ],
      [
        'keep a U+FFFD that was really sent in JSON',
        'POST /basket',
        { name: '\ufffd' },
        asJson({ name: '\ufffd' }),
      ],
      [
        'refuse a form past maxBodyBytes',
        'POST /basket',
        answered(413, ' limit_exceeded'),
        asForm(`name=${'x'.repeat(2000)}`),
      ],
      [
        'give a top-level array to the list, not to a model beside it',
        'POST /ids?name=a',
        { ids: [1], basket: { name: 'a' } },
        asJson([1]),
      ],
      ['or to a stock @Body()', 'POST /beside?name=a', { body: [1], basket: { name: 'a' } }, asJson([1])],
      [
        'read plain text as a whole body',
        'POST /note',
        { note: 'a=b é' },
        typed('text/plain; charset=utf-8', 'a=b é'),
      ],
      [
        'answer 415 to JSON sent as plain text',
        'POST /basket',
        answered(415, ' malformed_body'),
        typed('text/plain', '{}'),
      ],
      ['ignore a body that no parameter could read', 'POST /query?n=1', { n: 1 }, typed('text/plain', 'x')],
      ['are not read on GET', 'GET /basket', {}, asJson({ name: 'a' }, { 'content-length': 12 })],
      ['may be missing', 'POST /basket', {}],
      [
        "read a format of the app's own",
        'POST /basket',
        { name: 'a' },
        typed('application/shop+lines; v=1', 'name: a'),
      ],
      [
        'report what that format throws on',
        'POST /basket',
        rejected(' malformed_body'),
        typed('text/x-lines', '?'),
      ],
      [
        'agree with the query on an equal scalar',
        'POST /basket?name=a',
        { name: 'a' },
        asJson({ name: 'a' }),
      ],
      [
        'conflict with the query otherwise',
        'POST /basket?name=b&items[0].id=1',
        rejected('name conflicting_values', 'items conflicting_values'),
        asJson({ name: 'a', items: [{ id: 1 }] }),
      ],
    ]);

    it("leave request.body as the adapter's parser made it", async () => {
      const expected = app.adapter === 'express' ? { a: { b: '1' } } : { 'a[b]': '1' };
      expect(await app.outcome('POST /stock', asForm('a[b]=1'))).toEqual(expected);
    });

    if (app.adapter === 'express') {
      app.answers([
        [
          'read a compressed form',
          'POST /seats',
          [[5, 'Ann']],
          asForm(gzipSync('seat[5]=Ann'), { 'content-encoding': 'gzip' }),
        ],
        [
          'answer 415 to an upload with no interceptor',
          'POST /basket',
          answered(415, ' malformed_body'),
          typed('multipart/form-data; boundary=x', '--x--'),
        ],
      ]);
    } else {
      app.answers([
        [
          'read windows-1252',
          'POST /basket',
          { name: '€' },
          typed(`${FORM}; charset="windows-1252"`, 'name=%80'),
        ],
        [
          'answer 415 to an unknown charset',
          'POST /basket',
          answered(415, ' malformed_body'),
          typed(`${FORM}; charset=klingon`, 'name=a'),
        ],
      ]);
      it('read the bytes under inject() too', async () => {
        const reply = await app.nest.inject({
          method: 'POST',
          url: '/basket',
          headers: { 'content-type': FORM },
          payload: 'name=%E9',
        });
        expect(reply.json().errors).toMatchObject([{ key: 'name', code: 'invalid_value' }]);
      });
    }
  },
);

onBothAdapters(
  'forms under rawBody and slow middleware',
  (adapter) => ({
    controllers: [Routes],
    nest: { rawBody: adapter === 'fastify' },
    setup: (app) =>
      adapter === 'express' &&
      app.use((_request: unknown, _response: unknown, next: () => void) => setTimeout(next, 5)),
  }),
  (app) => app.answers([['keep their keys', 'POST /seats', [[5, 'Ann']], asForm('seat[5]=Ann')]]),
);

const parsed = (body: object) => ({ headers: { 'content-type': FORM }, body });

it('a form whose bytes are gone is bound from what its parser made', async () => {
  expect(await bind(parsed({ items: [{ id: '1' }], NAME: 'a' }), Basket)).toEqual({
    name: 'a',
    items: [{ id: 1 }],
  });
});

it.each([
  [parsed({ Items: ['1'] }), Basket, undefined],
  [parsed({ seat: ['Ann'] }), map(int(), String), 'seat'],
  [parsed({ seat: [{ id: '1' }] }), map(int(), Item), 'seat'],
  [parsed({ items: [{ id: '1' }], 'items[0].id': '1' }), Basket, undefined],
])(
  'a shape that such a parser lost is an error that suggests rawBody (%#)',
  async (request, binder, name) => {
    expect(await messages(request, binder, { name })).toEqual([expect.stringContaining('rawBody: true')]);
  },
);
