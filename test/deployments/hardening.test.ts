import { createHmac } from 'node:crypto';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGunzip, gzipSync } from 'node:zlib';
import fastifyCompress from '@fastify/compress';
import { Controller, Get, Post, UseGuards } from '@nestjs/common';
import { buildMessage, IsOptional, IsString, ValidateBy } from 'class-validator';
import express from 'express';
import { IANAZone } from 'luxon';
import {
  BindWith,
  date,
  FromBody,
  FromCookie,
  FromQuery,
  FromRequest,
  list,
  record,
} from 'nestjs-param-binding';
import { xmlBody, XmlSchema } from 'nestjs-param-binding/xml';
import * as v from 'valibot';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import {
  answered,
  asForm,
  asJson,
  asXml,
  onBothAdapters,
  rejected,
  TestApp,
  typed,
  type AppConfig,
} from '../support/app.js';
import { bindText, INVALID } from '../support/bind.js';

const NotBlank = () =>
  ValidateBy({
    name: 'isNotEmpty',
    validator: {
      validate: (value) => value.trim() !== '',
      defaultMessage: buildMessage((each) => `${each}$property should not be empty`),
    },
  });

class Note {
  @IsOptional() @IsString() text?: string | null;
}
class Named {
  @IsString() @NotBlank() name!: string;
}
class Account {
  @FromRequest() accountId?: number;
}

const down = () => Promise.reject(new Error('the database is down'));
const SCHEMAS = {
  one: z.string().refine(down),
  two: z.string().refine(down).refine(down),
  late: z
    .lazy(() =>
      z
        .string()
        .refine(() => sleep(10, true))
        .refine(down),
    )
    .optional(),
  beside: z
    .string()
    .transform((a) => ({ a, b: a }))
    .pipe(z.object({ a: z.string().refine(down), b: z.string().transform((b) => JSON.parse(b)) })),
  after: z
    .string()
    .refine(down)
    .refine((text) => new URL(text)),
  valibot: v.pipeAsync(v.string(), v.checkAsync(down)),
};
let refinements = 0;
const counted = z.string().refine(async () => ++refinements);
const slowGuard = { canActivate: () => sleep(30, true) };
const ANY_XSD = '<s:schema xmlns:s="http://www.w3.org/2001/XMLSchema"><s:element name="n"/></s:schema>';

@Controller()
class Routes {
  @Post('note') note(@FromBody() note: Note) {
    return note;
  }
  @Post('slow') @UseGuards(slowGuard) slow(@FromBody() note: Note) {
    return note;
  }
  @Post('unbound') @UseGuards(slowGuard) unbound() {
    return {};
  }
  @Post('checked') @XmlSchema(ANY_XSD) checked(@FromBody() note: Note) {
    return note;
  }
  @Post('any') any(@FromBody() @BindWith(record(String)) sent: object) {
    return sent;
  }
  @Post('named') named(@FromBody() named: Named) {
    return named;
  }
  @Post('accounts/:accountId') account(@FromRequest('accountId') id: number, @FromRequest() model: Account) {
    return { id, ...model };
  }
  @Get('cookies') cookies(
    @FromCookie('uid') uid: string,
    @FromCookie('n') @BindWith(list(Number)) n: number[],
  ) {
    return { uid, n };
  }
  @Get('refined') refined(
    @FromQuery({ name: 'one', validate: [SCHEMAS.one] }) _one: string,
    @FromQuery({ name: 'two', validate: [SCHEMAS.two] }) _two: string,
    @FromQuery({ name: 'late', validate: [SCHEMAS.late] }) _late: string,
    @FromQuery({ name: 'beside', validate: [SCHEMAS.beside] }) _beside: string,
    @FromQuery({ name: 'after', validate: [SCHEMAS.after] }) _after: string,
    @FromQuery({ name: 'valibot', validate: [SCHEMAS.valibot] }) _valibot: string,
    @FromQuery({ name: 'counted', validate: [counted] }) _counted: string,
  ) {
    return { refinements };
  }
  @Get('promised') promised(@FromRequest({ from: 'promised', name: 'a' }) _a: string) {}
}

const secret = 'k'.repeat(32);
const cookie = (text: string) => ({ headers: { cookie: text } });
const signed = (value: string, key: string) =>
  encodeURIComponent(
    `s:${value}.${createHmac('sha256', key).update(value).digest('base64').replace(/=+$/, '')}`,
  );
const config: AppConfig = {
  controllers: [Routes],
  options: { bodyFormats: [xmlBody()], customSources: { promised: { read: down } } },
  nest: { cookies: { secret } },
};
const gzip = { 'content-encoding': 'gzip' };
const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

/** Sends each byte as a chunk of its own. */
async function inSingleBytes(port: number, type: string, body: Buffer): Promise<string> {
  const head = `POST /note HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Type: ${type}\r\nTransfer-Encoding: chunked\r\n\r\n`;
  const chunks = [...body].map((byte) => `1\r\n${String.fromCharCode(byte)}\r\n`);
  const socket = connect(port, '127.0.0.1');
  socket.write(`${head}${chunks.join('')}0\r\n\r\n`, 'latin1');
  return Buffer.concat(await socket.toArray()).toString();
}

onBothAdapters('in a real app', config, (app) => {
  app.answers([
    ['a blank route parameter shuts out the query', 'POST /accounts/%20?account_id=2', {}],
    ['and the body', 'POST /accounts/%20', {}, asJson({ accountId: 2 })],
    [
      "a rule with a built-in's name and wording runs",
      'POST /named',
      rejected('name isNotEmpty'),
      asJson({ name: ' ' }),
    ],
    ['and does not crash on a missing value', 'POST /named', rejected('name required'), asJson({})],
    [
      'a cookie that Nest signed is verified',
      'GET /cookies',
      { uid: '42', n: [] },
      cookie(`uid=${signed('42', secret)}`),
    ],
    [
      'a forged one is refused',
      'GET /cookies',
      rejected('uid invalid_value'),
      cookie(`uid=${signed('42', 'other')}`),
    ],
    [
      'also before a good one',
      'GET /cookies',
      rejected('uid invalid_value'),
      cookie(`uid=s:1.x; uid=${signed('42', secret)}`),
    ],
    [
      'the first cookie wins even if blank, and a list takes all',
      'GET /cookies',
      { n: [1, 2] },
      cookie('uid=; uid=2; n=1; n=2'),
    ],
    ...Object.keys(SCHEMAS).map((name): [string, string, unknown] => [
      `a refinement that rejects is a 500 (${name})`,
      `GET /refined?${name}=a`,
      answered(500),
    ]),
    ['as is a source that rejects', 'GET /promised', answered(500)],
    [
      'XML is read past processing instructions',
      'POST /note',
      { text: 'ab' },
      asXml(`<n>${'<?a?>'.repeat(50_000)}<text>a<?b?>b</text></n>`),
    ],
    [
      'a prefix means what its nearest declaration says',
      'POST /any',
      { nil: 'true' },
      asXml(`<n xmlns:a="urn:a" xmlns:b="${XSI}" a:nil="true" b:type="t" xml:lang="en"/>`),
    ],
    [
      'also from an outer element',
      'POST /note',
      { text: null },
      asXml(`<n xmlns:b="${XSI}"><text b:nil="true"/></n>`),
    ],
    [
      'a long namespace counts against an XSD',
      'POST /checked',
      rejected(' limit_exceeded'),
      asXml(`<n xmlns="urn:${'a'.repeat(50_000)}">${'<a/>'.repeat(100)}</n>`),
    ],
  ]);

  it('an async refinement runs once', async () => {
    refinements = 0;
    expect(await app.outcome('GET /refined?counted=a')).toEqual({ refinements: 1 });
  });

  it.each([
    ['application/json', Buffer.from('{"text":"é€😀"}'), '{"text":"é€😀"}'],
    ['application/json', Buffer.from('{"text":"\xE2\x82"}', 'latin1'), 'not valid UTF-8'],
    ['application/x-www-form-urlencoded', Buffer.from('text=é€😀'), '{"text":"é€😀"}'],
    ['application/xml', Buffer.from('<n text="é€😀"/>'), '{"text":"é€😀"}'],
  ])('%s in one-byte chunks is read as a whole (%#)', async (type, body, answer) => {
    expect(await inSingleBytes(app.port, type, body)).toContain(answer);
  });

  it.each([
    ['application/json;charset=utf-8, application/xml;q=0.5', 'json'],
    ['application/json; v="a,b;q=0"; q=0.9, application/xml;q=0.5', 'json'],
    ['application/xml; charset=UTF-8, application/json;q=0.5', 'xml'],
  ])('Accept: %s gets %s', async (accept, format) => {
    const { headers } = await app.send('POST /accounts/x', { headers: { accept } });
    expect(headers['content-type']).toContain(`problem+${format}`);
  });
});

const legacyJson = gzipSync(Buffer.from('{"text":"é"}', 'latin1'));

onBothAdapters(
  'compressed bodies',
  { ...config, setup: (app, adapter) => adapter === 'fastify' && app.register(fastifyCompress) },
  (app) =>
    app.answers([
      ['JSON binds', 'POST /note', { text: 'é' }, typed('application/json', gzipSync('{"text":"é"}'), gzip)],
      [
        'JSON in a legacy code page is refused',
        'POST /note',
        rejected(' malformed_body'),
        typed('application/json', legacyJson, gzip),
      ],
      ['a form binds', 'POST /note', { text: 'é' }, asForm(gzipSync('text=é'), gzip)],
      ['XML binds', 'POST /slow', { text: 'é' }, asXml(gzipSync('<n text="é"/>'), gzip)],
      [
        'bad gzip is refused after a slow guard',
        'POST /slow',
        rejected(' malformed_body'),
        asXml('<n/>', gzip),
      ],
    ]),
);

function onAdapter(
  name: string,
  app: TestApp,
  setup: AppConfig['setup'],
  rows: Parameters<TestApp['answers']>[0],
) {
  describe(name, () => {
    beforeAll(() => app.start({ ...config, setup }));
    afterAll(() => app.nest.close());
    app.answers(rows);
  });
}

onAdapter(
  'a Fastify preParsing hook that decompresses',
  new TestApp('fastify'),
  (app) =>
    app
      .getHttpAdapter()
      .getInstance()
      .addHook('preParsing', async (_request: unknown, _reply: unknown, payload: any) =>
        payload.pipe(createGunzip()),
      ),
  [
    ['gives XML', 'POST /slow', { text: 'a' }, asXml(gzipSync('<n text="a"/>'), gzip)],
    ['may fail while a guard runs', 'POST /slow', rejected(' malformed_body'), asXml('<n/>', gzip)],
    ['or on a route that never reads the body', 'POST /unbound', {}, asXml('<n/>', gzip)],
  ],
);

onAdapter(
  "Express's raw and text parsers",
  new TestApp('express'),
  (app) =>
    app.use(
      express.raw({ type: 'application/xml' }),
      express.text({
        type: 'text/xml',
        verify: (request: any, _response, bytes) => (request.rawBody = bytes),
      }),
      (request: any, _response: unknown, next: any) => {
        if (typeof request.body === 'string') request.body = request.body.replace('rude', 'kind');
        next();
      },
    ),
  [
    [
      'leave bytes that are not decompressed twice',
      'POST /note',
      { text: 'a' },
      asXml(gzipSync('<n text="a"/>'), gzip),
    ],
    ['leave text whose change counts', 'POST /note', { text: 'kind' }, typed('text/xml', '<n text="rude"/>')],
  ],
);

describe("a client's zone names", () => {
  const zoned = date({ format: 'yyyy-MM-dd HH:mm z' });

  it('are read in any case', async () => {
    for (const zone of ['Europe/Oslo', 'EUROPE/oslo']) {
      expect(await bindText(zoned, `2021-07-01 12:00 ${zone}`)).toEqual(new Date('2021-07-01T10:00Z'));
    }
  });

  it('are not kept for good', async () => {
    const kept = IANAZone.create('Europe/Oslo');
    for (let count = 1; count <= 250; count++) {
      const zone = `No/${count.toString(2).replaceAll('0', 'a').replaceAll('1', 'b')}`;
      expect(await bindText(zoned, `2021-07-01 12:00 ${zone}`)).toEqual(INVALID);
    }
    expect(IANAZone.create('Europe/Oslo')).not.toBe(kept);
  });
});
