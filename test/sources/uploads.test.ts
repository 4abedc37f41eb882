import { Controller, Post, UseInterceptors } from '@nestjs/common';
import * as express from '@nestjs/platform-express';
import * as fastify from '@nestjs/platform-fastify';
import { IsBoolean, IsInt, IsOptional, IsString } from 'class-validator';
import {
  BindWith,
  file,
  FromBody,
  FromFile,
  int,
  json,
  list,
  map,
  RequiredParam,
  type BoundFile,
} from 'nestjs-param-binding';
import { answered, asJson, asMultipart, onBothAdapters, rejected, type Adapter } from '../support/app.js';

class Page {
  @IsInt() number!: number;
  @IsOptional() @IsString() caption?: string;
  @FromFile() scan?: BoundFile;
}
class Album {
  @IsBoolean() listed: boolean = false;
  @BindWith(list(Page)) pages: Page[] = [];
  @BindWith(json(list(int()))) order?: number[];
  @BindWith(map(int(), String)) notes?: Map<number, string>;
  @BindWith(file({ maxBytes: 5, mimeTypes: ['image/*', 'application/pdf'] })) cover?: BoundFile;
}

function routes(adapter: Adapter) {
  const { AnyFilesInterceptor, FileFieldsInterceptor, FileInterceptor } =
    adapter === 'express' ? express : fastify;
  @Controller()
  class Routes {
    @Post('album')
    @UseInterceptors(AnyFilesInterceptor())
    album(@FromBody() { listed, pages, order, notes, cover }: Album) {
      const scans = pages.map((page) => ({ ...page, scan: page.scan?.originalname }));
      return { listed, pages: scans, order, notes: notes && [...notes], cover: cover?.buffer?.toString() };
    }
    @Post('one')
    @UseInterceptors(FileInterceptor('doc'))
    one(@FromFile(RequiredParam) doc: BoundFile) {
      return [doc.originalname];
    }
    @Post('many')
    @UseInterceptors(FileFieldsInterceptor([{ name: 'docs' }, { name: 'other' }]))
    many(@FromFile('docs') docs: BoundFile[]) {
      return docs.map((doc) => doc.originalname);
    }
  }
  return { controllers: [Routes], options: { limits: { maxKeys: 10, maxBodyBytes: 500 } } };
}

const png = (name: string) => ({ name, type: 'image/png' });
const empty = { listed: false, pages: [] };

onBothAdapters('multipart bodies', routes, (app) => {
  app.answers([
    [
      'bind fields, JSON text and a file',
      'POST /album',
      { listed: true, pages: [], order: [2, 1], cover: 'PNG' },
      asMultipart([
        ['Listed', 'false'],
        ['listed', 'on'],
        ['order', '[2,1]'],
        ['cover', 'PNG', png('c.png')],
      ]),
    ],
    [
      'keep indices across key styles and files',
      'POST /album',
      {
        listed: false,
        pages: [
          { number: 1, caption: 'Zoë' },
          { number: 2, scan: 's.png' },
        ],
      },
      asMultipart([
        ['pages[0].number', '1'],
        ['pages[7][number]', '2'],
        ['pages[0].caption', 'Zoë'],
        ['pages[7].scan', 'x', png('s.png')],
      ]),
    ],
    [
      'keep numeric dictionary keys',
      'POST /album',
      { ...empty, notes: [[5, 'a']] },
      asMultipart([['notes[5]', 'a']]),
    ],
    [
      'name errors as sent',
      'POST /album',
      rejected('pages[3].number invalid_value'),
      asMultipart([['pages[3][number]', 'x']]),
    ],
    [
      'refuse bad bytes',
      'POST /album',
      rejected('notes[1] invalid_value'),
      asMultipart([['notes[1]', Buffer.from('é', 'latin1')]]),
    ],
    [
      'refuse a large file',
      'POST /album',
      rejected('cover invalid_value'),
      asMultipart([['cover', 'too large', png('c.png')]]),
    ],
    [
      'refuse another type',
      'POST /album',
      rejected('cover invalid_value'),
      asMultipart([['cover', 'x', { name: 'c', type: 'text/html' }]]),
    ],
    [
      'refuse two files for one',
      'POST /album',
      rejected('cover conflicting_values'),
      asMultipart([
        ['cover', 'a', png('a')],
        ['cover', 'b', png('b')],
      ]),
    ],
    [
      'never take JSON for a file',
      'POST /album',
      empty,
      asJson({ cover: { path: '/etc/hosts', size: 1, mimetype: 'image/png' } }),
    ],
    [
      'count fields against maxKeys',
      'POST /album',
      rejected(' limit_exceeded'),
      asMultipart(Array(11).fill(['listed', 'on'])),
    ],
    [
      'count fields against maxBodyBytes',
      'POST /album',
      answered(413, ' limit_exceeded'),
      asMultipart([['notes[1]', 'x'.repeat(600)]]),
    ],
    [
      'give the one file to a parameter with no name',
      'POST /one',
      ['a.png'],
      asMultipart([['doc', 'x'.repeat(200_000), png('a.png')]]),
    ],
    ['report a missing file', 'POST /one', rejected(' required'), asMultipart([['note', 'x']])],
    [
      'give a list of files',
      'POST /many',
      ['a', 'b'],
      asMultipart([
        ['docs', 'x', png('a')],
        ['other', 'x', png('c')],
        ['docs', 'x', png('b')],
      ]),
    ],
  ]);
});
