import { Controller, Get, Post } from '@nestjs/common';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { IsOptional, IsString } from 'class-validator';
import Joi from 'joi';
import { BindWith, FromBody, FromQuery, list, oneOf } from 'nestjs-param-binding';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { asForm, asJson, onBothAdapters, rejected, startupError } from '../support/app.js';
import { bind, bindJson, bindText, formBody, jsonBody, messages, query, refused } from '../support/bind.js';

const QUIET = { warnings: 'off' } as const;
const Removal = z.union([
  z.strictObject({ ids: z.array(z.int()) }),
  z.strictObject({}).transform(() => ({ all: true })),
]);
const Paging = z.strictObject({ page: z.int().default(1) });

/** What nestjs-zod's `createZodDto` makes. */
const dtoOf = (schema: unknown) =>
  class {
    static schema = schema;
  };
class Signup extends dtoOf(z.object({ email: z.email(), age: z.int().optional() })) {}
class Cat extends dtoOf(z.object({ kind: z.literal('cat'), lives: z.int().max(9) })) {}
class Dog extends dtoOf(z.object({ kind: z.literal('dog') })) {}
class Invitation {
  @IsOptional() @IsString() note?: string;
  @BindWith(Signup) guest!: Signup;
}
class WithRules extends dtoOf(z.object({ other: z.int() })) {
  @IsString() name!: string;
}

@Controller()
class Routes {
  @Post('remove') remove(@FromBody(Removal) removal: object) {
    return removal;
  }
  @Get('remove') removeByQuery(@FromQuery(Removal) removal: object) {
    return removal;
  }
  @Get('shared') shared(@FromQuery(Paging) paging: object, @FromQuery('lang') lang?: string) {
    return { ...paging, lang };
  }
  @Post('signup') signup(@FromBody() signup: Signup) {
    return signup;
  }
  @Get('signup') signupByQuery(@FromQuery() signup: Signup) {
    return signup;
  }
  @Post('kept') kept(@FromBody({ unknownKeys: 'keep' }) signup: Signup) {
    return signup;
  }
  @Post('signups') signups(@FromBody() @BindWith(list(Signup)) signups: Signup[]) {
    return signups;
  }
  @Post('invite') invite(@FromBody() invitation: Invitation) {
    return invitation;
  }
  @Post('pet') pet(@FromBody() @BindWith(oneOf('kind', { cat: Cat, dog: Dog })) pet: object) {
    return pet;
  }
  @Post('rules') rules(@FromBody() model: WithRules) {
    return model;
  }
}

onBothAdapters('a schema', { controllers: [Routes], options: { warnings: 'throw' } }, (app) => {
  const email = 'ada@example.com';
  app.answers([
    ['picks its own branch', 'POST /remove', { ids: [1] }, asJson({ ids: [1] })],
    ['takes an empty body for the empty branch', 'POST /remove', { all: true }, asJson({})],
    ['refuses a typo in JSON', 'POST /remove', rejected('idz unknown_key'), asJson({ idz: [1] })],
    ['refuses a typo in a form', 'POST /remove', rejected('idz unknown_key'), asForm('idz=1')],
    ['refuses a typo in a query', 'GET /remove?idz=1', rejected('idz unknown_key')],
    ['converts a query for its branch', 'GET /remove?ids=1,2', { ids: [1, 2] }],
    ["is not shown another parameter's key", 'GET /shared?page=2&lang=de', { page: 2, lang: 'de' }],
    ['is shown a key that nothing reads', 'GET /shared?pgae=2&lang=de', rejected('pgae unknown_key')],
    ['in a DTO class gives the value', 'POST /signup', { email }, asJson({ email, admin: true })],
    ['in a DTO class validates', 'POST /signup', rejected('email schema_violation'), asJson({ email: 'x' })],
    ['in a DTO class gets converted text', `GET /signup?email=${email}&age=3`, { email, age: 3 }],
    ["in a DTO class validates with 'keep'", 'POST /kept', rejected('email required'), asJson({ a: 1 })],
    [
      'in a DTO class validates items',
      'POST /signups',
      rejected('[1].email required'),
      asJson([{ email }, {}]),
    ],
    [
      'in a DTO class validates a property',
      'POST /invite',
      rejected('guest.email required'),
      asJson({ guest: {} }),
    ],
    [
      'in a DTO class is a variant',
      'POST /pet',
      { kind: 'cat', lives: 9 },
      asJson({ kind: 'cat', lives: 9 }),
    ],
    [
      'in a DTO class validates a variant',
      'POST /pet',
      rejected('lives schema_violation'),
      asJson({ kind: 'cat', lives: 10 }),
    ],
    ['is ignored in a class that has rules', 'POST /rules', { name: 'a' }, asJson({ name: 'a' })],
  ]);
});

describe('JSON reaches the schema as it was sent', () => {
  const loose = { a: 1, b: { c: 2 } };
  const deep = JSON.parse(`${'['.repeat(20)}1${']'.repeat(20)}`);
  it.each<[string, any, unknown, unknown]>([
    ['an array is not an object', z.object({ a: z.int().optional() }), [], refused('v invalid_value')],
    [
      'pairs are not a record',
      z.record(z.string(), z.int()),
      [{ key: 'a', value: 1 }],
      refused('v invalid_value'),
    ],
    [
      'nesting does not fill a dotted key',
      z.object({ 'a.b': z.int() }),
      { a: { b: 1 } },
      refused('v.a.b required'),
    ],
    ['a loose zod object keeps its keys', z.looseObject({ a: z.int() }), loose, loose],
    ['so does valibot', toStandardJsonSchema(v.looseObject({ a: v.number() })), loose, loose],
    ['so does Joi', Joi.object({ a: Joi.number() }).unknown(), loose, loose],
    ['Joi refuses keys by default', Joi.object({ a: Joi.number() }), loose, refused('v.b unknown_key')],
    ["ArkType's undeclared keys are removed", type({ a: 'number' }), loose, { a: 1 }],
    [
      'but only after it has judged them',
      type({ a: 'number' }).narrow((value) => !('b' in value)),
      loose,
      refused('v schema_violation'),
    ],
    [
      'a strict object is strict in a list',
      z.array(z.strictObject({})),
      [{}, { x: 1 }],
      refused('v[1].x unknown_key'),
    ],
    ['z.coerce.date() takes a number', z.coerce.date(), 86_400_000, new Date('1970-01-02')],
    ['z.json() takes nested values', z.json(), deep, deep],
    ['metadata does not change the type', z.stringbool().meta({ type: 'boolean' }), 'yes', true],
    ['nor that of a transform', z.string().transform(Number).meta({ type: 'number' }), '12', 12],
    [
      'a compiled schema works',
      z.compile(z.object({ at: z.date() })),
      { at: '2021-04-01' },
      { at: new Date('2021-04-01') },
    ],
    [
      'and reports its issues',
      z.compile(z.object({ a: z.int().min(1) })),
      { a: 0 },
      refused('v.a schema_violation'),
    ],
  ])('%s', async (_, schema, sent, expected) => expect(await bindJson(schema, sent)).toEqual(expected));
});

describe('text for a union', () => {
  const tagged = (tag: string) => (value: unknown) => `${tag} ${typeof value} ${String(value)}`;
  const Size = z.union([z.int().max(9).transform(tagged('small')), z.stringbool(), z.date()]);
  it.each<[string, any, string, unknown]>([
    ['stays text if a branch takes any string', z.union([z.int(), z.string()]), '5', '5'],
    ['takes the first branch that it converts to', z.union([z.boolean(), z.int()]), '5', 5],
    ['passes over a branch whose constraints it breaks', z.union([z.int().max(9), z.bigint()]), '10', 10n],
    ['is refused if no branch takes it', Size, 'x', refused('v schema_violation')],
    [
      'reaches preprocess unconverted',
      z.union([z.preprocess(tagged('got'), z.string()), z.int()]),
      '5',
      'got string 5',
    ],
  ])('%s', async (_, schema, text, expected) => expect(await bindText(schema, text)).toEqual(expected));

  it('is strict in lists and intersections', async () => {
    const Rows = z.object({ rows: z.array(z.union([z.strictObject({ a: z.int() }), z.strictObject({})])) });
    expect(await bind(formBody('rows[0][b]=1'), Rows)).toEqual(refused('rows[0].b unknown_key'));
    const Both = z.strictObject({ a: z.int() }).and(z.strictObject({ a: z.int().min(1) }));
    expect(await bind(query('a=1&b=2'), Both)).toEqual(refused('b unknown_key'));
  });
});

describe('a message that the app wrote into the schema', () => {
  const text = 'Age, please';
  const schemas: [string, any][] = [
    ['zod', z.object({ age: z.int({ error: text }) })],
    ['zod 3', z3.object({ age: z3.number({ message: text }) })],
    ['valibot', toStandardJsonSchema(v.object({ age: v.number(text) }, text))],
    ['ArkType', type({ age: type.number.configure({ message: text }) })],
    ['Joi', Joi.object({ age: Joi.number().required().messages({ '*': text }) })],
  ];
  describe.each(schemas)('of %s', (_, schema) => {
    it.each([
      ['a missing value', jsonBody({})],
      ['a mistyped JSON value', jsonBody({ age: true })],
      ['text that does not convert', query('age=x')],
    ])('is used for %s', async (_name, request) => {
      expect(await messages(request, schema, {}, QUIET)).toEqual([expect.stringContaining(text)]);
    });
  });

  it("leaves our wording where the message is the library's own", async () => {
    expect(await messages(jsonBody({ a: 'x' }), z.object({ a: z.int(), b: z.int() }))).toEqual([
      'a must be an integer',
      'b is required',
    ]);
  });
});

it("translate gets the schema's issue for every kind of error", async () => {
  const translate = (_error: unknown, _request: unknown, { issue }: any) => issue?.code;
  const schema = z.strictObject({ a: z.int(), b: z.int(), c: z.int().min(1) });
  expect(await messages(jsonBody({ a: 'x', c: 0 }), schema, {}, { translate })).toEqual([
    'invalid_type',
    'invalid_type',
    'too_small',
  ]);
});

describe("the app's schema", () => {
  /** Every function that can be reached from `root`, with the object and key that hold it. */
  function functionsIn(root: object) {
    const found: [holder: any, key: string, value: unknown][] = [];
    const objects = new Set<any>([root]);
    for (const holder of objects) {
      for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
        if (typeof value === 'function') found.push([holder, key, value]);
        else if (typeof value === 'object' && value) objects.add(value);
      }
    }
    return found;
  }

  it.each<[string, any]>([
    ['zod', z],
    ['zod 3', z3],
  ])('is not modified in %s', async (_, { object, string, array }) => {
    const name = string().refine(async () => true);
    const schema = object({ name, rows: array(name.transform(String)) });
    await schema.safeParseAsync({ name: 'a', rows: ['b'] });
    const before = functionsIn(schema);
    const sent = { name: 'a', rows: Array(2000).fill('b') };
    expect(await bind(jsonBody(sent), schema, {}, QUIET)).toEqual(sent);
    expect(before.filter(([holder, key, value]) => holder[key] !== value)).toEqual([]);
  });

  const fail = () => {
    throw new Error('down');
  };
  const reject = () => Promise.reject(new Error('down'));
  const wait = () => new Promise((resolve) => setTimeout(resolve, 5, true));
  describe.each<[string, any]>([
    ['zod', z],
    ['zod 3', z3],
  ])('in %s', (_, { object, string, array }) => {
    it.each([
      ['two transforms that throw', object({ a: string().transform(fail), b: string().transform(fail) })],
      ['two that reject', object({ a: string().transform(reject), b: string().transform(reject) })],
      ['a rejection and then a throw', object({ a: string().refine(reject), b: string().refine(fail) })],
      ['a slow refinement and a rejection', object({ a: string().refine(wait).refine(reject) })],
      ['a rejection for each item', object({ c: array(string().refine(reject)) })],
    ])('throws, with no unhandled rejection, for %s', async (_name, schema) => {
      await expect(bind(jsonBody({ a: '', b: '', c: ['', ''] }), schema, {}, QUIET)).rejects.toThrow('down');
      // Vitest fails the run on an unhandled rejection.
      await wait();
    });
  });
});

it('a plain JSON Schema, as TypeBox makes, stops start-up with advice', async () => {
  const message = await startupError(() => {
    @Controller()
    class Typed {
      @Post() add(@BindWith({ type: 'object', properties: {} } as any) _body: object) {}
    }
    return { controllers: [Typed] };
  });
  expect(message).toMatch(/JSON Schema.*Standard Schema/);
});

describe('a schema that is strict about some keys and keeps others', () => {
  const Mixed = z.discriminatedUnion('k', [
    z.strictObject({ k: z.literal('a') }),
    z.looseObject({ k: z.literal('b') }),
  ]);
  const Patterned = Joi.object({ n: Joi.number() }).pattern(/^x/, Joi.number());
  @Controller()
  class Keeping {
    @Get() find(@FromQuery(Mixed) mixed: object, @FromQuery('lang') _lang?: string) {
      return mixed;
    }
    @Post() add(@FromBody(Patterned) sent: object, @FromBody('other') _other?: string) {
      return sent;
    }
  }
  onBothAdapters('beside another parameter', { controllers: [Keeping] }, (app) =>
    app.answers([
      ['keeps the keys of its loose branch', 'GET /?k=b&x=1&lang=de', { k: 'b', x: '1' }],
      ['refuses them in its strict branch', 'GET /?k=a&x=1&lang=de', rejected('x unknown_key')],
      ['keeps a key that fits a pattern', 'POST /', { n: 1, x1: 2 }, asJson({ n: 1, x1: 2, other: 'a' })],
      ['validates it', 'POST /', rejected('x1 invalid_value'), asJson({ x1: 'bad', other: 'a' })],
    ]),
  );
  it.each([{ unknownKeys: 'reject' }, { looseKeys: ['json'] }] as const)(
    'keeps them with %j',
    async (module) => {
      expect(await bind(jsonBody({ k: 'b', x: 1 }), Mixed, {}, module)).toEqual({ k: 'b', x: 1 });
    },
  );
});

describe('a union of objects in JSON', () => {
  const Tagged = z.union([z.object({ k: z.literal('a'), n: z.int() }), z.object({ k: z.literal('b') })]);
  const Coerced = z.union([z.object({ n: z.coerce.number() }), z.object({ slug: z.string() })]);
  it.each<[string, any, unknown, unknown]>([
    ['names a mistyped key', Tagged, { k: 'a', n: 'x' }, refused('v.n invalid_value')],
    ['names a bad tag', Tagged, { k: 'c' }, refused('v.k invalid_value')],
    [
      'does so beside null',
      z.union([z.object({ n: z.int() }), z.null()]),
      { n: 'x' },
      refused('v.n invalid_value'),
    ],
    ['passes over a branch that would coerce a bad value', Coerced, { n: null, slug: 'x' }, { slug: 'x' }],
    ['names that value if no branch is left', Coerced, { n: 'x' }, refused('v.n invalid_value')],
  ])('%s', async (_, schema, sent, expected) => expect(await bindJson(schema, sent)).toEqual(expected));

  it('converts for the right branch when keys match loosely', async () => {
    const Either = z.union([z.object({ a: z.string(), b: z.string() }), z.object({ a: z.date() })]);
    const bound = await bind(jsonBody({ A: '2021-04-01' }), Either, {}, { looseKeys: ['json'] });
    expect(bound).toEqual({ a: new Date('2021-04-01') });
  });
});

it.each<[string, object, any, unknown]>([
  [
    'nesting does not fill a dotted key beside the route',
    { ...jsonBody({ a: { b: 1 } }), params: { id: '1' } },
    z.object({ 'a.b': z.int().optional(), id: z.int() }),
    { id: 1 },
  ],
  [
    'an unknown key of a record is in brackets',
    jsonBody({ r: { a: 1, c: 1 } }),
    z.object({ r: z.record(z.enum(['a']), z.int()) }),
    refused('r[c] unknown_key'),
  ],
  [
    "a tuple's null is a missing value",
    jsonBody({ t: [1, null] }),
    z.object({ t: z.tuple([z.int(), z.int()]) }),
    refused('t[1] required'),
  ],
  [
    'a nested key in a record of values is one error',
    query('r[k][a]=x'),
    z.object({ r: z.record(z.string(), z.date()) }),
    refused('r[k.a] invalid_value'),
  ],
  [
    'a union never coerces a value that did not convert',
    jsonBody({ a: 'zz' }),
    z.object({ a: z.union([z.coerce.number(), z.coerce.boolean()]).catch(0) }),
    refused('a invalid_value'),
  ],
])('%s', async (_, request, schema, expected) => expect(await bind(request, schema)).toEqual(expected));
