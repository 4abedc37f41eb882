import { Controller, Patch } from '@nestjs/common';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { BindWith, FromBody, patchOf } from 'nestjs-param-binding';
import * as v from 'valibot';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { asForm, asJson, onBothAdapters, rejected, startupError, startupWarnings } from '../support/app.js';

const Product = z.object({
  name: z.string().min(1),
  stock: z.int().default(0),
  note: z.string().optional(),
  ends: z.date().nullable(),
  size: z.object({ width: z.int(), unit: z.string().default('cm') }),
  labels: z.record(z.string(), z.string()),
  parts: z.array(z.object({ id: z.int(), count: z.int().default(1) })),
});

function patching(binder: any) {
  @Controller()
  class Routes {
    @Patch() update(@FromBody() @BindWith(binder) changes: object) {
      return changes;
    }
  }
  return { controllers: [Routes] };
}

onBothAdapters(
  'patchOf(schema)',
  { ...patching(patchOf(Product)), options: { warnings: 'throw' } },
  (app) => {
    const same = (name: string, value: object): [string, string, unknown, any] => [
      name,
      'PATCH /',
      value,
      asJson(value),
    ];
    app.answers([
      same('takes nothing', {}),
      same('gives only the keys that were sent', { name: 'Mug' }),
      same('takes a nested object as a patch', { size: { width: 3 } }),
      same('takes null for an optional or nullable key', { note: null, ends: null }),
      same("takes null for a record's entry", { labels: { old: null, new: 'a' } }),
      [
        'refuses null elsewhere',
        'PATCH /',
        rejected('name required', 'stock required'),
        asJson({ name: null, stock: null }),
      ],
      ['validates what was sent', 'PATCH /', rejected('name schema_violation'), asJson({ name: '' })],
      [
        'replaces a list, with its defaults',
        'PATCH /',
        { parts: [{ id: 1, count: 1 }] },
        asJson({ parts: [{ id: 1 }] }),
      ],
      ['needs whole items in a list', 'PATCH /', rejected('parts[0].id required'), asJson({ parts: [{}] })],
      [
        'converts a form',
        'PATCH /',
        { stock: 4, ends: null, size: { width: 3 } },
        asForm('stock=4&ends=&size.width=3'),
      ],
    ]);
  },
);

it.each([
  ['a refined object', Product.refine(() => true), /refinement of the whole object.*without \.refine\(\)/],
  ['a refined nested object', z.object({ size: z.object({}).refine(() => true) }), /refinement of size/],
  ['a union', z.union([Product, z.object({})]), /needs a zod object/],
  ["another library's schema", toStandardJsonSchema(v.object({})), /keys are all optional/],
])('patchOf stops start-up for %s', async (_, schema, message) => {
  expect(await startupError(() => patching(patchOf(schema as any)))).toMatch(message);
});

it('a partial() object with defaults on a PATCH gets a warning', async () => {
  expect(await startupWarnings(patching(Product.partial()))).toEqual([
    expect.stringMatching(/stock.*patchOf/s),
  ]);
  expect(await startupWarnings(patching(Product.omit({ stock: true }).partial()))).toEqual([]);
});
