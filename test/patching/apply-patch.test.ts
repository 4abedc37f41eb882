import { Controller, Injectable, Patch } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsInt, IsNotEmpty, IsOptional, IsString, ValidateIf, ValidateNested } from 'class-validator';
import fc from 'fast-check';
import * as b from 'nestjs-param-binding';
import { applyPatch, BindWith, FromBody, patchOf, type PatchOf } from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { answered, asJson, onBothAdapters } from '../support/app.js';
import { bind, FUZZ, jsonBody, summarise } from '../support/bind.js';

class Address {
  @IsString() street!: string;
  @IsString() city!: string;
  @IsString() country: string = 'NO';
  @IsOptional() @IsString() floor?: string | null;
}
class Card {
  @IsString() kind!: string;
  @IsOptional() @IsString() last4?: string;
}
class Shop {
  @IsString() name!: string;
  @IsOptional() @Type(() => Address) @ValidateNested() address?: Address | null;
  @BindWith(b.record(Address)) depots?: Record<string, Address>;
  @BindWith(b.record(String)) labels?: Record<string, string>;
  @BindWith(b.map(b.date(), b.int())) sales?: Map<Date, number>;
  @BindWith(b.list(Address)) former?: Address[];
  @BindWith(b.asSent()) settings?: object;
  @BindWith(b.oneOf('kind', { card: Card })) payment?: Card;
  @BindWith(b.json(Address)) billing?: Address;
  @b.BindNever() @IsInt() ownerId?: number;
}
const AddressSchema = z.object({
  street: z.string(),
  city: z.string(),
  country: z.string().default('NO'),
  floor: z.string().optional(),
});
const ShopSchema = z.object({
  name: z.string(),
  address: AddressSchema.optional(),
  depots: z.record(z.string(), AddressSchema).optional(),
  labels: z.record(z.string(), z.string()).optional(),
  former: z.array(AddressSchema).optional(),
  settings: z.unknown().optional(),
});
class ShopDto {
  static schema = ShopSchema;
}
const PIER = { street: 'Pier 1', city: 'Oslo', country: 'NO' };

function errorsOf(work: () => unknown) {
  try {
    return work();
  } catch (error) {
    return summarise((error as b.ModelBindingException).errors);
  }
}

describe.each<[string, any]>([
  ['a class', Shop],
  ['a zod object', ShopSchema],
  ['a class that stands for one', ShopDto],
])('with %s', (_, model) => {
  const patched = async (stored: object, sent: object) =>
    applyPatch(model, stored, (await bind(jsonBody(sent), patchOf(model))) as any);

  it.each([
    [
      'merges a nested model',
      { address: PIER },
      { address: { city: 'Moss' } },
      { address: { ...PIER, city: 'Moss' } },
    ],
    ['clears a property', { address: PIER }, { address: null }, { address: null }],
    [
      'clears a nested property',
      { address: PIER },
      { address: { floor: null } },
      { address: { ...PIER, floor: null } },
    ],
    [
      'creates a model with its initial values',
      { address: null },
      { address: { street: 'Pier 1', city: 'Oslo' } },
      { address: PIER },
    ],
    [
      'merges and removes entries',
      { labels: { a: '1', b: '2' } },
      { labels: { a: null, c: '3' } },
      { labels: { b: '2', c: '3' } },
    ],
    ['creates a dictionary', {}, { labels: { a: null, c: '3' } }, { labels: { c: '3' } }],
    [
      'merges the models in a dictionary',
      { depots: { a: PIER } },
      { depots: { a: { floor: '2' } } },
      { depots: { a: { ...PIER, floor: '2' } } },
    ],
    ['replaces a list', { former: [PIER, PIER] }, { former: [PIER] }, { former: [PIER] }],
    ['replaces free-form data', { settings: { a: 1 } }, { settings: { b: null } }, { settings: { b: null } }],
  ])('%s', async (_case, before, sent, after) => {
    const stored = structuredClone(before);
    expect(await patched(stored, sent)).toBe(stored);
    expect(stored).toEqual(after);
  });

  it('reports all that new objects lack, and changes nothing', () => {
    const stored = { name: 'Quay', labels: { a: '1' }, depots: {} };
    const patch = {
      name: 'Other',
      labels: { a: null },
      address: { floor: '1' },
      depots: { constructor: { city: 'Moss' } },
    };
    expect(errorsOf(() => applyPatch(model, stored, patch))).toEqual([
      'address.street required',
      'address.city required',
      'depots[constructor].street required',
    ]);
    expect(stored).toEqual({ name: 'Quay', labels: { a: '1' }, depots: {} });
  });

  it('only writes what can bind', () => {
    const patch = JSON.parse(
      '{"id":1,"ownerId":1,"__proto__":{"x":1},"labels":{"__proto__":{"x":1}},"address":{"id":1}}',
    );
    const result: any = applyPatch(
      model,
      { labels: {}, address: { ...PIER } },
      { ...patch, name: undefined },
    );
    expect(result).toStrictEqual({ labels: {}, address: PIER });
    expect([result.x, result.labels.x]).toEqual([undefined, undefined]);
  });

  it('copies a frozen object', () => {
    const stored = { address: Object.freeze({ ...PIER }) };
    expect(applyPatch(model, stored, { address: { city: 'Moss' } })).toEqual({
      address: { ...PIER, city: 'Moss' },
    });
  });

  it('gives what RFC 7396 gives, except that a cleared property is null', async () => {
    const merge = (target: any, patch: any): any => {
      if (typeof patch !== 'object' || patch === null) return patch;
      const result = { ...target };
      for (const key of Object.keys(patch)) result[key] = merge(result[key], patch[key]);
      return result;
    };
    const withoutNulls = (value: unknown) =>
      JSON.parse(JSON.stringify(value, (_key, own) => own ?? undefined));
    const text = fc.constantFrom('a', 'b');
    const optional = { requiredKeys: [] };
    const address = fc.record({ street: text, city: text, floor: fc.option(text) }, optional);
    const patches = fc.record(
      {
        name: text,
        address: fc.option(address),
        depots: fc.dictionary(text, fc.option(address)),
        labels: fc.dictionary(text, fc.option(text)),
      },
      optional,
    );
    const before = { name: 'Quay', address: PIER, depots: { a: PIER, b: PIER }, labels: { a: '1' } };
    await fc.assert(
      fc.asyncProperty(patches, async (sent) => {
        const result = await patched(JSON.parse(JSON.stringify(before)), JSON.parse(JSON.stringify(sent)));
        expect(withoutNulls(result)).toEqual(withoutNulls(merge(before, sent)));
      }),
      FUZZ,
    );
  });
});

describe('with a class', () => {
  it('keeps a stored instance, and creates instances', () => {
    const address = Object.assign(new Address(), PIER);
    const shop: Partial<Shop> = applyPatch(Shop, { address }, { address: { floor: '1' }, billing: PIER });
    expect(shop.address).toBe(address);
    expect(shop.billing).toBeInstanceOf(Address);
  });

  it('replaces a oneOf model, and merges a Map by the value of its keys', () => {
    const stored = {
      payment: { kind: 'card', last4: '1234' },
      sales: new Map([
        [new Date(1), 1],
        [new Date(2), 2],
      ]),
    };
    applyPatch(Shop, stored, {
      payment: { kind: 'card' },
      sales: new Map([
        [new Date(1), null],
        [new Date(2), 5],
      ]),
    });
    expect(stored).toEqual({ payment: { kind: 'card' }, sales: new Map([[new Date(2), 5]]) });
  });

  it('follows conditions, defaults and messages, and leaves shared initial values alone', () => {
    const shared = { a: '1' };
    class Delivery {
      @IsString() kind!: string;
      @ValidateIf(({ kind }) => kind === 'post') @IsNotEmpty({ message: 'Where to?' }) postcode?: string;
      @BindWith(b.int(), { default: 2 }) days!: number;
      @BindWith(b.record(String)) labels: Record<string, string> = shared;
    }
    class Order {
      @Type(() => Delivery) @ValidateNested() delivery?: Delivery;
    }
    expect(applyPatch(Order, {}, { delivery: { kind: 'shop', labels: { a: '2' } } })).toEqual({
      delivery: { kind: 'shop', days: 2, labels: { a: '2' } },
    });
    expect(shared).toEqual({ a: '1' });
    expect(() => applyPatch(Order, {}, { delivery: { kind: 'post' } })).toThrow('Where to?');
  });

  it('does not lose a patch of a lazy relation', () => {
    class Entity {
      @Type(() => Address) @ValidateNested() get address(): any {
        return Promise.reject(new Error('no database'));
      }
      set address(_value) {}
    }
    const stored = { address: Promise.resolve(PIER) };
    expect(() => applyPatch(Entity, stored, { address: { city: 'Moss' } })).toThrow(
      'address, which is a promise',
    );
  });

  it('throws for a class that has nothing to bind', () => {
    expect(() => applyPatch(class Empty {}, {}, {})).toThrow('Empty has nothing that can be bound');
  });
});

class Money {
  @IsInt() cents!: number;
  @IsOptional() @IsString() note?: string;
}
@Injectable()
class MoneyBinder implements b.Binder {
  bind(context: b.BindingContext) {
    return context.text() && { cents: Number(context.text()) * 100 };
  }
}
class Listing {
  @IsOptional() @Type(() => Money) price?: Money;
  @IsOptional() @Type(() => Address) address?: Address;
}

@Controller()
class ListingsController {
  @Patch() update(@FromBody(patchOf(Listing)) changes: PatchOf<Listing>) {
    return applyPatch(Listing, { price: { cents: 1, note: 'old' } }, changes);
  }
}

const options: b.ParamBindingOptions = {
  errorStatus: 422,
  binders: [{ type: Money, use: MoneyBinder }],
  translate: (_error, _request, { messageId, values }) => `${messageId}: ${values!.key}`,
};

onBothAdapters('in an app', { controllers: [ListingsController], options }, (app) => {
  app.answers([
    [
      "replaces what the module's rule has bound",
      'PATCH /',
      { price: { cents: 200 } },
      asJson({ price: '2' }),
    ],
    [
      "answers with the module's status",
      'PATCH /',
      answered(422, 'address.street required'),
      asJson({ address: { city: 'Moss' } }),
    ],
  ]);
  it('translates its errors', async () => {
    const { json } = await app.send('PATCH /', asJson({ address: { city: 'Moss' } }));
    expect(json.errors).toEqual([
      { key: 'address.street', source: 'body', code: 'required', message: 'required: address.street' },
    ]);
  });
});
