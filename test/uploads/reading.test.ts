import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import multipart from '@fastify/multipart';
import { Body, Controller, Post, Put, Req, UseInterceptors } from '@nestjs/common';
import * as express from '@nestjs/platform-express';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { IsInt, IsOptional, IsString } from 'class-validator';
import * as b from 'nestjs-param-binding';
import { BindWith, file, FromBody, FromFile, type BoundFile } from 'nestjs-param-binding';
import { retry } from 'rxjs';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import {
  answered,
  asForm,
  asJson,
  asMultipart,
  onBothAdapters,
  rejected,
  TestApp,
  typed,
} from '../support/app.js';
import { begin, named, PNG, temporaryDirectory } from './support.js';

const directory = temporaryDirectory();

/** Shows each file as its name, its content and where it is. */
async function shown(value: any): Promise<unknown> {
  if (value instanceof File) return `${value.name} ${value.type} ${await value.text()}`;
  if (value?.fieldname !== undefined) {
    return `${value.originalname}=${value.buffer ?? readFileSync(value.path)}${value.path ? ' on disk' : ''}`;
  }
  if (typeof value !== 'object' || value === null) return value;
  const entries = await Promise.all(
    Object.entries(value).map(async ([key, own]) => [key, await shown(own)] as const),
  );
  return Array.isArray(value) ? entries.map(([, own]) => own) : Object.fromEntries(entries);
}

class Row {
  @IsOptional() @IsString() title?: string;
  @BindWith(file({ maxBytes: 3 }), { aliases: ['pic'] }) image?: BoundFile;
}
class Small {
  @IsString() kind!: string;
  @BindWith(file({ maxBytes: 3 })) data?: BoundFile;
}
class Large {
  @IsString() kind!: string;
  @BindWith(file({ maxBytes: 6, storage: 'disk' })) data?: BoundFile;
  @BindWith(b.list(file())) extras?: BoundFile[];
}
class Album {
  @IsOptional() @IsInt() year?: number;
  @IsOptional() @IsString() note?: string;
  @BindWith(file({ maxBytes: 5, storage: 'disk' })) cover?: BoundFile;
  @BindWith(b.list(file())) scans?: BoundFile[];
  @BindWith(b.record(file())) byLanguage?: Record<string, BoundFile>;
  @BindWith(b.list(Row)) rows?: Row[];
  @IsOptional() @BindWith(Row, { flatten: true }) first?: Row;
  @BindWith(b.json(b.list(b.int()))) order?: number[];
  @BindWith(b.oneOf('kind', { small: Small, large: Large })) media?: Small | Large;
  @FromFile() @BindWith({ bind: (context) => (context.raw() as BoundFile)?.size }) size?: number;
}
const Report = z.strictObject({
  year: z.int(),
  sheet: z.file().max(5, 'Too large').mime(['text/csv', 'text/plain']),
  rows: z
    .array(z.object({ scan: z.file().optional(), either: z.union([z.file(), z.int()]).optional() }))
    .optional(),
  more: z.array(z.file()).optional(),
});

let attempts = 0;

@Controller()
class Routes {
  @Post('album') album(@FromBody() album: Album) {
    return shown(album);
  }
  @Post('strict') @b.RejectUnknownKeys() strict(@FromBody() album: Album) {
    return shown(album);
  }
  @Post('keep') keep(@FromBody({ unknownKeys: 'keep' }) row: Row) {
    return shown(row);
  }
  @Post('patch') patch(@FromBody(b.patchOf(Album)) album: object) {
    return shown(album);
  }
  @Post('any') any(@FromFile() files: BoundFile[]) {
    return shown(files);
  }
  @Post('text') @b.Consumes('multipart/form-data') text(@FromBody('note') note?: string) {
    return { note };
  }
  @Post('json') @b.Consumes('application/json') json(@FromBody() _album: Album) {}
  @Put('one') async one(@FromBody(file({ maxBytes: 5, storage: 'disk' }), b.RequiredParam) one: BoundFile) {
    return [one.mimetype, await shown(one)];
  }
  @Post('zod') zod(@FromBody(Report) report: object) {
    return shown(report);
  }
  @Post('valibot') valibot(@FromBody(toStandardJsonSchema(v.object({ sheet: v.file() }))) report: object) {
    return shown(report);
  }
  @Post('ark') ark(@FromBody(type({ sheet: 'File' })) report: object) {
    return shown(report);
  }
  @Post('retried')
  @UseInterceptors({ intercept: (_context, next) => next.handle().pipe(retry(1)) })
  retried(@FromBody() album: Album) {
    if (attempts++ % 2 === 0) throw new Error('once');
    return shown(album);
  }
  @Post('stock') stock(@Body() _body: unknown) {}
}

type Parts = Parameters<typeof asMultipart>[0];
const part = (key: string, content: string, type?: string): Parts[number] => [key, content, named('f', type)];
const form = (...parts: Parts) => asMultipart(parts);
const raw = (...lines: string[]) =>
  typed('multipart/form-data; boundary=b', `--b\r\n${lines.join('\r\n')}\r\n--b--`);
const disposition = (rest: string) => `Content-Disposition: form-data; ${rest}`;
const MALFORMED = rejected(' malformed_body');
const TOO_MUCH = answered(413, ' limit_exceeded');
const options = {
  uploadDirectory: directory.path,
  limits: { maxFiles: 5, maxKeys: 20, maxBodyBytes: 300, maxUploadBytes: 200_000 },
};

onBothAdapters('with no interceptor', { controllers: [Routes], options }, (app) => {
  describe('the model', () =>
    app.answers([
      [
        'says where each file goes',
        'POST /album',
        { year: 1, cover: 'f=abc on disk', scans: ['f=a', 'f='] },
        form(part('Cover', 'abc'), ['year', '1'], part('scans', 'a'), part('scans', '')),
      ],
      [
        'takes numbered files and a dictionary',
        'POST /album',
        { scans: ['f=a', 'f=b'], byLanguage: { 'en.GB': 'f=c' } },
        form(part('scans[1]', 'b'), part('scans[0]', 'a'), part('byLanguage[en.GB]', 'c')),
      ],
      [
        'takes rows, aliases and flattened models',
        'POST /album',
        { rows: [{ title: 'a' }, { image: 'f=b' }], first: { image: 'f=c' } },
        form(part('rows[4][pic]', 'b'), ['rows[0].title', 'a'], part('image', 'c')),
      ],
      [
        'takes JSON as a file',
        'POST /album',
        { order: [2, 1] },
        form(part('order', '[2,1]', 'application/json')),
      ],
      [
        'limits JSON as a file',
        'POST /album',
        rejected('order limit_exceeded'),
        form(part('order', ' '.repeat(301))),
      ],
      ['gives a custom binder its file', 'POST /album', { size: 3 }, form(part('size', 'abc'))],
      [
        'reports large files with the other errors',
        'POST /album',
        rejected('year invalid_value', 'cover invalid_value', 'rows[0].image invalid_value'),
        form(part('cover', 'a'.repeat(90_000)), part('rows[0].image', 'abcd'), ['year', 'x']),
      ],
      [
        'keeps a file on disk for the variant that wants that',
        'POST /album',
        { media: { kind: 'large', data: 'f=abcdef on disk' } },
        form(part('media.data', 'abcdef'), ['media.kind', 'large']),
      ],
      [
        'gives the other variant a buffer',
        'POST /strict',
        { media: { kind: 'small', data: 'f=abc' } },
        form(part('media.data', 'abc'), ['media.kind', 'small']),
      ],
      [
        "applies the chosen variant's limit",
        'POST /album',
        rejected('media.data invalid_value'),
        form(part('media.data', 'abcd'), ['media.kind', 'small']),
      ],
      ['ignores other files', 'POST /album', {}, form(part('other', 'a'))],
      ['does not keep them', 'POST /keep', { a: '1' }, form(part('other', 'a'), ['a', '1'])],
      [
        'may reject them',
        'POST /strict',
        rejected('covr unknown_key', 'rows[0].x unknown_key'),
        form(part('covr', 'a'), part('rows[0].x', 'a'), part('scans', 'a')),
      ],
      [
        "may reject another variant's",
        'POST /strict',
        rejected('media.extras unknown_key'),
        form(['media.kind', 'small'], part('media.extras', 'a')),
      ],
      [
        'takes a list in a variant',
        'POST /strict',
        { media: { kind: 'large', extras: ['f=a'] } },
        form(['media.kind', 'large'], part('media.extras[]', 'a')),
      ],
      [
        'refuses a file in place of text',
        'POST /album',
        rejected('note invalid_value'),
        form(part('note', 'a')),
      ],
      [
        'refuses text in place of a file',
        'POST /album',
        rejected('cover invalid_value'),
        form(['cover', '[object File]']),
      ],
      [
        'refuses two files for one',
        'POST /album',
        rejected('cover conflicting_values'),
        form(part('cover', 'a'), part('cover', 'b')),
      ],
      ['takes a patch with only a file', 'POST /patch', { cover: 'f=a on disk' }, form(part('cover', 'a'))],
      [
        'takes any field for a parameter with no name',
        'POST /any',
        ['f=a', 'f=b'],
        form(part('x', 'a'), part('y[0]', 'b')),
      ],
      ['still takes JSON', 'POST /album', { year: 1 }, asJson({ year: 1, cover: { path: 'package.json' } })],
      ['may list the type and take only text', 'POST /text', { note: 'é' }, form(['note', 'é'])],
      ['may list another type', 'POST /json', answered(415, ' malformed_body'), form(part('cover', 'a'))],
      ['is bound again for a retry', 'POST /retried', { cover: 'f=a on disk' }, form(part('cover', 'a'))],
    ]));

  describe('a part', () =>
    app.answers([
      [
        'from an untouched input is absent',
        'POST /strict',
        {},
        asMultipart(Array(9).fill(['cover', '', named('')])),
      ],
      [
        'with content but no name is a file',
        'POST /album',
        { scans: ['=a'] },
        form(['scans', 'a', named('')]),
      ],
      [
        'loses its folders',
        'POST /any',
        ['å.txt=a', 'b=b', '=c'],
        form(['x', 'a', named('../up/å.txt')], ['x', 'b', named('C:\\x\\b')], ['x', 'c', named('..')]),
      ],
      [
        'loses its control characters',
        'POST /any',
        ['ab"=a'],
        raw(disposition("name=x; filename*=utf-8''a%00%1Bb%22"), '', 'a'),
      ],
      [
        'is read in its own charset',
        'POST /text',
        { note: '€' },
        typed(
          'multipart/form-data; boundary=b',
          Buffer.from(
            `--b\r\n${disposition('name=note')}\r\nContent-Type: text/plain; charset=windows-1252\r\n\r\n\x80\r\n--b--`,
            'latin1',
          ),
        ),
      ],
      [
        'with bad bytes is refused',
        'POST /text',
        rejected('note invalid_value'),
        form(['note', Buffer.from([0xe9])]),
      ],
      [
        'in base64 is refused',
        'POST /album',
        rejected('cover invalid_value'),
        raw(disposition('name=cover; filename=a'), 'Content-Transfer-Encoding: base64', '', 'YQ=='),
      ],
      [
        'with a broken name is not skipped',
        'POST /album',
        MALFORMED,
        raw(disposition('name="cover"; filename="a"b"'), '', 'a'),
      ],
      ...['--b\r\n', '--b', '\r\n--b '].map((boundary): any => [
        `is not lost after the boundary ${JSON.stringify(boundary)}`,
        'POST /album',
        MALFORMED,
        raw(
          disposition('name=cover; filename=a'),
          '',
          boundary,
          disposition('name=scans; filename=a'),
          '',
          'a',
        ),
      ]),
      ['with a broken header is refused', 'POST /album', MALFORMED, raw('No colon', '', 'a')],
    ]));

  const cover = form(part('cover', 'abc'));
  describe('the body', () =>
    app.answers([
      [
        'needs its last boundary',
        'POST /album',
        MALFORMED,
        { ...cover, body: (cover.body as Buffer).subarray(0, -12) },
      ],
      ['needs a boundary in its type', 'POST /album', MALFORMED, typed('multipart/form-data', 'a')],
      [
        'may be compressed',
        'POST /album',
        { cover: 'f=abc on disk' },
        { headers: { ...cover.headers, 'content-encoding': 'gzip' }, body: gzipSync(cover.body!) },
      ],
      [
        'must then be valid',
        'POST /album',
        MALFORMED,
        { ...cover, headers: { ...cover.headers, 'content-encoding': 'gzip' } },
      ],
      [
        'is limited after that',
        'POST /any',
        TOO_MUCH,
        {
          headers: { ...cover.headers, 'content-encoding': 'gzip' },
          body: gzipSync(form(part('x', 'a'.repeat(5e6))).body!),
        },
      ],
      ['has at most maxFiles', 'POST /album', TOO_MUCH, asMultipart(Array(1500).fill(part('cover', 'a')))],
      [
        'has at most maxKeys',
        'POST /album',
        rejected(' limit_exceeded'),
        asMultipart(Array(3000).fill(['a', ''])),
      ],
      [
        'has at most maxBodyBytes of text',
        'POST /album',
        TOO_MUCH,
        form(part('cover', 'a'), ['note', 'a'.repeat(301)]),
      ],
      [
        'has at most maxUploadBytes',
        'POST /album',
        TOO_MUCH,
        asMultipart([part('cover', 'a'), part('other', 'a'.repeat(300_000))], {
          'transfer-encoding': 'chunked',
        }),
      ],
    ]));

  describe('as one file, the body', () =>
    app.answers([
      ['is stored', 'PUT /one', ['image/png', '=abc on disk'], typed('image/png', 'abc')],
      ['needs no type', 'PUT /one', ['application/octet-stream', '=abc on disk'], { body: 'abc' }],
      ['is limited', 'PUT /one', rejected(' invalid_value'), typed('image/png', 'a'.repeat(90_000))],
      [
        'is missing if it is empty',
        'PUT /one',
        rejected(' required'),
        typed('image/png', '', { 'transfer-encoding': 'chunked' }),
      ],
      ['cannot be parsed JSON', 'PUT /one', answered(415, ' malformed_body'), asJson({})],
      ['cannot be a parsed form', 'PUT /one', answered(415, ' malformed_body'), asForm('a=1')],
      ['cannot be multipart', 'PUT /one', answered(415, ' malformed_body'), cover],
    ]));

  const sheet = part('sheet', 'a,b', 'text/csv');
  describe('a schema', () => {
    app.answers([
      [
        'from zod gets files',
        'POST /zod',
        {
          year: 1,
          sheet: 'f text/csv a,b',
          more: ['f a/b c'],
          rows: [{ either: 5 }, { scan: 'f a/b d', either: 'f a/b e' }],
        },
        form(
          sheet,
          ['year', '1'],
          part('more', 'c', 'a/b'),
          ['rows[0].either', '5'],
          part('rows[1].scan', 'd', 'a/b'),
          part('rows[1].either', 'e', 'a/b'),
        ),
      ],
      ['from valibot gets a file', 'POST /valibot', { sheet: 'f text/csv a,b' }, form(sheet)],
      ['from ArkType gets a file', 'POST /ark', { sheet: 'f text/csv a,b' }, form(sheet)],
      [
        'judges the file',
        'POST /zod',
        rejected('year required', 'sheet schema_violation'),
        form(part('sheet', 'a', 'image/png')),
      ],
      [
        'misses a file',
        'POST /zod',
        rejected('sheet required'),
        form(['year', '1'], ['sheet', '', named('')]),
      ],
      ['refuses text', 'POST /zod', rejected('sheet invalid_value'), form(['year', '1'], ['sheet', 'a'])],
      [
        'refuses JSON',
        'POST /zod',
        rejected('sheet invalid_value'),
        asJson({ year: 1, sheet: { path: 'package.json' } }),
      ],
      [
        'refuses other files if it is strict',
        'POST /zod',
        rejected('other unknown_key'),
        form(['year', '1'], sheet, part('other', 'a')),
      ],
    ]);
    it('words its own error', async () => {
      const { json } = await app.send('POST /zod', form(['year', '1'], part('sheet', 'abcdef', 'text/csv')));
      expect(json.errors[0].message).toBe('sheet: Too large');
    });
  });

  it('one-byte chunks give the same result', async () => {
    const { body } = form(['note', 'åé'], part('cover', 'a\r\n-'));
    const { socket, closed } = begin(
      app,
      'POST /album',
      cover,
      'Connection: close\r\nTransfer-Encoding: chunked',
    );
    for (const byte of body as Buffer) socket.write(Buffer.from([49, 13, 10, byte, 13, 10]));
    socket.write('0\r\n\r\n');
    expect(await closed).toContain(JSON.stringify({ note: 'åé', cover: 'f=a\r\n- on disk' }));
  });

  it('other routes answer as they would without the library', async () => {
    expect((await app.send('POST /stock', cover)).status).toBe(app.adapter === 'fastify' ? 415 : 201);
  });

  it('nothing is left on disk', () => directory.isClean());
});

onBothAdapters('with rawBody', { controllers: [Routes], options, nest: { rawBody: true } }, (app) =>
  app.answers([
    [
      'parsed JSON can be one file',
      'PUT /one',
      ['application/json', '=[ 1 ] on disk'],
      typed('application/json', '[ 1 ]'),
    ],
  ]),
);

class Sized {
  @BindWith(b.list(file({ maxBytes: 1000 }))) list?: BoundFile[];
  @BindWith(Row) a?: Row;
  @BindWith(Row) b?: Row;
  @BindWith(Sized) inner?: Sized;
}

@Controller()
class OtherRoutes {
  @Post('sized') sized(@FromBody() _sized: Sized) {}
  @Post('intercepted') @UseInterceptors(express.AnyFilesInterceptor()) intercepted(
    @FromBody(Report) report: object,
  ) {
    return shown(report);
  }
  @Post('streamed') async streamed(@b.FromQuery('n', b.int()) n: number | undefined, @Req() request: any) {
    return { n, bytes: Buffer.concat(await request.toArray()).length };
  }
}

it('on Express, the default limit, an interceptor and a route that streams its body', async () => {
  const app = await new TestApp('express').start({ controllers: [OtherRoutes] });
  const upload = form(['year', '1'], part('sheet', 'a', 'text/csv'));
  expect(await app.outcome('POST /intercepted', upload)).toEqual({ year: 1, sheet: 'f text/csv a' });
  expect(await app.outcome('POST /streamed?n=1', upload)).toEqual({ n: 1, bytes: upload.body!.length });
  const { json } = await app.send('POST /sized', { headers: { ...upload.headers, 'content-length': 1e9 } });
  expect(json.errors[0].message).toContain(`${32 * 2 ** 20 + 1006} bytes`);
  await app.nest.close();
});

it.each([undefined, true, 'keyValues'])(
  '@fastify/multipart may have attachFieldsToBody: %s',
  async (attachFieldsToBody) => {
    const setup = (nest: any) => nest.register(multipart, { attachFieldsToBody });
    const app = await new TestApp('fastify').start({ controllers: [Routes], options, setup });
    const name = attachFieldsToBody === 'keyValues' ? '' : 'f';
    const upload = form(
      ['year', '1'],
      part('scans', 'a'),
      part('scans', 'b'),
      ['rows[0].title', 'c'],
      part('rows[0].image', 'd'),
    );
    expect(await app.outcome('POST /album', upload)).toEqual({
      year: 1,
      scans: [`${name}=a`, `${name}=b`],
      rows: [{ title: 'c', image: `${name}=d` }],
    });
    await app.nest.close();
  },
);

describe('checkContent', () => {
  const UTF16 = Buffer.from('\uFEFFa,b\r\n', 'utf16le');
  const SVG = '<?xml version="1.0"?><svg/>';
  const ROWS: [
    allowed: string,
    content: string | Buffer,
    name: string,
    declared: string,
    found: string | undefined,
  ][] = [
    ['image/*', PNG, 'a.jpg', 'image/jpeg', 'image/png'],
    ['image/png', '<script></script>', 'a.png', 'image/png', undefined],
    ['image/png', '', 'a.png', 'image/png', undefined],
    ['image/*', SVG, 'a.svg', 'image/svg+xml', undefined],
    ['image/svg+xml', SVG, 'a', 'image/svg+xml', 'image/svg+xml'],
    ['image/*', 'BMI,age\n20,30\n', 'a.csv', 'image/bmp', undefined],
    ['image/* text/csv', 'BMI,age\n', 'a.CSV', 'application/vnd.ms-excel', 'text/csv'],
    ['text/csv', UTF16, 'a', 'text/csv', 'text/csv'],
    ['text/csv', Buffer.from('é;ø', 'latin1'), 'a.csv', 'a/b', 'text/csv'],
    ['text/csv', PNG, 'a.csv', 'text/csv', undefined],
    ['text/csv', 'a,b', 'a.txt', 'text/plain', undefined],
    ['text/*', 'a,b', 'a.csv', 'text/*', undefined],
    ['application/json', '{}', 'a.json', 'a/b', 'application/json'],
    ['application/pdf', '%PDF-1.7\n', 'a', 'a/b', 'application/pdf'],
    ['*/*', 'a', 'a.png', 'image/png', 'application/octet-stream'],
  ];
  @Controller()
  class Checked {}
  const prototype: any = Checked.prototype;
  for (const [at, [allowed]] of ROWS.entries()) {
    for (const storage of ['memory', 'disk'] as const) {
      const name = `${storage}${at}`;
      prototype[name] = (upload: BoundFile) => [upload.mimetype];
      FromFile('f', file({ mimeTypes: allowed.split(' '), checkContent: true, storage }))(prototype, name, 0);
      Post(name)(prototype, name, { value: prototype[name] });
    }
  }
  onBothAdapters('of an upload', { controllers: [Checked], options }, (app) =>
    it.each(ROWS.map((row, at) => [row[0], row[2], row[3], at] as const))(
      '%s, for %s sent as %s',
      async (_allowed, name, declared, at) => {
        const [, content, , , found] = ROWS[at];
        for (const storage of ['memory', 'disk']) {
          const outcome = await app.outcome(
            `POST /${storage}${at}`,
            form(['f', content, named(name, declared)]),
          );
          expect(outcome).toEqual(found ? [found] : rejected('f invalid_value'));
        }
      },
    ),
  );

  it("also checks an interceptor's file", async () => {
    const upload = { fieldname: 'f', originalname: 'a', mimetype: 'a/b', size: 1 };
    const bind = (stored: object) =>
      new b.ModelBinder().bind({ file: { ...upload, ...stored } }, file({ checkContent: true }), {
        name: 'f',
      });
    expect((await bind({ buffer: PNG })).value!.mimetype).toBe('image/png');
    await expect(bind({})).rejects.toThrow('Store it in memory or on disk');
  });
});
