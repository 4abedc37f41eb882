// Hostile shapes whose cost lies in chunks, nodes and dependencies, sent to real servers on 127.0.0.1.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { Body, Controller, Post, UseInterceptors, type INestApplication, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AnyFilesInterceptor, type NestExpressApplication } from '@nestjs/platform-express';
import { BindWith, Consumes, date, FromBody, list, ParamBindingModule } from 'nestjs-param-binding';
import { xmlBody, XmlSchema } from 'nestjs-param-binding/xml';
import { cpuMicroseconds, median, settledMemory } from './measure.js';
import { table } from './report.js';
import { Target, times, XSD } from './stress-inputs.js';

const ROUNDS = 3;
const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data; boundary=b';

class Dates {
  @BindWith(list(date({ format: 'dd.MM.yy' }))) plain?: Date[];
  @BindWith(list(date({ format: 'dd.MM.yy z' }))) named?: Date[];
  @BindWith(list(date({ locale: 'de', timeZone: 'Europe/Oslo' }))) local?: Date[];
}

@Controller()
class StockRoutes {
  @Post('stock') stock(@Body() _body: unknown): void {}
  @Post('stock-upload') @UseInterceptors(AnyFilesInterceptor()) upload(@Body() _body: unknown): void {}
}

@Controller()
class BoundRoutes {
  @Post('bound') bound(@FromBody() _target: Target): void {}
  @Post('upload') @UseInterceptors(AnyFilesInterceptor({ limits: { parts: 20_000, fields: 20_000 } })) upload(
    @FromBody() _target: Target,
  ): void {}
  @Post('parts') @Consumes('multipart/form-data') parts(@FromBody() _target: Target): void {}
  @Post('checked') @XmlSchema(XSD) checked(@FromBody() _target: Target): void {}
  @Post('dates') dates(@FromBody() _dates: Dates): void {}
}

interface Request {
  path: string;
  type: string;
  body: string | Buffer;
  headers?: string;
}

const xml = (content: string, path: string = '/bound'): Request => ({
  path,
  type: 'application/xml',
  body: gzipSync(content),
  headers: 'Content-Encoding: gzip\r\n',
});
const dates = (name: keyof Dates, count: number, text: (at: number) => string): Request => ({
  path: '/dates',
  type: 'application/json',
  body: `{"${name}":[${times(count, (at) => `"${text(at)}"`, ',')}]}`,
});
const day = (at: number): string =>
  new Date((at % 36_000) * 864e5).toISOString().slice(2, 10).split('-').reverse().join('.');
const spelled = (name: string, bits: number): string =>
  [...name].map((letter, at) => ((bits >> at) & 1 ? letter.toUpperCase() : letter)).join('');
const letters = (count: number): string =>
  count.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[Number(digit)]);
const part = (name: string, text: string): string =>
  `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${text}\r\n`;

const SHAPES: [name: string, size: number, status: number, (size: number) => Request][] = [
  ['Processing instructions', 200_000, 201, (size) => xml(`<t>${'<?a?>'.repeat(size)}</t>`)],
  ['Comments between texts', 120_000, 201, (size) => xml(`<t><text>${'a<!---->'.repeat(size)}</text></t>`)],
  [
    'Attributes in a long namespace',
    30_000,
    201,
    (size) => xml(`<t xmlns:p="urn:${'a'.repeat(size * 10)}" ${times(size, (at) => `p:a${at}=""`, ' ')}/>`),
  ],
  [
    'Elements in a long namespace',
    100_000,
    201,
    (size) => xml(`<t xmlns="urn:${'a'.repeat(size * 5)}">${'<a/>'.repeat(size)}</t>`),
  ],
  [
    'Namespaces, each one used',
    25_000,
    201,
    (size) =>
      xml(
        `<t ${times(size, (at) => `xmlns:p${at}="u:${at}"`, ' ')}>${times(size, (at) => `<a p${at}:b=""/>`)}</t>`,
      ),
  ],
  [
    'A long namespace against an XSD',
    500_000,
    400,
    (size) =>
      xml(`<t xmlns:p="urn:${'a'.repeat(size)}">${'<ids p:a="">1</ids>'.repeat(2000)}</t>`, '/checked'),
  ],
  ['Dates in a format', 90_000, 201, (size) => dates('plain', size, day)],
  [
    'Short dates in a zone',
    90_000,
    201,
    (size) => dates('local', size, (at) => day(at).replace(/\d\d$/, '20$&')),
  ],
  [
    'Spellings of a zone',
    30_000,
    201,
    (size) => dates('named', size, (at) => `${day(at)} ${spelled('america/los_angeles', at)}`),
  ],
  [
    'Zones that do not exist',
    30_000,
    400,
    (size) => dates('named', size, (at) => `01.01.20 ${letters(at + Math.floor(Math.random() * 1e9))}`),
  ],
  [
    'Form keys that the parser mangles',
    10_000,
    201,
    (size) => ({ path: '/bound', type: FORM, body: times(size, (at) => `items[${at % 20}].ids=${at}`, '&') }),
  ],
  [
    'Multipart fields',
    10_000,
    201,
    (size) => ({
      path: '/upload',
      type: MULTIPART,
      body: `${times(size, (at) => part(`counts.k${at}`, '1'))}--b--`,
    }),
  ],
];

const CHUNKED: [name: string, bound: string, stock: string | undefined, type: string, start: string][] = [
  ['JSON, to a route with `@Body()`', '/stock', '/stock', 'application/json', '{}'],
  ['A form, to a route with `@Body()`', '/stock', '/stock', FORM, 'text='],
  ['XML', '/bound', undefined, 'application/xml', '<t/>'],
  ['A multipart field', '/upload', '/stock-upload', MULTIPART, part('text', '')],
  ['The same, with no interceptor', '/parts', undefined, MULTIPART, part('text', '')],
];

async function start(controllers: Type[], hasModule: boolean): Promise<INestApplication> {
  const imports = hasModule ? [ParamBindingModule.forRoot({ bodyFormats: [xmlBody()] })] : [];
  const app = await NestFactory.create<NestExpressApplication>(
    { module: class Root {}, imports, controllers },
    { logger: false, forceCloseConnections: true },
  );
  app.useBodyParser('json', { limit: '2mb' });
  app.useBodyParser('urlencoded', { limit: '2mb', extended: true, parameterLimit: 20_000 });
  await app.listen(0, '127.0.0.1');
  return app;
}

const socketTo = (app: INestApplication) =>
  connect((app.getHttpServer().address() as AddressInfo).port, '127.0.0.1');

function headOf({ path, type, headers = '' }: Omit<Request, 'body'>, framing: string): string {
  return `POST ${path} HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Type: ${type}\r\n${headers}${framing}\r\n\r\n`;
}

/** CPU ms for one request. */
async function cost(app: INestApplication, request: Request, status: number): Promise<number> {
  const socket = socketTo(app);
  const before = cpuMicroseconds();
  socket.write(headOf(request, `Content-Length: ${Buffer.byteLength(request.body)}`));
  socket.write(request.body);
  const answer = Buffer.concat(await socket.toArray()).toString();
  assert.ok(answer.startsWith(`HTTP/1.1 ${status}`), answer.slice(0, 500));
  return (cpuMicroseconds() - before) / 1000;
}

async function inUse(): Promise<number> {
  const [heap, external] = await settledMemory();
  return heap + external;
}

async function shapes(app: INestApplication): Promise<string> {
  const rows: string[][] = [];
  for (const [name, size, status, requestOf] of SHAPES) {
    const [before] = await settledMemory();
    const rounds: number[][] = [];
    for (let round = 0; round < ROUNDS; round++) {
      rounds.push([await cost(app, requestOf(size / 10), status), await cost(app, requestOf(size), status)]);
    }
    const kept = (await settledMemory())[0] - before;
    assert.ok(kept < 5, `${name}: ${kept} MiB were kept`);
    const [time, ratio] = [rounds.map(([, large]) => large), rounds.map(([small, large]) => large / small)];
    rows.push([
      name,
      size.toLocaleString('en-US'),
      String(status),
      median(time).toFixed(0),
      median(ratio).toFixed(1),
    ]);
  }
  return table(['Over HTTP', 'Size', 'Status', 'CPU ms', '÷ time at a tenth of the size'], rows);
}

/** MiB that the server holds while a body of one-byte chunks lacks only its end. */
async function held(
  app: INestApplication,
  path: string,
  type: string,
  first: string,
  chunks: number,
): Promise<number> {
  const head = `${headOf({ path, type }, 'Transfer-Encoding: chunked')}${first.length.toString(16)}\r\n${first}\r\n`;
  const bytes = Buffer.concat([Buffer.from(head), Buffer.alloc(chunks * 6, '1\r\n \r\n')]);
  const before = await inUse();
  const socket = socketTo(app).on('error', () => undefined);
  socket.write(bytes);
  const [request] = (await once(app.getHttpServer(), 'request')) as [IncomingMessage];
  for (let wait = 0; wait < 1200 && request.socket.bytesRead < bytes.length; wait++) await sleep(50);
  const grown = (await inUse()) - before;
  assert.equal(request.socket.bytesRead, bytes.length);
  socket.destroy();
  return Math.max(grown, 0);
}

async function chunks(app: INestApplication, stockApp: INestApplication): Promise<string> {
  const rows: string[][] = [];
  for (const [name, path, stockPath, type, first] of CHUNKED) {
    const cells: string[] = [];
    // Multer alone would pass the memory cap at a million.
    const most = type === MULTIPART ? 300_000 : 1_000_000;
    for (const count of [most / 10, most]) {
      const stock = stockPath === undefined ? 0 : await held(stockApp, stockPath, type, first, count);
      const ours = await held(app, path, type, first, count);
      assert.ok(ours < stock * 1.1 + 5, `${name}: ${ours} MiB against ${stock}`);
      cells.push(stockPath ? `${ours.toFixed(1)} (${stock.toFixed(1)})` : ours.toFixed(1));
    }
    rows.push([name, most.toLocaleString('en-US'), ...cells.reverse()]);
  }
  return table(
    ['In one-byte chunks', 'Chunks', 'MiB held (without the module)', 'At a tenth of the size'],
    rows,
  );
}

export async function hostileRequests(): Promise<string> {
  const [app, stockApp] = [await start([StockRoutes, BoundRoutes], true), await start([StockRoutes], false)];
  const tables = [await chunks(app, stockApp), await shapes(app)];
  await Promise.all([app.close(), stockApp.close()]);
  return tables.join('\n\n');
}
