import { readFileSync } from 'node:fs';
import { Controller, Get, Post, Query } from '@nestjs/common';
import { IsInt, MinLength } from 'class-validator';
import fc from 'fast-check';
import * as b from 'nestjs-param-binding';
import { xmlBody } from 'nestjs-param-binding/xml';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { CATALOGUE } from '../../lib/errors/catalogue.js';
import { inGerman, translator } from '../examples/translation.js';
import { asXml, onBothAdapters, typed } from '../support/app.js';
import { formBody, FUZZ, jsonBody, messages, query } from '../support/bind.js';

const LISTED = Object.fromEntries(
  [
    ...readFileSync('docs/messages.md', 'utf8')
      .split('## All messages')[1]
      .matchAll(/^\| `(\w+)` +\| `(.+)` +\|$/gm),
  ].map(([, id, text]) => [id, text]),
);

it('the manual lists every message', () => {
  expect(LISTED).toEqual(Object.assign({}, ...Object.values(CATALOGUE)));
});

/** The manual's recipe, with a "translation" of each listed message that keeps its placeholders. */
const marked = Object.entries({ ...LISTED, brokenRule: '{rule}' }).map(([id, text]) => [
  id,
  `[${id}] {key}: ${text}`,
]);
const translate = translator(Object.fromEntries(marked), 'en');
const ACCEPTS = { 'accept-language': 'en' };

class Row {
  @IsInt() id!: number;
  @MinLength(3) name!: string;
}
const BINDERS = [
  ...[
    b.int({ min: 1 }),
    b.int({ max: 9 }),
    b.number({ locale: 'de' }),
    b.decimal(),
    b.bigint(),
    b.boolean(),
    b.uuid(),
    b.string(),
  ],
  ...[
    b.date({ timeZone: 'Europe/Oslo', unix: 'seconds' }),
    b.date({ format: 'dd.MM.yyyy' }),
    b.calendarDate(),
    b.timeOfDay(),
    b.duration(),
  ],
  ...[
    b.enumOf(['a', 'b']),
    b.list(b.int()),
    b.map(b.int(), Row),
    b.json(Row),
    b.colonSuffixed(b.int()),
    b.oneOf('id', { row: Row }),
    Row,
  ],
  ...[z.strictObject({ id: z.union([z.int(), z.boolean()]), name: z.email() }), b.patchOf(Row)],
  b.listQuery({ filters: { id: b.int(), name: b.string(), at: b.date() }, sort: { by: ['id'] } }),
];
const KEYS =
  'v v v V v.id v.name v.nmae v[0] v[x] v[] v:x v:gte v.at v.id:x v.id:between v.sort v.page v.offset v.zz:eq'.split(
    ' ',
  );
const TEXTS = [
  '',
  'x',
  '0',
  '10',
  '1,2,3',
  '9'.repeat(20),
  '1'.repeat(30),
  'P1Y',
  '2021-03-28T02:30',
  '{}',
  '%FF',
  '%00',
  'id,-id',
];

it('every error has a listed id, and a value for each of its placeholders', async () => {
  const binder = new b.ModelBinder({
    translate,
    unknownKeys: 'reject',
    limits: { maxErrors: 4, maxNumberLength: 25, maxItems: 2 },
  });
  const text = fc
    .array(fc.tuple(fc.constantFrom(...KEYS), fc.constantFrom(...TEXTS)), { maxLength: 4 })
    .map((all) => all.map((pair) => pair.join('=')).join('&'));
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom(...TEXTS));
  const requests = fc.oneof(
    text.map(query),
    text.map(formBody),
    value.map((v) => jsonBody({ v })),
  );
  const ids = new Set<string>();
  await fc.assert(
    fc.asyncProperty(fc.constantFrom<b.BinderLike[]>(...BINDERS), requests, async (own, request: any) => {
      const options = { name: 'v', from: ['query', 'body'], required: true };
      const { modelState } = await binder.bind(
        { ...request, headers: { ...request.headers, ...ACCEPTS } },
        own,
        options,
      );
      for (const { message } of modelState.errors) {
        expect(message).toMatch(/^\[\w+\] /);
        if (!message.startsWith('[schemaIssue]')) expect(message).not.toContain('undefined');
        ids.add(message.split(' ')[0]);
      }
    }),
    { ...FUZZ, numRuns: FUZZ.numRuns * 20 },
  );
  expect(ids.size).toBeGreaterThan(40);
});

it.each<[string, b.BinderLike, b.BindOptions, string]>([
  ['v=0', b.int({ min: 1, max: 5 }), {}, 'v muss eine ganze Zahl von 1 bis 5 sein'],
  ['v=x', b.enumOf(['a', 'b']), { label: 'Die Wahl' }, 'Die Wahl muss a oder b sein'],
  ['v=x', String, { validate: [MinLength(3)] }, 'v braucht mindestens 3 Zeichen'],
  ['', String, { required: true }, 'v fehlt'],
  ['v=x', b.boolean(), {}, 'v must be true or false'],
  ['v=0', b.int({ min: 1, max: 5 }), { message: 'Ours' }, 'Ours'],
  ['v=x', String, { validate: [MinLength(3, { message: 'Ours' })] }, 'Ours'],
  ['', String, { required: { message: 'Ours' } }, 'Ours'],
  ['', z.string({ error: 'Ours' }), {}, 'Ours'],
])("the manual's recipe answers ?%s", async (text, binder, options, expected) => {
  const request = { ...query(text), headers: { 'accept-language': 'de-CH' } };
  expect(await messages(request, binder, { name: 'v', ...options }, inGerman)).toEqual([expected]);
});

@Controller()
class Routes {
  @Get('pipe') pipe(@Query('q', { transform: (value) => value }, b.RequiredParam) _q: string) {}
  @Get('first') first(@Query('q', b.RequiredParam) _q: string) {}
  @Post() @b.Consumes('application/xml') post(@b.FromBody() _row: Row) {}
}

onBothAdapters(
  'errors from outside a binder',
  { controllers: [Routes], options: { translate, bodyFormats: [xmlBody()] } },
  (app) =>
    it.each([
      ['GET /pipe', { headers: ACCEPTS }, '[required] q: is required'],
      ['GET /first', { headers: ACCEPTS }, '[required] q: is required'],
      ['POST /', asXml('<a>', ACCEPTS), '[badXml] : is not well-formed XML at line 1'],
      [
        'POST /',
        typed('application/json', '{}', ACCEPTS),
        '[unsupportedType] : has the Content-Type application/json',
      ],
    ])('have an id: %s', async (line, payload, expected) => {
      expect((await app.send(line, payload)).json.errors[0].message).toContain(expected);
    }),
);
