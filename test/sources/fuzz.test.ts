import { Controller, Post } from '@nestjs/common';
import { Transform, Type } from 'class-transformer';
import { Allow, IsInt, IsOptional, IsString } from 'class-validator';
import fc from 'fast-check';
import { DateTime } from 'luxon';
import * as binding from 'nestjs-param-binding';
import {
  BindWith,
  colonSuffixed,
  commaSeparated,
  date,
  decimal,
  FromRequest,
  int,
  json,
  list,
  map,
  ModelBinder,
  number,
  oneOf,
  record,
  string,
} from 'nestjs-param-binding';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { asForm, TestApp } from '../support/app.js';
import { bind, bindText, formBody, FUZZ, jsonBody, query } from '../support/bind.js';

class Leaf {
  @IsOptional() @IsInt() a?: number;
  @IsOptional() @IsString() b?: string;
}

class Everything {
  @IsOptional() @IsString() a?: string;
  @BindWith(list(Leaf)) b?: Leaf[];
  @BindWith(record(commaSeparated(String, { keepEscaped: true, unique: true }))) c?: object;
  @BindWith(colonSuffixed(number(), { operators: ['eq', 'a', 'in'] })) d?: object;
  @IsOptional() @Type(() => Everything) e?: Everything;
  @BindWith(oneOf('a', { 1: Leaf })) f?: Leaf;
  @BindWith(json(Leaf)) g?: Leaf;
  @Allow() h?: unknown;
  @BindWith(map(int(), list(date()))) i?: object;
  @IsOptional() @Transform(({ value }) => value.split('|')) @IsString({ each: true }) j?: string[];
  @BindWith({ bind: (context) => [context.text(), context.raw(), context.keys()] }) k?: unknown;
  @FromRequest({ flatten: true, name: 'l' }) l?: Leaf;
}

/** The same keys, read in other ways. */
class Nullables {
  @BindWith(binding.nullable(int())) a?: number | null;
  @BindWith(list(binding.nullable(Leaf))) b?: unknown[];
  @BindWith(record(binding.nullable(String))) c?: object;
  @BindWith(binding.patchOf(Everything)) e?: object;
  @FromRequest('a.b') d?: string;
}
const Tree: z.ZodType = z.looseObject({
  a: z.union([z.int(), z.array(z.date()), z.object({ a: z.boolean() })]).optional(),
  b: z.array(z.strictObject({ a: z.coerce.number().nullable() })).optional(),
  c: z.record(z.string(), z.tuple([z.int(), z.string()])).optional(),
  d: z.union([z.object({ a: z.int() }), z.object({ b: z.string().min(2) })]).optional(),
  e: z.lazy(() => Tree).optional(),
  f: z
    .discriminatedUnion('a', [z.object({ a: z.literal(1), b: z.int() }), z.object({ a: z.literal('a') })])
    .optional(),
  g: z.int().catch(0),
});
const Listed = binding.listQuery({
  filters: { a: string(), b: binding.nullable(int()), d: decimal(), e: date(), f: z.int().min(1) },
  sort: { by: ['a'] },
});
const MODELS = [Everything, Nullables, binding.patchOf(Everything), Tree, Listed];

const NAMES = [
  ...'abcdefghijkl',
  'A',
  'index',
  'key',
  'value',
  'in',
  'gte',
  'between',
  'filter',
  '0',
  '1',
  '__proto__',
  'constructor',
  'toString',
  'length',
];
const glued = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((all) => all.join(''));
const step = fc.oneof(
  fc
    .constantFrom(...NAMES)
    .chain((name) => fc.constantFrom(`.${name}`, `[${name}]`, `:${name}`, `%5B${name}%5D`)),
  fc.constantFrom('[]', '[', ']', '.', ':', '%', '%E9', '_'),
);
const key = fc
  .tuple(fc.constantFrom(...NAMES, ''), fc.array(step, { maxLength: 3 }))
  .map(([name, steps]) => name + steps.join(''));
const value = glued(
  [
    '1',
    '0',
    'a',
    ',',
    '+',
    '-',
    '.',
    '%',
    '%2C',
    '%C3%A9',
    '%FF',
    '%00',
    '=',
    '2021-04-01',
    '%7B%22a%22:1%7D',
    'null',
  ],
  3,
);
const urlencoded = fc
  .array(
    fc.oneof(
      { arbitrary: fc.tuple(key, value).map((pair) => pair.join('=')), weight: 9 },
      { arbitrary: key, weight: 1 },
    ),
    { maxLength: 6 },
  )
  .map((all) => all.join('&'));
const { data } = fc.letrec((self) => ({
  data: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(null, true, 1, 1.5, '', '1', 'a,b', '2021-04-01'),
    fc.array(self('data'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom(...NAMES, 'd:a'), self('data'), { maxKeys: 4 }),
  ),
}));

describe('any input gives a value or errors', () => {
  const binders = [new ModelBinder(), new ModelBinder({ unknownKeys: 'reject', looseKeys: ['json'] })];
  const survives = async (request: object) => {
    for (const [binder, model] of binders.flatMap((own) => MODELS.map((model) => [own, model] as const))) {
      const { value, modelState } = await binder.bind(
        request,
        model,
        model === Listed ? { from: ['body', 'query'] } : {},
      );
      expect(typeof value === 'object' || !modelState.isValid).toBe(true);
      for (const error of modelState.errors) {
        expect(modelState.errorsFor(error.key)).toContain(error);
        modelState.attemptedValue(error.key);
      }
    }
    expect(Object.keys(Object.prototype)).toEqual([]);
  };

  it('as keys', () =>
    fc.assert(
      fc.asyncProperty(urlencoded, urlencoded, (a, b) => survives({ ...query(a), ...formBody(b) })),
      FUZZ,
    ));
  it('as arbitrary text', () =>
    fc.assert(
      fc.asyncProperty(fc.string({ unit: 'binary' }), (text) => survives(query(text))),
      FUZZ,
    ));
  it('as JSON', () =>
    fc.assert(
      fc.asyncProperty(data, (body) => survives(jsonBody(JSON.parse(JSON.stringify(body))))),
      FUZZ,
    ));

  const scalars = [
    ...[
      int(),
      number(),
      binding.bigint(),
      decimal(),
      binding.timeOfDay(),
      binding.duration(),
      binding.calendarDate(),
      date({ unix: 'seconds' }),
      number({ locale: 'fr' }),
      decimal({ locale: 'en-IN' }),
    ],
    ...[
      date(),
      date({ timeZone: 'Europe/Oslo' }),
      date({ format: ['d.M.yyyy', 'yyyy-MM-dd HH:mmZZ'], locale: 'de' }),
    ],
  ];
  const nearly = glued(
    [
      ...'0129-+.,:eTZW/ ',
      '2021',
      '-02-30',
      '-04-01',
      '10:00',
      '+275760',
      '/Date(',
      ')/',
      '999999',
      'pm',
      'Mon,',
    ],
    8,
  );
  it('as a number, a date or a time', () =>
    fc.assert(
      fc.asyncProperty(nearly, async (text) => {
        for (const binder of scalars) {
          const bound: any = await bindText(binder, text);
          if (bound?.refused) {
            expect(bound.refused).toEqual([expect.stringMatching(/^v (invalid_value|limit_exceeded)$/)]);
          } else if (text.trim() === '') expect(bound).toBeUndefined();
          else expect(String(bound)).not.toMatch(/NaN|Infinity|Invalid|undefined/);
        }
      }),
      FUZZ,
    ));
});

describe('valid input agrees with the platform', () => {
  it('on decoding, with URLSearchParams', () => {
    const piece = fc.oneof(
      fc.string({ unit: 'binary', maxLength: 4 }).map(encodeURIComponent),
      fc.constantFrom('+', '=', '%z', '% ', ';', '%ef%bb%bf'),
    );
    return fc.assert(
      fc.asyncProperty(fc.array(piece), async (pieces) => {
        const text = `v=${pieces.join('')}`;
        expect(await bind(query(text), string({ keepEmpty: true }), { name: 'v' })).toBe(
          new URLSearchParams(text).get('v'),
        );
      }),
      FUZZ,
    );
  });

  it('on dates, with Luxon', () => {
    const instant = fc.date({
      noInvalidDate: true,
      min: new Date('0001-01-02'),
      max: new Date('9999-12-30'),
    });
    return fc.assert(
      fc.asyncProperty(instant, fc.integer({ min: -720, max: 840 }), async (when, offset) => {
        const written = DateTime.fromJSDate(when).toUTC(offset).toISO()!;
        expect(await bind(query(`v=${written}`), date(), { name: 'v' })).toEqual(when);
      }),
      FUZZ,
    );
  });

  it('on numbers, with Intl', () => {
    const locales = [
      'en-US',
      'de-DE',
      'fr-FR',
      'de-CH',
      'en-IN',
      'sv-SE',
      'es-ES',
      'ar-EG',
      'fa-IR',
      'bn-BD',
    ];
    const binders = new Map(locales.map((locale) => [locale, number({ locale })]));
    return fc.assert(
      fc.asyncProperty(fc.constantFrom(...locales), fc.integer(), async (locale, cents) => {
        expect(await bindText(binders.get(locale)!, new Intl.NumberFormat(locale).format(cents / 100))).toBe(
          cents / 100,
        );
      }),
      FUZZ,
    );
  });
});

describe('both adapters', () => {
  @Controller()
  class Echo {
    @Post() echo(@FromRequest() all: Everything) {
      return all;
    }
  }
  const apps = [new TestApp('express'), new TestApp('fastify')];
  beforeAll(() => Promise.all(apps.map((app) => app.start({ controllers: [Echo] }))));
  afterAll(() => Promise.all(apps.map((app) => app.nest.close())));

  it('give the same answer', () =>
    fc.assert(
      fc.asyncProperty(urlencoded, urlencoded, async (inQuery, inForm) => {
        // Fastify refuses such a form before any route runs.
        fc.pre(!inForm.includes('__proto__'));
        const [express, fastify] = await Promise.all(
          apps.map((app) => app.send(`POST /?${inQuery}`, asForm(inForm))),
        );
        expect([201, 400]).toContain(express.status);
        expect([express.status, express.text]).toEqual([fastify.status, fastify.text]);
      }),
      FUZZ,
    ));
});
