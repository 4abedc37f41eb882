import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import fc from 'fast-check';
import qs from 'qs';
import * as v from 'valibot';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { bind, formBody, FUZZ, jsonBody, query } from '../support/bind.js';

/** One type in each library, and its values. */
interface Kind {
  zod: any;
  valibot: any;
  arktype: any;
  values: fc.Arbitrary<unknown>;
}

const texts = fc
  .string({ unit: fc.constantFrom(...'a1é,&=+%[] '), minLength: 1 })
  .filter((text) => text.trim() !== '');
const INT: Kind = {
  zod: z.int(),
  valibot: v.pipe(v.number(), v.integer()),
  arktype: type('number.integer'),
  values: fc.integer(),
};
const SCALARS: Kind[] = [
  INT,
  { zod: z.string(), valibot: v.string(), arktype: type('string'), values: texts },
  {
    zod: z.string().transform((text) => text.length),
    valibot: v.pipe(
      v.string(),
      v.transform((text) => text.length),
    ),
    arktype: type('string').pipe((text) => text.length),
    values: texts,
  },
  {
    zod: z.number(),
    valibot: v.number(),
    arktype: type('number'),
    values: fc.double({ min: 1e-9, max: 1e9, noNaN: true }),
  },
  { zod: z.boolean(), valibot: v.boolean(), arktype: type('boolean'), values: fc.boolean() },
  { zod: z.date(), valibot: v.date(), arktype: type('Date'), values: fc.date({ noInvalidDate: true }) },
  { zod: z.bigint(), valibot: v.bigint(), arktype: type('bigint'), values: fc.bigInt() },
  {
    zod: z.enum(['a', '1']),
    valibot: v.picklist(['a', '1']),
    arktype: type("'a' | '1'"),
    values: fc.constantFrom('a', '1'),
  },
  {
    zod: z.int().or(z.literal('all')),
    valibot: v.union([INT.valibot, v.literal('all')]),
    arktype: INT.arktype.or("'all'"),
    values: fc.oneof(fc.integer(), fc.constant('all')),
  },
];

const mapValues = (members: Record<string, Kind>, pick: (kind: Kind) => any): any =>
  Object.fromEntries(Object.entries(members).map(([name, kind]) => [name, pick(kind)]));
const literal = (tag: string): Kind => ({
  zod: z.literal(tag),
  valibot: v.literal(tag),
  arktype: type.unit(tag),
  values: fc.constant(tag),
});

function object(required: Record<string, Kind>, optional: Record<string, Kind> = {}): Kind {
  return {
    zod: z.object({
      ...mapValues(required, (kind) => kind.zod),
      ...mapValues(optional, (kind) => kind.zod.optional()),
    }),
    valibot: v.object({
      ...mapValues(required, (kind) => kind.valibot),
      ...mapValues(optional, (kind) => v.optional(kind.valibot)),
    }),
    arktype: type({
      ...mapValues(required, (kind) => kind.arktype),
      ...mapValues(optional, (kind) => kind.arktype.optional()),
    }),
    values: fc.record(
      mapValues({ ...required, ...optional }, (kind) => kind.values),
      { requiredKeys: Object.keys(required), noNullPrototype: true },
    ),
  };
}

const COMBINATIONS: ((a: Kind, b: Kind) => Kind)[] = [
  (a, b) => object({ a }, { b }),
  (a) => ({
    zod: z.array(a.zod),
    valibot: v.array(a.valibot),
    arktype: a.arktype.array(),
    values: fc.array(a.values, { minLength: 1, maxLength: 2 }),
  }),
  (a, b) => ({
    zod: z.tuple([a.zod, b.zod]),
    valibot: v.tuple([a.valibot, b.valibot]),
    arktype: type([a.arktype, b.arktype] as any),
    values: fc.tuple(a.values, b.values),
  }),
  (a) => ({
    zod: z.record(z.string(), a.zod),
    valibot: v.record(v.string(), a.valibot),
    arktype: type({ '[string]': a.arktype }),
    values: fc.dictionary(fc.constantFrom('x', 'Y'), a.values, { minKeys: 1, noNullPrototype: true }),
  }),
  (a, b) => {
    const [left, right] = [object({ kind: literal('l'), a }), object({ kind: literal('r'), a: b })];
    return {
      zod: z.discriminatedUnion('kind', [left.zod, right.zod]),
      valibot: v.variant('kind', [left.valibot, right.valibot]),
      arktype: left.arktype.or(right.arktype),
      values: fc.oneof(left.values, right.values),
    };
  },
  (a, b) => {
    const [left, right] = [object({ a }), object({ b })];
    return {
      zod: left.zod.and(right.zod),
      valibot: v.intersect([left.valibot, right.valibot]),
      arktype: left.arktype.and(right.arktype),
      values: object({ a, b }).values,
    };
  },
  (a) =>
    object({
      a: INT,
      b: {
        zod: a.zod.nullable(),
        valibot: v.nullable(a.valibot),
        arktype: a.arktype.or('null'),
        values: fc.option(a.values),
      },
    }),
];

const kinds = (depth: number): fc.Arbitrary<Kind> =>
  depth === 0
    ? fc.constantFrom(...SCALARS)
    : fc.oneof(
        kinds(0),
        fc
          .tuple(fc.constantFrom(...COMBINATIONS), kinds(depth - 1), kinds(depth - 1))
          .map(([combine, a, b]) => combine(a, b)),
      );
const cases = fc
  .tuple(kinds(2), kinds(2))
  .map(([first, second]) => object({ first }, { second }))
  .chain((kind) => kind.values.map((value) => ({ kind, value })));

it.each(['zod', 'valibot', 'arktype'] as const)(
  'a valid value binds to what %s gives for it, from JSON, a query and a form',
  (library) =>
    fc.assert(
      fc.asyncProperty(cases, async ({ kind, value }) => {
        const schema = library === 'valibot' ? toStandardJsonSchema(kind.valibot) : kind[library];
        const { value: expected } = await schema['~standard'].validate(structuredClone(value));
        const json = JSON.stringify(value, (_, own) => (typeof own === 'bigint' ? String(own) : own));
        const text = qs.stringify(value);
        expect(expected).toBeDefined();
        for (const request of [jsonBody(JSON.parse(json)), query(text), formBody(text)]) {
          expect(await bind(request, schema), text).toEqual(expected);
        }
      }),
      { ...FUZZ, numRuns: FUZZ.numRuns / 2 },
    ),
);
