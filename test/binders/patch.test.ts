import { Controller, Patch, Post } from '@nestjs/common';
import { PartialType } from '@nestjs/mapped-types';
import { Expose, Transform, Type } from 'class-transformer';
import { IsInt, IsNotEmpty, IsOptional, IsString, Min, MinLength, ValidateIf } from 'class-validator';
import {
  BindAlias,
  BindNever,
  BindWith,
  Consumes,
  FromBody,
  int,
  list,
  nullable,
  patchOf,
  record,
} from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { asForm, asJson, onBothAdapters, rejected, typed } from '../support/app.js';
import { bind, jsonBody } from '../support/bind.js';

class Address {
  @IsString() city: string = 'Oslo';
  @IsOptional() @IsString() floor?: string;
  @IsInt() zip!: number;
}
class Product {
  @BindAlias('name') @IsString() @IsNotEmpty() title!: string;
  @IsInt() @Min(0) stock: number = 0;
  @BindWith(int(), { default: 7 }) rank!: number;
  @IsOptional() @IsString() note?: string;
  @IsOptional() @Transform(({ value }) => Number(value)) @IsInt() price?: number;
  @BindWith(nullable(int())) ownerId!: number | null;
  @IsOptional() @Type(() => Address) depot?: Address;
  @IsOptional() @Type(() => Address) stops?: Address[];
  @BindWith(record(String)) labels?: object;
  @BindWith(record(Address)) shops?: object;
  @ValidateIf((product) => product.stock > 0) @MinLength(8) code?: string;
  @Expose() @Transform(({ value }) => value ?? 'none') @IsString() slug!: string;
  @BindWith({ bind: (context) => ({ a: 'Art' })[context.text()!] }) @IsOptional() category?: string;
  @BindNever() @IsOptional() @IsInt() cost?: number;
  save = () => {};
}

@Controller()
class Products {
  @Patch()
  @Consumes('application/json', 'application/merge-patch+json', 'application/x-www-form-urlencoded')
  update(@FromBody() @BindWith(patchOf(Product)) changes: object) {
    return changes;
  }
  @Post() updateAll(@FromBody() @BindWith(list(patchOf(Address))) changes: object[]) {
    return changes;
  }
}

onBothAdapters('patchOf()', { controllers: [Products] }, (app) => {
  const clearing = {
    note: null,
    price: null,
    ownerId: null,
    depot: { floor: null },
    labels: { a: null, b: 'x' },
  };
  app.answers([
    ['is empty when nothing is sent', 'PATCH /', {}],
    ['has only what was sent', 'PATCH /', { title: 'Tea' }, asJson({ name: 'Tea', cost: 1, other: 1 })],
    [
      'clears with null',
      'PATCH /',
      clearing,
      typed('application/merge-patch+json', JSON.stringify(clearing)),
    ],
    [
      'clears with a blank',
      'PATCH /',
      clearing,
      asForm('note=&price=&ownerId=&depot[floor]=&labels[a]=&labels[b]=x'),
    ],
    ['clears a nested model', 'PATCH /', { depot: null }, asForm('depot=')],
    [
      'does not clear what is required',
      'PATCH /',
      rejected('title required', 'rank required', 'depot.city required'),
      asJson({ title: null, rank: null, depot: { city: null } }),
    ],
    ['nor with a blank', 'PATCH /', rejected('stock required'), asForm('stock=')],
    [
      'runs the rules of what was sent',
      'PATCH /',
      rejected('stock min', 'code minLength'),
      asJson({ stock: -1, code: 'x' }),
    ],
    ['takes a list whole', 'PATCH /', { stops: [{ city: 'Oslo', zip: 1 }] }, asJson({ stops: [{ zip: 1 }] })],
    [
      'and checks it whole',
      'PATCH /',
      rejected('stops[0].zip required'),
      asJson({ stops: [{ floor: '2' }] }),
    ],
    ['empties a list', 'PATCH /', { stops: [] }, asForm('stops[]=')],
    [
      "patches a dictionary's models",
      'PATCH /',
      { shops: { a: { zip: 1 }, b: null } },
      asJson({ shops: { a: { zip: 1 }, b: null } }),
    ],
    ['runs a custom binder', 'PATCH /', { category: 'Art' }, asJson({ category: 'a' })],
    [
      'and reports what that cannot find',
      'PATCH /',
      rejected('category required'),
      asJson({ category: 'z' }),
    ],
    ['works as an item', 'POST /', [{ zip: 1 }, {}], asJson([{ zip: 1 }, {}])],
  ]);
});

it('gives a plain object, without the initial values that a PartialType inherits', async () => {
  const patch = await bind(jsonBody({ title: 'Tea' }), patchOf(PartialType(Product)));
  expect(patch).toStrictEqual({ title: 'Tea' });
});

it('keeps unknown keys if asked, but nothing that is closed', async () => {
  const request = jsonBody({ extra: 1, cost: 1, save: 1, constructor: 1 });
  expect(await bind(request, patchOf(Product), { unknownKeys: 'keep' })).toStrictEqual({ extra: 1 });
});
