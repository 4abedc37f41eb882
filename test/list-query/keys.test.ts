// Searches, cursors and the other keys of a list, without a database.
import { createParamDecorator, Controller, Get, Query, Req } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import {
  date,
  enumOf,
  FromQuery,
  int,
  listQuery,
  nullable,
  pageOf,
  RejectUnknownKeys,
  string,
  uuid,
} from 'nestjs-param-binding';
import { toPrisma } from 'nestjs-param-binding/prisma';
import { describeBindings } from 'nestjs-param-binding/swagger';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { describe, expect, it } from 'vitest';
import { encodeCursor } from '../../lib/list-query/cursors/cursor-text.js';
import { onBothAdapters, rejected } from '../support/app.js';
import { bind, messages, query, refused } from '../support/bind.js';

let calls = 0;
const filters = {
  title: string(),
  seats: int({ max: 9 }),
  created: date(),
  status: enumOf(['open', 'full']),
  since: { bind: (context: any) => context.text() && ++calls },
};
const sort = { by: ['title', 'seats', 'created', 'status'], tieBreak: 'id' };
const paged = listQuery({ filters, sort });
const scrolled = listQuery({ filters, search: ['title'], sort, page: { size: 1, cursor: { id: uuid() } } });
const renamed = listQuery({
  filters,
  search: ['title'],
  sort,
  keys: { sort: 'order', size: ['take', 'top'], search: 'find', ignore: ['skip', 'seat'] },
});
const bound = (text: string, list: any = scrolled): Promise<any> => bind(query(text), list);
const ROW = {
  id: '123e4567-e89b-42d3-a456-426614174000',
  title: ' ',
  seats: 70,
  created: new Date(5),
  status: 'open',
};

it.each([
  ['q=+late++jazz+late', ['late', 'jazz']],
  ['q=+', undefined],
])('splits ?%s into words', async (text, words) => expect((await bound(text)).search?.words).toEqual(words));

it.each(['q=a+b+c+d+e+f+g+h+i+j+k', 'q=%00'])('refuses ?%s', async (text) =>
  expect(await bound(text)).toEqual(refused('q invalid_value')),
);

it('takes an item in brackets as one value', async () => {
  expect((await bound('title:in[]=Doe,+Jane&title:in=a,b&seats:in[]=1,2')).filters).toEqual({
    title: { in: ['Doe, Jane', 'a', 'b'] },
    seats: { in: [1, 2] },
  });
});

it.each([
  [paged, 'seats_gte=1', 'seats:gte'],
  [paged, 'Title__not_in=a', 'title:nin'],
  [paged, 'title_like=a', 'title:contains'],
  [paged, 'order_by=a', 'sort'],
  [paged, 'skip=1', 'offset'],
  [paged, '_limit=1', 'size'],
  [paged, 'cursor=a', 'page'],
  [scrolled, 'page=2', 'cursor'],
  [scrolled, 'offset=2', 'cursor'],
  [scrolled, 'search=a', 'q'],
  [renamed, 'sort=title', 'order'],
  [renamed, 'limit=1', 'take'],
  [renamed, 'q=a', 'find'],
])('suggests another key (%#)', async (list, text, meant) => {
  expect(await messages(query(text), list)).toEqual([
    `${text.split('=')[0]} is not a known key; did you mean ${meant}?`,
  ]);
});

it('reads renamed keys, and leaves ignored, blank and unrelated ones alone', async () => {
  expect(await bound('order=-title&top=3&find=a&skip=1&seat=1&orderBy=&seats_map=1', renamed)).toMatchObject({
    ...{ sort: [{ field: 'title' }, { field: 'id', direction: 'asc' }], limit: 3, search: { words: ['a'] } },
  });
});

describe('a cursor', () => {
  const SENT = 'sort=-title,seats,created,status&seats:in=1,2&since=yesterday&q=a+B';
  const next = async (row: object = ROW) => (pageOf(await bound(SENT), [row, ROW]) as any).nextCursor;

  it('holds values that a filter would refuse, and ignores the order and the size', async () => {
    const own = await bound(
      `since=yesterday&size=9&q=b+a&filter[seats][in]=2,1&sort=-title,seats,created,status&cursor=${await next()}`,
    );
    expect(own.cursor).toEqual(ROW);
  });

  it.each([
    ['-title', 'title'],
    ['1,2', '1'],
    ['yesterday', 'today'],
    ['a+B', 'a'],
  ])('is refused if %s becomes %s', async (from, to) => {
    expect(await bound(`${SENT.replace(from, to)}&cursor=${await next()}`)).toEqual(
      refused('cursor invalid_value'),
    );
  });

  it('is refused if any one character is damaged', async () => {
    const cursor = await next();
    for (let at = 0; at < cursor.length; at++) {
      const damaged = cursor.slice(0, at) + (cursor[at] === 'A' ? 'B' : 'A') + cursor.slice(at + 1);
      expect(await bound(`${SENT}&cursor=${damaged}`)).toEqual(refused('cursor invalid_value'));
    }
  });

  it.each([
    [0, 'a\0'],
    [0, '\ud800'],
    [0, null],
    [1, '3000000000'],
    [1, '1.5'],
    [2, '0000-01-01T00:00Z'],
    [3, 'gone'],
    [4, 'x'],
  ])('is refused if its value %d is forged as %j', async (at, text) => {
    const texts: (string | null)[] = ['a', '1', '2021-01-01T00:00Z', 'open', ROW.id];
    const { cursorFormat } = await bound(SENT);
    expect((await bound(`${SENT}&cursor=${encodeCursor(texts, cursorFormat)}`)).cursor).toBeDefined();
    expect(await bound(`${SENT}&cursor=${encodeCursor(texts.with(at, text), cursorFormat)}`)).toEqual(
      refused('cursor invalid_value'),
    );
  });

  it('is not blamed for another error', async () =>
    expect(await bound(`sort=x&cursor=${await next()}`)).toEqual(refused('sort invalid_value')));

  it.each([
    [{ seats: undefined }, 'a row has no "seats"'],
    [{ seats: null }, 'sort.nullsLast'],
    [{ seats: 2 ** 40 }, 'fits its column'],
  ])('cannot be made from %j', (change, problem) =>
    expect(next({ ...ROW, ...change })).rejects.toThrow(problem),
  );

  it('needs the table in a translator', async () => {
    const own = await bound('');
    expect(() => toTypeOrm(own)).toThrow('needs the repository');
    expect(() => toPrisma(own)).toThrow('needs the model');
  });
});

it('makes a numbered page', async () => {
  const own = await bound('page=2&size=2', paged);
  expect([pageOf(own, [1]), pageOf(own, [1], { total: 3 })]).toEqual([
    { items: [1], page: 2, size: 2 },
    { items: [1], page: 2, size: 2, total: 3, pages: 2 },
  ]);
});

it.each([
  [{ page: { cursor: true } }, /need sort.tieBreak/],
  [{ sort: { tieBreak: 'id' }, page: { cursor: true } }, /type of the sort field "id"/],
  [{ sort: { tieBreak: 'id' }, page: { cursor: { id: date() } } }, /cannot be nullable or a date/],
  [{ sort: { tieBreak: 'id' }, page: { cursor: { id: int(), a: int() } } }, /"a", which is not a sort field/],
  [
    { sort: { by: ['a'], tieBreak: 'id' }, page: { cursor: { id: int(), a: nullable(int()) } } },
    /must be in sort.nullsLast/,
  ],
  [{ filters: { q: int() }, search: ['a'] }, /called "q"/],
  [{ keys: { size: 'page' } }, /two keys have the name "page"/],
  [{ keys: { limit: 'a' } }, /keys.limit is not known/],
] as [any, RegExp][])('stops at a wrong declaration (%#)', (declaration, problem) =>
  expect(bound('', listQuery(declaration))).rejects.toThrow(problem),
);

const Anything = createParamDecorator(() => undefined);

@Controller()
class Routes {
  @Get('plain') plain(@FromQuery(scrolled) _query: object, @Query('order') _order?: string) {}
  @Get('request') request(@FromQuery(scrolled) _query: object, @Req() _request: object) {}
  @Get('custom') custom(@FromQuery(scrolled) _query: object, @Anything() _own: object) {}
  @Get('renamed') @RejectUnknownKeys() renamed(@FromQuery(renamed) _query: object) {}
}

onBothAdapters('keys that a list does not read', { controllers: [Routes] }, (app) => {
  app.answers([
    [
      'are refused, unless another parameter reads them',
      'GET /plain?order=a&take=1',
      rejected('take unknown_key'),
    ],
    ['are left to @Req()', 'GET /request?take=1&seats_gte=1', ''],
    ['and to a custom decorator', 'GET /custom?take=1', ''],
    ['except for what cursors replace', 'GET /request?page=2', rejected('page unknown_key')],
    ['may be ignored where unknown keys are rejected', 'GET /renamed?skip=1', ''],
  ]);

  it('are not in OpenAPI', () => {
    describeBindings(app.nest);
    const { paths }: any = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
    const namesAt = (path: string) => paths[path].get.parameters.map(({ name }: any) => name).slice(6);
    expect([namesAt('/request'), namesAt('/renamed')]).toEqual([
      ['q', 'sort', 'cursor', 'size'],
      ['find', 'order', 'page', 'offset', 'take'],
    ]);
  });
});
