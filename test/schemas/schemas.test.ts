import { Controller, Get, Post } from '@nestjs/common';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { scope, type } from 'arktype';
import { IsOptional } from 'class-validator';
import { BindWith, FromBody, FromHeader, FromQuery, list, nullable, record } from 'nestjs-param-binding';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import {
  answered,
  asForm,
  asJson,
  onBothAdapters,
  rejected,
  startupError,
  startupWarnings,
} from '../support/app.js';
import { bind, formBody, jsonBody, messages, query, refused } from '../support/bind.js';

const DAY = new Date('2021-04-01');
const Search = z.object({
  text: z
    .string()
    .max(8)
    .optional()
    .meta({ 'x-aliases': ['q'] }),
  page: z.int().min(1).default(1),
  created: z.object({ gte: z.date(), lt: z.date() }).partial().optional(),
  tags: z.array(z.string()).meta({ 'x-separator': ',' }).optional(),
});
const Order = z.object({
  placed: z.date(),
  lines: z.array(z.object({ sku: z.string(), qty: z.int().min(1) })),
});
let runs = 0;
const Counted = z.object({
  name: z
    .string()
    .refine(
      (name) => (
        runs++,
        name === 'down' ? Promise.reject(new Error('down')) : Promise.resolve(name !== 'taken')
      ),
    ),
});

@Controller()
class Routes {
  @Get('search') search(@FromQuery(Search) search: object) {
    return search;
  }
  @Get('parts') parts(
    @FromQuery('n', { schema: z.int().max(9) }) n: number,
    @FromQuery('ids', z.array(z.int()).optional()) ids: number[] | undefined,
    @BindWith(list(z.email()), 'to') to: string[],
    @FromHeader({ schema: z.object({ 'x-try': z.int().optional() }) }) headers: object,
  ) {
    return { n, ids, to, headers };
  }
  @Post('order') order(@FromBody(Order) order: object) {
    return order;
  }
  @Post('maybe') maybe(@FromBody(Order.optional()) order?: object) {
    return { order };
  }
  @Post('counted') counted(@FromBody(Counted) sent: object) {
    return sent;
  }
}

onBothAdapters('a schema as a model', { controllers: [Routes], options: { warnings: 'throw' } }, (app) => {
  const day = DAY.toISOString();
  app.answers([
    ['applies its defaults', 'GET /search', { page: 1 }],
    [
      'has aliases, operators and separators',
      'GET /search?q=jazz&Page=2&created:gte=2021-04-01&tags=a,b',
      { text: 'jazz', page: 2, created: { gte: day }, tags: ['a', 'b'] },
    ],
    [
      'tells every error, under the keys that were sent',
      'GET /search?q=far-too-long&page=0x10&created:gte=2021-02-30',
      rejected('q schema_violation', 'page invalid_value', 'created:gte invalid_value'),
    ],
    [
      'works for single values, items and headers',
      'GET /parts?n=3&to=a@example.com',
      { n: 3, to: ['a@example.com'], headers: { 'x-try': 2 } },
      { headers: { 'X-Try': '2' } },
    ],
    [
      'and reports each',
      'GET /parts?to=a@example.com&to=nobody',
      rejected('n required', 'to[1] schema_violation'),
    ],
    [
      'reads a form',
      'POST /order',
      { placed: day, lines: [{ sku: '7', qty: 2 }] },
      asForm('placed=2021-04-01&lines[0].sku=7&lines[0].qty=2'),
    ],
    [
      "keeps a form's indices in its errors",
      'POST /order',
      rejected('lines[4].sku required', 'lines[9].qty schema_violation'),
      asForm('placed=2021-04-01&lines[2].sku=&lines[4].qty=1&lines[9].sku=a&lines[9].qty=0'),
    ],
    ['tells what is missing', 'POST /order', rejected('placed required', 'lines required')],
    ['tells a wrong body once', 'POST /order', rejected(' invalid_value'), asJson([])],
    ['is absent if it is optional', 'POST /maybe', {}],
    ['unless something was sent', 'POST /maybe', rejected('placed required', 'lines required'), asJson({})],
    ['awaits a refinement', 'POST /counted', rejected('name schema_violation'), asJson({ name: 'taken' })],
    ['answers 500 when that rejects', 'POST /counted', answered(500), asJson({ name: 'down' })],
  ]);

  it('runs its code once', async () => {
    const before = runs;
    await app.send('POST /counted', asJson({ name: 'a' }));
    expect(runs - before).toBe(1);
  });
});

const Tree: z.ZodType = z.object({
  n: z.int(),
  get kids() {
    return z.array(Tree).optional();
  },
});
const Grid: z.ZodType = z.lazy(() => z.union([z.int(), z.array(Grid)]));
const Payment = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('card'), last: z.string() }),
  z.object({ kind: z.literal('cash'), last: z.int().min(1) }),
]);
const Contact = z.union([
  z.object({ id: z.int(), email: z.string() }),
  z.object({ id: z.string(), phone: z.string() }),
]);

describe('text for the key v', () => {
  it.each([
    [z.coerce.boolean(), 'v=false', false],
    [z.coerce.number(), 'v=0x10', refused('v invalid_value')],
    [z.coerce.string(), '', refused('v required')],
    [z.coerce.boolean(), 'v=', refused('v required')],
    [z.stringbool(), 'v=yes', true],
    [z.preprocess((text) => (text as string).length, z.number()), 'v=abc', 3],
    [z.string().transform(Number), 'v=0x10', 16],
    [z.int().catch(1), 'v=x', 1],
    [z.coerce.number().catch(1).meta({ id: 'Page' }), 'v=0x10', 1],
    [z.coerce.boolean().or(z.undefined()), 'v=false', false],
    [z.union([z.coerce.boolean(), z.string()]), 'v=false', false],
    [z.tuple([z.coerce.string(), z.int()]), 'v=&v=1', refused('v[0] required')],
    [
      z.looseObject({ a: z.int() }),
      'v.a=1&v.constructor=Ferrari&v.__proto__.b=1',
      { a: 1, constructor: 'Ferrari' },
    ],
    [
      z.object({ a: z.int() }).and(z.preprocess((sent) => sent, z.object({ b: z.string() }))),
      'v.a=1&v.b=2',
      { a: 1, b: '2' },
    ],
    [
      z.object({ from: z.date().optional() }).refine(({ from }) => from!.getTime()),
      'v.from=x',
      refused('v.from invalid_value'),
    ],
    [
      z
        .string()
        .transform((text) => text.split(','))
        .pipe(z.array(z.email())),
      'v=a@b.co,no',
      refused('v[1] schema_violation'),
    ],
    [
      z.object({ a: z.int() }).refine(() => false, { path: ['pair'] }),
      'v.a=1',
      refused('v.pair schema_violation'),
    ],
    [
      z.discriminatedUnion('k', [
        z.object({ k: z.literal('a').default('a'), t: z.boolean() }),
        z.object({ k: z.literal('b'), t: z.string() }),
      ]),
      'v.k=a&v.t=no',
      { k: 'a', t: false },
    ],
    [Contact, 'v.id=1&v.email=&v.phone=2', { id: '1', phone: '2' }],
    [toStandardJsonSchema(v.required(v.object({ page: v.optional(v.number()) }))), 'v.page=1', { page: 1 }],
    [toStandardJsonSchema(v.optional(v.array(v.bigint()), [1n])), 'v=2', [2n]],
    [z.int().nullable(), 'v=', null],
    [z.bigint(), 'v=9007199254740993', 9007199254740993n],
    [z.enum(['open', 'full']), 'v=OPEN', 'open'],
    [z.literal([1, true]), 'v=true', true],
    [z.iso.datetime({ offset: true }), 'v=2021-04-01T10:00:00+01:00', '2021-04-01T10:00:00+01:00'],
    [z.union([z.int(), z.literal('all')]), 'v=5', 5],
    [z.union([z.int(), z.literal('all')]), 'v=some', refused('v invalid_value')],
    [z.union([z.int(), z.string()]), 'v=5', '5'],
    [z.union([z.uuid(), z.int()]), 'v=5', 5],
    [z.union([z.string().regex(/^\d{5}$/), z.int()]), 'v=01234', '01234'],
    [z.union([z.int(), z.array(z.int())]), 'v=1', 1],
    [z.union([z.int(), z.array(z.int())]), 'v=1,2', [1, 2]],
    [z.union([z.date(), z.object({ gte: z.date() })]), 'v[gte]=2021-04-01', { gte: DAY }],
    [z.union([z.date(), z.object({ gte: z.date() })]), 'v:gte=2021-04-01', { gte: DAY }],
    [z.array(z.int().min(1)), 'v=1&v=&v=0', refused('v[2] schema_violation')],
    [z.array(z.int().nullable()), 'v=,2', [null, 2]],
    [z.tuple([z.number(), z.boolean()]), 'v=1.5,no', [1.5, false]],
    [z.tuple([z.string(), z.int()], z.date()), 'v=a&v=1&v=2021-04-01', ['a', 1, DAY]],
    [z.tuple([z.int(), z.int()]), 'v=,2', refused('v[0] required')],
    [z.record(z.string(), z.int().max(1)), 'v[a]=1&v[b]=2', refused('v[b] schema_violation')],
    [z.partialRecord(z.enum(['gte', 'lt']), z.int()), 'v:gte=1', { gte: 1 }],
    [z.object({ a: z.int() }).catchall(z.boolean()), 'v.a=1&v.b=no', { a: 1, b: false }],
    [z.looseObject({ a: z.int() }), 'v.a=1&v.b=no', { a: 1, b: 'no' }],
    [z.strictObject({ a: z.int() }), 'v.a=1&v.b=no', refused('v.b unknown_key')],
    [z.object({ a: z.int() }).and(z.object({ b: z.boolean() })), 'v.a=1&v.b=no', { a: 1, b: false }],
    [z.object({ a: z.coerce.string(), b: z.coerce.boolean().optional() }), 'v.b=no', refused('v.a required')],
    [
      z.object({ a: z.int().optional(), b: z.int().optional() }).refine(({ a, b }) => a ?? b),
      'v.a=x',
      refused('v.a invalid_value'),
    ],
    [Payment, 'v.kind=card&v.last=0042', { kind: 'card', last: '0042' }],
    [Payment, 'v.kind=cash&v.LAST=0', refused('v.LAST schema_violation')],
    [Payment, 'v.kind=iou', refused('v.kind invalid_value')],
    [Contact, 'v.id=1&v.email=a', { id: 1, email: 'a' }],
    [Contact, 'v.id=1&v.phone=2', { id: '1', phone: '2' }],
    [Tree, 'v.n=1&v.kids[0].n=2', { n: 1, kids: [{ n: 2 }] }],
    [Grid, 'v[0]=1&v[1][0]=2', [1, [2]]],
    [nullable(z.int()), 'v=', null],
    [record(z.int().max(1)), 'v.a=2', refused('v[a] schema_violation')],
    [toStandardJsonSchema(v.optional(v.bigint(), 1n)), 'v=2', 2n],
    [toStandardJsonSchema(v.fallback(v.number(), 1)), 'v=x', 1],
    [toStandardJsonSchema(v.looseObject({ a: v.date() })), 'v.a=2021-04-01&v.b=1', { a: DAY, b: '1' }],
    [type('Date').default(() => DAY)[0], 'v=2021-04-01', DAY],
    [type({ 'a?': 'Date', b: ['Date', '=', () => DAY] }), 'v.a=2021-04-01&v.isAdmin=1', { a: DAY, b: DAY }],
    [type('number | undefined'), '', undefined],
    [type('object'), 'v.a=1', { a: '1' }],
    [
      scope({ T: { n: 'number', 'kids?': 'T[]' } }).export().T,
      'v.n=1&v.kids[0].n=2',
      { n: 1, kids: [{ n: 2 }] },
    ],
  ] as [any, string, unknown][])('%#', async (schema, text, expected) => {
    expect(await bind(query(text), schema, { name: 'v' }, { warnings: 'throw' })).toEqual(expected);
    expect(await bind(formBody(text), schema, { name: 'v' })).toEqual(expected);
  });
});

it.each([
  [z.int(), '5', refused('v invalid_value')],
  [z.enum(['open']), 'OPEN', refused('v invalid_value')],
  [z.enum(['', 'a']), '', ''],
  [z.union([z.int(), z.literal('all')]), '5', refused('v invalid_value')],
  [z.union([z.int(), z.date()]), '2021-04-01', DAY],
  [z.union([z.int(), z.string()]), 5, 5],
  [z.union([z.bigint(), z.int()]), 5, 5],
  [z.coerce.number(), '5', 5],
  [z.coerce.number().optional(), null, refused('v invalid_value')],
  [z.coerce.number().nullable(), null, null],
  [z.coerce.string(), 5, '5'],
  [z.int(), null, refused('v required')],
  [z.int().optional(), null, refused('v schema_violation')],
  [z.json(), { a: [1, null, { b: '' }] }, { a: [1, null, { b: '' }] }],
  [z.preprocess((sent) => sent, z.strictObject({})), { a: 1 }, refused('v.a unknown_key')],
] as [any, unknown, unknown][])(
  'JSON is converted only where the schema needs it (%#)',
  async (schema, sent, expected) =>
    expect(
      await bind(
        jsonBody({ v: sent }),
        z.object({ v: schema }).transform(({ v }) => v),
      ),
    ).toEqual(expected),
);

it('refuses deep and long input before the schema sees it', async () => {
  const nested = (wrap: (inner: unknown) => unknown) => Array.from({ length: 20_000 }).reduce(wrap, []);
  for (const [schema, v] of [
    [Tree, nested((kids) => [{ n: 1, kids }])[0]],
    [Grid, nested((inner) => [inner])],
    [z.any(), nested((inner) => [inner])],
    [z.array(z.int()), Array(100_001).fill(1)],
  ] as [any, unknown][]) {
    expect(await bind(jsonBody({ v }), schema, { name: 'v' })).toEqual({
      refused: [expect.stringContaining('limit_exceeded')],
    });
  }
});

it('leaves no rejection unhandled when a neighbour of a refinement throws', async () => {
  const schema = z.object({
    a: z.string().refine(() => Promise.reject(new Error('down'))),
    b: z.string().overwrite(decodeURIComponent),
  });
  await expect(bind(jsonBody({ a: '', b: '%' }), schema)).rejects.toThrow();
});

it("keeps the schema's own message", async () => {
  const Either = z.object({ a: z.int().optional() }).refine(({ a }) => a, { path: ['a'], error: 'give a' });
  expect(await messages(query(''), Either)).toEqual(['a: give a']);
});

it("works on a class's properties", async () => {
  class Page {
    @BindWith(z.int()) size: number = 20;
    @BindWith(z.int().default(1)) page!: number;
    @BindWith(z.email()) @IsOptional() email?: string;
    @BindWith(z.string()) token!: string;
  }
  expect(await bind(query('token=t'), Page)).toEqual({ size: 20, page: 1, token: 't' });
  expect(await bind(query('email=x'), Page)).toEqual(refused('email schema_violation', 'token required'));
});

describe('start-up', () => {
  const appWith = (...args: [any]) => {
    @Controller()
    class Host {
      @Post() save(@FromBody(...args) _sent: object) {}
    }
    return { controllers: [Host] };
  };

  it.each([
    [v.object({ n: v.number() }), /toStandardJsonSchema/],
    [mini.object({ n: mini.number() }), /zod\/mini/],
    [z.object({ n: z.set(z.int()) }), /wants a set/],
  ])('warns of a schema that cannot be converted for (%#)', async (schema, warning) =>
    expect(await startupWarnings(appWith(schema))).toEqual([expect.stringMatching(warning)]),
  );

  it('stops at options that a schema would ignore', async () =>
    expect(await startupError(() => appWith({ schema: Order, exclude: ['placed'] }))).toMatch(
      /pick or omit/,
    ));

  it.each([
    [jsonBody({ n: 1 }), { n: 1 }],
    [jsonBody({ n: '1', m: 1 }), refused('n schema_violation', 'm unknown_key')],
    [query(''), refused('n required')],
  ])('but gives such a schema the value as sent (%#)', async (request, expected) =>
    expect(await bind(request, v.strictObject({ n: v.number() }), {}, { warnings: 'off' })).toEqual(expected),
  );
});
