import { Controller, Get, Post } from '@nestjs/common';
import { IsInt } from 'class-validator';
import { FromBody, FromQuery, FromRequest, int, list, RequiredParam } from 'nestjs-param-binding';
import { answered, asForm, asJson, onBothAdapters, rejected, typed } from '../support/app.js';

class Event {
  @IsInt() id!: number;
}
const doubled = { bind: () => 'bound', transform: (value: number) => value * 2 };

@Controller()
class Routes {
  @Get() find(
    @FromQuery('a', int({ max: 9 }), RequiredParam) a: number,
    @FromRequest('b', int(), { default: 2, aliases: ['bee'] }) b: number,
    @FromQuery('c', { bind: (context) => context.text()?.toUpperCase() }) c?: string,
    @FromQuery('a', doubled) d?: number,
  ) {
    return { a, b, c, d };
  }
  @Post('list') list(@FromBody(list(int()), { required: true }) ids: number[]) {
    return ids;
  }
  @Post('bytes') bytes(@FromBody(RequiredParam) bytes: Buffer) {
    return { hex: bytes.toString('hex') };
  }
  @Post('both') both(@FromBody() bytes: Buffer, @FromBody() event: Event) {
    return { text: String(bytes), event };
  }
}

onBothAdapters('a binder in a source decorator', { controllers: [Routes] }, (app) =>
  app.answers([
    ['binds, unless it is also a pipe', 'GET /?a=3&c=x', { a: 3, b: 2, c: 'X', d: 6 }],
    ['takes options and pipes', 'GET /?bee=x', rejected('a required', 'bee invalid_value')],
    ['needs no name', 'POST /list', [1], asJson([1])],
    [
      'a Buffer is refused if no parser has kept the bytes',
      'POST /bytes',
      answered(415, ' malformed_body'),
      asJson({}),
    ],
  ]),
);

const TYPES = [
  'application/octet-stream',
  'text/plain',
  'application/json',
  'application/x-www-form-urlencoded',
];

onBothAdapters(
  "a Buffer from the app's raw parser",
  {
    controllers: [Routes],
    nest: { bodyParser: false },
    setup(app, adapter) {
      if (adapter === 'express') return app.useBodyParser('raw', { type: TYPES });
      const fastify = app.getHttpAdapter().getInstance();
      fastify.removeAllContentTypeParsers();
      fastify.addContentTypeParser(TYPES, { parseAs: 'buffer' }, async (_: unknown, body: Buffer) => body);
    },
  },
  (app) =>
    app.answers([
      ...TYPES.map((type): any => [
        `has the bytes of ${type}`,
        'POST /bytes',
        { hex: '00ff' },
        typed(type, Buffer.from([0, 255])),
      ]),
      ['is missing if the body is empty', 'POST /bytes', rejected(' required'), typed(TYPES[0], '')],
    ]),
);

onBothAdapters('a Buffer with rawBody', { controllers: [Routes], nest: { rawBody: true } }, (app) =>
  app.answers([
    [
      'is bound beside JSON',
      'POST /both',
      { text: '{ "id": 1 }', event: { id: 1 } },
      typed('application/json', '{ "id": 1 }'),
    ],
    ['is bound beside a form', 'POST /both', { text: 'id=1', event: { id: 1 } }, asForm('id=1')],
  ]),
);
