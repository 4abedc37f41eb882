import { Controller, Post, UseInterceptors } from '@nestjs/common';
import * as express from '@nestjs/platform-express';
import * as fastify from '@nestjs/platform-fastify';
import { Type } from 'class-transformer';
import { IsOptional, IsString } from 'class-validator';
import {
  BindWith,
  FromBody,
  FromFile,
  json,
  list,
  nullable,
  record,
  type BoundFile,
} from 'nestjs-param-binding';
import { asMultipart, onBothAdapters, rejected, typed, type Adapter } from '../support/app.js';

class Slide {
  @FromFile() image?: BoundFile;
  @IsOptional() @IsString() caption?: string;
}
class Guardian {
  @IsString() name!: string;
  @FromFile() photo?: BoundFile;
}
class Section {
  @IsOptional() @Type(() => Slide) slides?: Slide[];
}
class Deck extends Section {
  @IsOptional() @IsString() title?: string;
  @IsOptional() @Type(() => Guardian) guardian?: Guardian;
  @IsOptional() @Type(() => Section) sections?: Section[];
  @IsOptional() @Type(() => Section) appendix?: Section;
  @BindWith(record(Slide)) covers?: object;
  @BindWith(json(record(String))) meta?: object;
  @BindWith(list(json(Number))) sizes?: number[];
  @BindWith(record(json(Number))) weights?: object;
  @BindWith(nullable(Slide)) poster?: Slide | null;
  @FromFile('bilæg') extra?: BoundFile;
  @FromFile() logo?: BoundFile;
  @FromBody('logo') logoUrl?: string;
}

const withNames = (value: unknown) => JSON.parse(JSON.stringify(value, (_, own) => own?.originalname ?? own));

function routes(adapter: Adapter) {
  const { AnyFilesInterceptor } = adapter === 'express' ? express : fastify;
  const dropTitle = {
    intercept(context: any, next: any) {
      delete context.switchToHttp().getRequest().body.title;
      return next.handle();
    },
  };
  @Controller()
  class Routes {
    @Post() @UseInterceptors(AnyFilesInterceptor()) save(@FromBody() deck: Deck) {
      return withNames(deck);
    }
    @Post('guarded') @UseInterceptors(AnyFilesInterceptor(), dropTitle) guarded(@FromBody() deck: Deck) {
      return deck;
    }
    @Post('file') @UseInterceptors(AnyFilesInterceptor()) file(@FromFile('doc') doc?: BoundFile) {
      return withNames({ doc });
    }
    @Post('unparsed') unparsed(@FromFile('doc') doc?: BoundFile) {
      return withNames({ doc });
    }
  }
  return { controllers: [Routes] };
}

const image = (field: string, name: string): any => [field, 'x', { name, type: 'image/png' }];
const jsonFile = (text: string, field = 'meta'): any => [
  field,
  text,
  { name: 'blob', type: 'application/json' },
];
const titleIn = (charset: string, bytes: number[]) =>
  typed(
    'multipart/form-data; boundary=edge',
    Buffer.concat([
      Buffer.from(
        `--edge\r\nContent-Disposition: form-data; name="title"\r\nContent-Type: text/plain; charset=${charset}\r\n\r\n`,
      ),
      Buffer.from(bytes),
      Buffer.from('\r\n--edge--\r\n'),
    ]),
  );

onBothAdapters('no upload is lost', routes, (app) => {
  app.answers([
    [
      'items and entries may be JSON files',
      'POST /',
      { sizes: [1, 2], weights: { a: 3 } },
      asMultipart([jsonFile('1', 'sizes'), jsonFile('2', 'sizes'), jsonFile('3', 'weights[a]')]),
    ],
    [
      'but not beside texts, whose order is lost',
      'POST /',
      rejected('sizes conflicting_values'),
      asMultipart([jsonFile('1', 'sizes'), ['sizes', '2']]),
    ],
    [
      'a blank does not hide a file',
      'POST /',
      { poster: { image: 'a' } },
      asMultipart([['poster', ''], image('poster[image]', 'a')]),
    ],
    [
      'a file is no row',
      'POST /',
      rejected('slides[0] invalid_value'),
      asMultipart([image('slides[0]', 'a')]),
    ],
    [
      'a row with a blank caption stays',
      'POST /',
      { slides: [{ image: 'a' }, { caption: 'Two' }, { image: 'c' }] },
      asMultipart([
        image('slides[10][image]', 'c'),
        image('slides[0][image]', 'a'),
        ['slides[0][caption]', ''],
        ['slides[2][caption]', 'Two'],
        ['slides[3][caption]', ''],
      ]),
    ],
    [
      'so does a list with no text at all',
      'POST /',
      { slides: [{ image: 'a' }] },
      asMultipart([image('slides[0].image', 'a')]),
    ],
    [
      'and one deep in other rows and models',
      'POST /',
      { sections: [{ slides: [{ image: 'a' }] }], appendix: { slides: [{ image: 'b' }] } },
      asMultipart([image('sections[1].slides[4].image', 'a'), image('appendix.slides[0].image', 'b')]),
    ],
    [
      'labels give the order',
      'POST /',
      { slides: [{ image: 'b' }, { caption: 'A' }] },
      asMultipart([
        ['slides.index', 'y'],
        ['slides.index', 'x'],
        ['slides[x].caption', 'A'],
        image('slides[y].image', 'b'),
      ]),
    ],
    [
      'a row that nothing places is an error',
      'POST /',
      rejected('slides invalid_value'),
      asMultipart([image('slides[][image]', 'a')]),
    ],
    [
      "a dictionary's entry may be just a file",
      'POST /',
      { covers: { front: { image: 'a' }, back: { image: 'b' } } },
      asMultipart([
        ['covers[front][caption]', ''],
        image('covers[front][image]', 'a'),
        image('covers[back][image]', 'b'),
      ]),
    ],
    [
      'an optional model is not made for a file that was not sent',
      'POST /',
      { title: 'T' },
      asMultipart([['title', 'T']]),
    ],
    [
      'but is for one that was',
      'POST /',
      rejected('guardian.name required'),
      asMultipart([image('guardian[photo]', 'a')]),
    ],
    [
      'JSON may come as a file',
      'POST /',
      { meta: { city: 'Tromsø' } },
      asMultipart([jsonFile('{"city":"Tromsø"}')]),
    ],
    ['which must be JSON', 'POST /', rejected('meta invalid_value'), asMultipart([jsonFile('{')])],
    [
      'and the only one',
      'POST /',
      rejected('meta conflicting_values'),
      asMultipart([jsonFile('{}'), ['meta', '{}']]),
    ],
    [
      'text for a file is an error',
      'POST /',
      rejected('slides[0].image invalid_value'),
      asMultipart([['slides[0][image]', '[object File]']]),
    ],
    [
      'also where no body is bound',
      'POST /file',
      rejected('doc invalid_value'),
      asMultipart([['doc', 'undefined']]),
    ],
    ['unless it is blank', 'POST /file', {}, asMultipart([['doc', '']])],
    ['or meant for a neighbour', 'POST /', { logoUrl: '/a.png' }, asMultipart([['logo', '/a.png']])],
    [
      'a route with no interceptor reads the file itself',
      'POST /unparsed',
      { doc: 'a' },
      asMultipart([image('doc', 'a')]),
    ],
    [
      'names are UTF-8',
      'POST /',
      { extra: 'résumé 履歴書.png' },
      asMultipart([image('bilæg', 'résumé 履歴書.png')]),
    ],
    ['a text part is read as windows-1252', 'POST /', { title: '5€' }, titleIn('windows-1252', [0x35, 0x80])],
    ['as ISO-8859-2', 'POST /', { title: 'Łó' }, titleIn('ISO-8859-2', [0xa3, 0xf3])],
    ['as Shift_JIS', 'POST /', { title: '日' }, titleIn('Shift_JIS', [0x93, 0xfa])],
    [
      'but not in a charset that is none',
      'POST /',
      rejected('title invalid_value'),
      titleIn('klingon', [0x41]),
    ],
    ['and no charset gets a field past the app', 'POST /guarded', {}, titleIn('Shift_JIS', [0x41])],
  ]);
});
