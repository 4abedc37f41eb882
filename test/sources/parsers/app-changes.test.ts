import { Controller, Get, Post, UseInterceptors } from '@nestjs/common';
import * as express from '@nestjs/platform-express';
import * as fastify from '@nestjs/platform-fastify';
import { Type } from 'class-transformer';
import { IsDate, IsInt, IsOptional, IsString } from 'class-validator';
import { BindWith, commaSeparated, FromBody, FromQuery, json, list, record } from 'nestjs-param-binding';
import { xmlBody } from 'nestjs-param-binding/xml';
import {
  asForm,
  asJson,
  asMultipart,
  asXml,
  onBothAdapters,
  rejected,
  typed,
  type Adapter,
} from '../../support/app.js';

class Row {
  @IsOptional() @IsInt() id?: number;
  @IsOptional() @IsString() note?: string;
}
class Profile {
  @IsOptional() @IsString() bio?: string;
  @IsOptional() @IsString() ownerId?: string;
  @IsOptional() @IsString() role?: string;
  @IsOptional() @IsDate() seen?: Date;
  @IsOptional() @Type(() => Row) rows?: Row[];
  @BindWith(list(String)) tags?: string[];
  @BindWith(record(String)) range?: object;
  @BindWith(json(Row)) meta?: Row;
  @BindWith(commaSeparated(String, { keepEscaped: true })) names?: string[];
}

/** What an app does to a request, chosen by its `x-change` header. */
const CHANGES: Record<string, (request: any) => unknown> = {
  strip: ({ body }) => body.bio && (body.bio = body.bio.replace(/<.*?>/g, '')),
  escape: ({ body }) => (body.bio = encodeURIComponent(body.bio)),
  own: (request) => (request.body = { ...request.body, ownerId: 'me' }),
  stamp: ({ body }) => (body.seen = new Date(0)),
  remove: ({ body }) => delete body.role,
  rename: ({ body }) => (body.ownerId = body.role) && delete body.role,
  sort: ({ body }) => body.tags.sort(),
  swap: ({ body: { range } }) => ([range.from, range.to] = [range.to, range.from]),
  parse: ({ body }) => (body.meta = JSON.parse(body.meta)),
  attach: ({ body }) => {
    body.user = { org: {} };
    body.user.org.owner = body.user;
    body.lazy = Object.defineProperty({}, 'rows', { enumerable: true, get: () => JSON.parse('') });
  },
  reverse: ({ body }) => body.rows.reverse(),
  move: ({ body: { rows } }) => (rows[1].note = rows[0].note) && delete rows[0].note,
  drop: (request) => (request.body = undefined),
  query: (request) =>
    Object.defineProperty(request, 'query', { value: { ...request.query, bio: 'decoded' } }),
};
const change = (context: any, header = 'x-change') => {
  const request = context.getArgByIndex(0);
  CHANGES[request.headers[header]]?.(request);
  return true;
};
const by = (name: string) => ({ 'x-change': name });

function config(adapter: Adapter) {
  const { AnyFilesInterceptor } = adapter === 'express' ? express : fastify;
  const afterUpload = {
    intercept: (context: any, next: any) => (change(context), next.handle()),
  };
  @Controller()
  class Routes {
    @Post('profile') @UseInterceptors(AnyFilesInterceptor(), afterUpload) save(@FromBody() profile: Profile) {
      return profile;
    }
    @Get('profile') @UseInterceptors(afterUpload) find(
      @FromQuery() profile: Profile,
      @FromQuery('draft') draft: boolean,
    ) {
      return { ...profile, draft };
    }
  }
  const early = { canActivate: (context: any) => change(context, 'x-early') };
  return {
    controllers: [Routes],
    setup: (app: any) => app.useGlobalGuards(early),
    options: { bodyFormats: [xmlBody()], readQuery: 'parsed' as const },
  };
}

type Fields = [string, string][];
const WRITERS = {
  'a form': (fields: Fields, headers: object) =>
    asForm(new URLSearchParams(fields).toString(), { ...headers }),
  multipart: (fields: Fields, headers: object) => asMultipart(fields, { ...headers }),
};
const CASES: [behaviour: string, change: string, sent: string, bound: object][] = [
  ['a changed value', 'strip', 'bio=<b>x', { bio: 'x' }],
  ['a value that the app escaped', 'escape', 'bio=<b>', { bio: '%3Cb%3E' }],
  ['an added value', 'own', 'bio=x', { bio: 'x', ownerId: 'me' }],
  ['a replaced value', 'own', 'ownerId=you', { ownerId: 'me' }],
  ['a conflict with another spelling', 'own', 'owner_id=you', rejected('owner_id conflicting_values')],
  ['a value that is not text', 'stamp', 'bio=x', { bio: 'x', seen: '1970-01-01T00:00:00.000Z' }],
  ['a removed value', 'remove', 'bio=x&role=admin', { bio: 'x' }],
  ['the removal of the only value', 'remove', 'role=admin', {}],
  ['a renamed key', 'rename', 'role=a', { ownerId: 'a' }],
  ['a new order', 'sort', 'tags=b&tags=a', { tags: ['a', 'b'] }],
  [
    'nested rows beside a change',
    'own',
    'rows[0][id]=1&rows[1][id]=2',
    { ownerId: 'me', rows: [{ id: 1 }, { id: 2 }] },
  ],
  [
    'keys that a parser mangles, while nothing changed',
    'strip',
    'bio=x&rows[1].id=2&rows[0].id=1&range[5]=é',
    { bio: 'x', rows: [{ id: 1 }, { id: 2 }], range: { 5: 'é' } },
  ],
  [
    'a name that is not ASCII',
    'strip',
    'range[blå]=1&rows[0].id=1',
    { rows: [{ id: 1 }], range: { blå: '1' } },
  ],
  ['JSON that the app has parsed', 'parse', 'meta={"id":1}', { meta: { id: 1 } }],
  ['its values beside an entity of the app', 'attach', 'bio=x', { bio: 'x' }],
  ['a dropped body', 'drop', 'role=admin', {}],
];

onBothAdapters('what the app did to the request', config, (app) => {
  for (const [type, write] of Object.entries(WRITERS)) {
    app.answers(
      CASES.filter(([, name]) => type === 'a form' || name !== 'drop').map(
        ([behaviour, name, sent, bound]) => [
          `${type} shows ${behaviour}`,
          'POST /profile',
          bound,
          write([...new URLSearchParams(sent)], by(name)),
        ],
      ),
    );
  }

  const jsonPart = `--b\r\nContent-Disposition: form-data; name="meta"\r\nContent-Type: application/json\r\n\r\n{ "id": 1 }\r\n--b--\r\n`;
  app.answers([
    ['JSON shows a change', 'POST /profile', { bio: 'x' }, asJson({ bio: '<b>x' }, by('strip'))],
    [
      'an added value wins over XML',
      'POST /profile',
      { bio: 'x', ownerId: 'me' },
      asXml('<p owner-id="you"><bio>x</bio></p>', by('own')),
    ],
    ['an added value binds when nothing was sent', 'POST /profile', { ownerId: 'me' }, asForm('', by('own'))],
    [
      'bad bytes are still refused beside a change',
      'POST /profile',
      rejected('bio invalid_value'),
      asForm('bio=%E9', by('own')),
    ],
    [
      'an escaped separator is still kept beside a change',
      'POST /profile',
      { ownerId: 'me', names: ['a,b', 'c'] },
      asForm('names=a%2Cb,c', by('own')),
    ],
    [
      'a stray % does not carry markup past a sanitiser',
      'POST /profile',
      rejected('bio invalid_value'),
      asForm('bio=%3Cb%3E%', by('strip')),
    ],
    [
      'a text with ]= is kept whole',
      'POST /profile',
      { bio: '?f[a]=1', rows: [{ id: 1 }] },
      asForm('bio=?f[a]=1&rows[0].id=1'),
    ],
    [
      "a guard's value wins over multipart",
      'POST /profile',
      { ownerId: 'me' },
      asMultipart([['ownerId', 'you']], { 'x-early': 'own' }),
    ],
    ['and is otherwise text', 'POST /profile', { bio: 'é 5%' }, asForm('bio=%C3%A9+5%', by('strip'))],
    [
      'a part of type JSON binds',
      'POST /profile',
      { meta: { id: 1 } },
      typed('multipart/form-data; boundary=b', jsonPart),
    ],
    [
      'also beside a change',
      'POST /profile',
      { meta: { id: 1 }, ownerId: 'me' },
      typed('multipart/form-data; boundary=b', jsonPart, by('own')),
    ],
    [
      "readQuery: 'parsed' shows a change",
      'GET /profile?bio=opaque&rows[0].id=4&draft',
      { bio: 'decoded', rows: [{ id: 4 }], draft: true },
      { headers: by('query') },
    ],
    [
      "readQuery: 'parsed' refuses bad bytes",
      'GET /profile?role=%E9',
      rejected('role invalid_value'),
      { headers: by('query') },
    ],
  ]);

  if (app.adapter !== 'express') return;
  app.answers([
    [
      'a form shows reversed rows',
      'POST /profile',
      { rows: [{ note: 'a' }, { id: 1 }] },
      asForm('rows[0][id]=1&rows[1][note]=a', by('reverse')),
    ],
    [
      'and a value moved to another row',
      'POST /profile',
      { rows: [{ id: 1 }, { id: 2, note: 'a' }] },
      asForm('rows[0][id]=1&rows[0][note]=a&rows[1][id]=2', by('move')),
    ],
    [
      'a ]= does not carry markup past a sanitiser',
      'POST /profile',
      rejected('bio invalid_value'),
      asForm('bio=<b>[]=', by('strip')),
    ],
    [
      'and is an error beside a change',
      'POST /profile',
      rejected('bio invalid_value'),
      asForm('bio=a[b]=c', by('own')),
    ],
    [
      'a key that only looks like __proto__ can be removed',
      'POST /profile',
      {},
      asForm('role[__proto__x]=1', by('remove')),
    ],
    [
      'a form shows swapped values',
      'POST /profile',
      { range: { from: '1', to: '9' } },
      asForm('range[from]=9&range[to]=1', by('swap')),
    ],
    [
      'a key whose shape was lost is an error beside a change',
      'POST /profile',
      rejected('rows[0] invalid_value'),
      asForm('rows[0].id=1', by('own')),
    ],
    [
      'also where what is left would bind',
      'POST /profile',
      rejected('tags[0] invalid_value'),
      asForm('tags[0].x=1', by('own')),
    ],
  ]);
});
