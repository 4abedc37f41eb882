// Inputs whose cost lies in a schema or a rule. Each checks its outcome, so a run fails if a bound does not hold.
import assert from 'node:assert/strict';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { ArrayUnique, IsInt } from 'class-validator';
import { type BinderLike, ModelBinder } from 'nestjs-param-binding';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';

type Work = () => Promise<void>;

const binder = new ModelBinder({ warnings: 'off' });
const range = (size: number): number[] => Array.from({ length: size }, (_, at) => at);
const twentyKeys = <T>(member: T): Record<string, T> =>
  Object.fromEntries(range(20).map((at) => [`k${at}`, member]));

async function lastMessage(model: BinderLike, body: unknown): Promise<string | undefined> {
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body };
  return (await binder.bind(request, model, { from: 'body' })).modelState.errors.at(-1)?.message;
}

const emptyRows =
  (schema: BinderLike) =>
  (size: number): Work => {
    const body = range(size).map(() => ({}));
    return async () => assert.match((await lastMessage(schema, body)) ?? '', /limits\.maxErrors/);
  };

/** The schemas are new for each call, so each call plans them. */
const relatedSchemas =
  (size: number): Work =>
  async () => {
    const links = (at: number): Record<string, z.ZodType> =>
      Object.fromEntries([1, 2, 7].map((step) => [`link${step}`, tables[(at + step) % size].optional()]));
    const tables: z.ZodType[] = range(size).map((at) =>
      z.lazy(() => z.object({ on: z.date(), ...links(at) })),
    );
    assert.equal(await lastMessage(tables[0], { on: '2021-04-01' }), undefined);
  };

class Ids {
  @ArrayUnique() @IsInt({ each: true }) ids!: number[];
}

function uniqueItems(size: number): Work {
  const body = { ids: range(size) };
  return async () => assert.equal(await lastMessage(Ids, body), undefined);
}

export const SCHEMA_COSTS: [name: string, size: number, (size: number) => Work][] = [
  ['Empty rows that lack 20 keys, in zod', 100_000, emptyRows(z.array(z.object(twentyKeys(z.string()))))],
  ['The same in zod 3', 100_000, emptyRows(z3.array(z3.object(twentyKeys(z3.string()))))],
  [
    'The same in valibot',
    100_000,
    emptyRows(toStandardJsonSchema(v.array(v.object(twentyKeys(v.string()))))),
  ],
  ['Planning `z.lazy` schemas that refer to each other', 200, relatedSchemas],
  ['Items for `@ArrayUnique`', 100_000, uniqueItems],
];
