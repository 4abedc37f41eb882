// These count work, and do not time it. The stress run has the times.
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { ArrayUnique, IsInt } from 'class-validator';
import { asSent, ModelBinder } from 'nestjs-param-binding';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { bind, formBody, jsonBody, refused } from '../support/bind.js';

const binder = new ModelBinder({ warnings: 'off', limits: { maxErrors: 10 } });
const ROWS = 5000;

describe('a flood of errors stops at maxErrors', () => {
  let seen = 0;
  const count = () => (seen++, false);
  const zodRows = (lib: any) => lib.array(lib.object({ id: lib.number(), mark: lib.any().refine(count) }));
  const rows = Array.from({ length: ROWS }, () => ({ mark: 1 }));
  const form = Array.from({ length: ROWS }, (_, at) => `rows[${at}][mark]=1`).join('&');
  const valibot = v.array(v.object({ id: v.number(), mark: v.pipe(v.any(), v.check(count)) }));

  it.each<[string, object, any, object?]>([
    ['in zod', jsonBody(rows), zodRows(z)],
    ['in zod, for a form', formBody(form), z.object({ rows: zodRows(z) })],
    ['in a zod record', jsonBody({ ...rows }), z.record(z.string(), zodRows(z).element)],
    ['in zod 3', jsonBody(rows), zodRows(z3)],
    ['in valibot', jsonBody(rows), toStandardJsonSchema(valibot)],
    ['in ArkType', jsonBody(rows), type({ id: 'number', mark: type.unknown.narrow(count) }).array()],
    ['in the validate option', jsonBody(rows), asSent(), { validate: [zodRows(z)] }],
  ])('%s', async (_, request, schema, options) => {
    seen = 0;
    const { modelState } = await binder.bind(request, schema, { from: 'body', ...options });
    expect(modelState.errors.at(-1)?.message).toContain('limits.maxErrors');
    expect(modelState.errors.length).toBeLessThanOrEqual(11);
    expect(seen).toBeLessThan(50);
  });

  it('but not inside a branch that the value does not belong to', async () => {
    const sent = Array(ROWS).fill('a');
    const schema = z.union([z.array(z.int()), z.array(z.string())]);
    expect((await binder.bind(jsonBody(sent), schema, { from: 'body' })).value).toEqual(sent);
  });
});

describe('planning comes to an end', () => {
  it('for many schemas that all refer to each other', async () => {
    const tables: z.ZodType[] = Array.from({ length: 60 }, () =>
      z.lazy(() =>
        z.object({
          at: z.date(),
          ...Object.fromEntries(tables.map((table, at) => [`t${at}`, table.optional()])),
        }),
      ),
    );
    const at = '2021-04-01';
    expect(await bind(jsonBody({ at, t7: { at } }), tables[0])).toEqual({
      at: new Date(at),
      t7: { at: new Date(at) },
    });
  });

  it('for a schema that shares each level twice', async () => {
    let schema: z.ZodType = z.object({ n: z.int() });
    for (let level = 0; level < 40; level++) {
      schema = z.object({ a: schema.optional(), b: schema.optional() });
    }
    expect(await bind(jsonBody({ a: { b: {} } }), schema)).toEqual({ a: { b: {} } });
    expect(await bind(formBody('a.b=x'), schema)).toEqual(refused('a.b invalid_value'));
  });

  it('for recursive unions of objects', async () => {
    const nodes: z.ZodType[] = Array.from({ length: 20 }, (_, at) =>
      z.lazy(() =>
        z.union(
          [1, 2, 5].map((step) =>
            z.object({ [`k${step}`]: z.int(), next: nodes[(at + step) % 20].optional() }),
          ),
        ),
      ),
    );
    expect(await bind(formBody('k1=1&next.k5=2'), nodes[0])).toEqual({ k1: 1, next: { k5: 2 } });
  });
});

describe('@ArrayUnique on a long list', () => {
  class Ids {
    @ArrayUnique() @IsInt({ each: true }) ids!: number[];
  }
  class Halves {
    @ArrayUnique((id: number) => Math.floor(id / 2)) @IsInt({ each: true }) ids!: number[];
  }
  const ids = Array.from({ length: 100_000 }, (_, at) => at);

  it('accepts distinct items, and gives a plain array', async () => {
    expect(((await bind(jsonBody({ ids }), Ids)) as Ids).ids).toStrictEqual(ids);
  });
  it('finds a repeated item', async () => {
    expect(await bind(jsonBody({ ids: [...ids.slice(1), 7] }), Ids)).toEqual(refused('ids arrayUnique'));
  });
  it("uses the app's identifier", async () => {
    expect(await bind(jsonBody({ ids }), Halves)).toEqual(refused('ids arrayUnique'));
  });
});
