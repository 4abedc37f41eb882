import { Controller, Get, Post, Query } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import {
  bigint,
  BindWith,
  boolean,
  calendarDate,
  date,
  decimal,
  enumOf,
  FromBody,
  FromQuery,
  int,
  list,
  listQuery,
  nullable,
  RejectUnknownKeys,
  string,
  uuid,
} from 'nestjs-param-binding';
import { describeBindings } from 'nestjs-param-binding/swagger';
import SwaggerClient from 'swagger-client';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { asJson, onBothAdapters, rejected } from '../support/app.js';
import { bind, messages, query, refused } from '../support/bind.js';

const shows = listQuery({
  filters: {
    title: { binder: string(), aliases: ['name'] },
    status: enumOf(['open', 'full']),
    seats: int(),
    views: bigint(),
    price: decimal(),
    live: Boolean,
    ref: uuid(),
    email: z.email(),
    day: calendarDate(),
    created: date({ timeZone: 'Europe/Oslo' }),
    paid: date({ format: ['dd.MM.yyyy', 'dd.MM.yyyy HH:mm'] }),
    rating: nullable(int({ min: 1 })),
    hall: { binder: int(), operators: ['in'] },
  },
  sort: { by: ['title', 'created', 'rating'], default: '-created', tieBreak: 'id', nullsLast: ['rating'] },
  page: { size: 10, maxSize: 50, maxOffset: 1000 },
});
const part = async (text: string, pick: (value: any) => unknown) => {
  const value: any = await bind(query(text), shows);
  return value.refused ? value : pick(value);
};
const at = (text: string) => new Date(text);

describe('filters', () => {
  it.each([
    ['utm_source=a&x[y]=1&title=&rating=&seats:gte=', {}],
    ['seats=5&name=Doe,+Jo&live', { seats: { eq: 5 }, title: { eq: 'Doe, Jo' }, live: { eq: true } }],
    [
      'seats:gte=1&seats[lt]=9&filter[seats][ne]=5&filter[name]=a',
      { seats: { gte: 1, lt: 9, ne: 5 }, title: { eq: 'a' } },
    ],
    [
      'status=open&status=full&seats=1,2&title[]=a',
      { status: { in: ['open', 'full'] }, seats: { in: [1, 2] }, title: { in: ['a'] } },
    ],
    ['status=open&status=open&hall=3', { status: { eq: 'open' }, hall: { in: [3] } }],
    [
      'title:in=a,b&title:starts_with=50%25&seats:nin[]=',
      { title: { in: ['a', 'b'], startsWith: '50%' }, seats: { nin: [] } },
    ],
    ['seats:between=1,9&seats:gt=1&seats:lte=20', { seats: { gt: 1, lte: 9 } }],
    ['seats:gte=1&seats:gte=4', { seats: { gte: 4 } }],
    ['price:lt=10.5&price:lte=9.99', { price: { lte: '9.99' } }],
    ['day:between=2021-04-01,2021-04-30', { day: { gte: '2021-04-01', lte: '2021-04-30' } }],
    ['rating:null=false&email:contains=@x', { rating: { null: false }, email: { contains: '@x' } }],
    ['created=2021-03-28', { created: { gte: at('2021-03-27T23:00Z'), lt: at('2021-03-28T22:00Z') } }],
    [
      'created:gt=2021-04-01&created:lte=2021-04-30',
      { created: { gte: at('2021-04-01T22:00Z'), lt: at('2021-04-30T22:00Z') } },
    ],
    ['created:lte=2021-04-30T00:00Z', { created: { lte: at('2021-04-30T00:00Z') } }],
    ['created=2021-04-30T00:00', { created: { eq: at('2021-04-29T22:00Z') } }],
    [
      'paid:lte=30.04.2021&paid:gt=01.04.2021+00:00',
      { paid: { gt: at('2021-04-01Z'), lt: at('2021-05-01Z') } },
    ],
    ['paid:lte=31.12.9999', { paid: { lte: at('9999-12-31T23:59:59.999Z') } }],
    [
      'seats:contains=1&created:in=2021-04-01&title:null=true&status:gt=open&ref:contains=1&hall:eq=1',
      refused(
        'title:null unknown_operator',
        'status:gt unknown_operator',
        'seats:contains unknown_operator',
        'ref:contains unknown_operator',
        'created:in unknown_operator',
        'hall:eq unknown_operator',
      ),
    ],
    [
      'title=a%00&seats=3000000000&views=9223372036854775808&day=0000-01-01&created=0000-12-31&rating=3000000000',
      refused(
        'title invalid_value',
        'seats invalid_value',
        'views invalid_value',
        'day invalid_value',
        'created invalid_value',
        'rating invalid_value',
      ),
    ],
    [
      'seats:between=,9&price:between=1,2,3&email=x',
      refused('seats:between invalid_value', 'price:between invalid_value', 'email schema_violation'),
    ],
    [`seats:in=${Array.from({ length: 1001 }, (_, n) => n)}`, refused('seats:in invalid_value')],
    ['seats=1&seats:eq=2', refused('seats:eq conflicting_values')],
    ['created=2021-04-01&created=2021-04-02', refused('created conflicting_values')],
    [
      'craeted:gte=1&other[lt]=1&staus=open&filter[nope]=1',
      refused('filter.nope unknown_key', 'craeted:gte unknown_key', 'other unknown_key', 'staus unknown_key'),
    ],
    ['seats=1,2&seats:in=2,3', { seats: { in: [2] } }],
    [
      'where[seats][gte]=5&filters[seats]=5&venue.city:eq=a',
      refused('where unknown_key', 'filters unknown_key', 'venue unknown_key'),
    ],
    ['filter=seats', refused('filter unknown_key')],
  ])('%#', async (text, expected) => expect(await part(text, ({ filters }) => filters)).toEqual(expected));

  it('suggests the field that was meant', async () =>
    expect(await messages(query('craeted:gte=1'), shows)).toEqual([
      'craeted:gte is not a known key; did you mean created:gte?',
    ]));
});

it.each([
  ['', 'created desc, id asc'],
  ['sort=', 'created desc, id asc'],
  ['sort=-rating,+Title', 'rating desc last, title asc, id asc'],
  ['sort=title:DESC&sort=created&sort=-title', 'title desc, created asc, id asc'],
  ['sort=seats', refused('sort invalid_value')],
  ['sort=title,-title', refused('sort conflicting_values')],
])('sorts by ?%s', async (text, expected) =>
  expect(
    await part(text, ({ sort }) => sort.map((term: object) => Object.values(term).join(' ')).join(', ')),
  ).toEqual(expected),
);

it.each([
  ['', [1, 0, 10]],
  ['page=3&per_page=5', [3, 10, 5]],
  ['page[number]=2&page[size]=4', [2, 4, 4]],
  ['page=2&page[size]=4', [2, 4, 4]],
  ['offset=25&limit=10', [3, 25, 10]],
  ['page=101', [101, 1000, 10]],
  ['page=102', refused('page invalid_value')],
  ['page=0&size=51', refused('page invalid_value', 'size invalid_value')],
  ['offset=1001', refused('offset invalid_value')],
  ['page=1&offset=0', refused('offset conflicting_values')],
])('pages by ?%s', async (text, expected) =>
  expect(await part(text, ({ page, offset, limit }) => [page, offset, limit])).toEqual(expected),
);

it('refuses a sort where it has no choices', async () =>
  expect(await bind(query('sort=a'), listQuery())).toEqual(refused('sort invalid_value')));

it('needs no declaration', async () =>
  expect(await bind(query(''), listQuery())).toEqual({
    filters: {},
    sort: [],
    page: 1,
    offset: 0,
    limit: 20,
  }));

it.each([
  [{ filters: { page: int() } }, /called "page"/],
  [{ filters: { a: { binder: int(), aliases: ['per_page'] } } }, /called "per_page"/],
  [{ filters: { a: int(), b: { binder: int(), aliases: ['a'] } } }, /two filters/],
  [{ filters: { a: { binder: boolean(), operators: ['gt'] } } }, /Use some of eq, ne, in or nin/],
  [{ filters: { 'venue.city': string() } }, /key syntax/],
  [{ filters: { a: list(int()) } }, /no column holds/],
  [{ sort: { by: ['a'], default: '-b' } }, /default sort "-b"/],
  [{ sort: { by: ['a'], nullsLast: ['b'] } }, /nullsLast has "b"/],
  [{ page: { size: 200 } }, /size 200, maxSize 100/],
] as [any, RegExp][])('stops at a wrong declaration (%#)', (declaration, problem) =>
  expect(bind(query(''), listQuery(declaration))).rejects.toThrow(problem),
);

const small = listQuery({
  filters: { status: enumOf(['open', 'full']), seats: int() },
  sort: { by: ['seats'], default: 'seats' },
});

@Controller()
class Shows {
  @Get('shows') find(
    @BindWith(small) query: any,
    @FromQuery('view:mode') _mode?: string,
    @Query('seat') _seat?: string,
    @FromQuery('filter[mine]') _mine?: boolean,
  ) {
    return query.filters;
  }
  @Get('strict') @RejectUnknownKeys() strict(@BindWith(small) query: object) {
    return query;
  }
  @Get('own') own(@BindWith(listQuery()) _query: object, @FromQuery('sort') sort: string) {
    return { sort };
  }
  @Post('search') search(@FromBody() @BindWith(small) query: any) {
    return query.filters;
  }
}

onBothAdapters('a list query', { controllers: [Shows] }, (app) => {
  app.answers([
    [
      'leaves the keys of other parameters to them',
      'GET /shows?view:mode=grid&seat=3&filter[mine]=1&filter[seats]=2',
      { seats: { eq: 2 } },
    ],
    [
      'tells of an unknown key once',
      'GET /strict?staus=open&filter[x]=1&utm=1',
      rejected('filter.x unknown_key', 'staus unknown_key', 'utm unknown_key'),
    ],
    ['and `sort`, where it has none', 'GET /own?sort=best', { sort: 'best' }],
    [
      'may come as JSON',
      'POST /search',
      { seats: { gte: 1 }, status: { in: ['open'] } },
      asJson({ filter: { seats: { gte: 1 } }, status: ['open'] }),
    ],
    [
      'which is checked alike',
      'POST /search',
      rejected('filter.x unknown_key', 'seats.eq invalid_value'),
      asJson({ filter: { x: 1 }, seats: { eq: null } }),
    ],
  ]);

  it('has one parameter for each field, which swagger-client can send', async () => {
    describeBindings(app.nest);
    const config = new DocumentBuilder().addServer(`http://127.0.0.1:${app.port}`).build();
    const spec = JSON.parse(JSON.stringify(SwaggerModule.createDocument(app.nest, config)));
    expect(await new Validator().validate(structuredClone(spec))).toEqual({ valid: true });
    const byName = Object.fromEntries(
      spec.paths['/strict'].get.parameters.map((own: any) => [own.name, own]),
    );
    expect(Object.keys(byName)).toEqual(['status', 'seats', 'filter', 'sort', 'page', 'offset', 'size']);
    expect(byName.status).toMatchObject({
      description: expect.stringContaining('`eq`, `ne`, `in`, `nin`.'),
      schema: { enum: ['open', 'full'] },
    });
    expect(byName.filter.schema.properties['seats:gte']).toMatchObject({
      type: 'integer',
      maximum: 2 ** 31 - 1,
    });
    expect(byName.sort.schema).toMatchObject({ items: { enum: ['seats', '-seats'] }, default: ['seats'] });
    expect(byName.size.schema).toEqual({ type: 'integer', minimum: 1, maximum: 100, default: 20 });

    const parameters = {
      filter: { 'status:in': 'open,full', 'seats:between': '1,9', 'seats:ne': 5 },
      sort: ['-seats'],
      page: 2,
    };
    const { body } = await SwaggerClient.execute({ spec, pathName: '/strict', method: 'get', parameters });
    expect(body).toMatchObject({
      filters: { status: { in: ['open', 'full'] }, seats: { gte: 1, lte: 9, ne: 5 } },
      sort: [{ direction: 'desc' }],
      offset: 20,
    });
  });
});
