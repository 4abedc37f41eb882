import { Type } from 'class-transformer';
import { IsOptional, IsString } from 'class-validator';
import { asSent, BindWith, decimal, list, oneOf, patchOf, record } from 'nestjs-param-binding';
import { xmlBody } from 'nestjs-param-binding/xml';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { Price } from '../examples/reference.js';
import { bind, jsonBody, refused } from '../support/bind.js';

class Amount {
  @IsOptional() @IsString() currency?: string;
  @BindWith(decimal(), '#text') value?: string;
}
class Free {
  @IsString() currency!: string;
}
class Offer {
  @IsOptional() @Type(() => Price) price?: Price;
  @IsOptional() @Type(() => Free) free?: Free;
  @BindWith(list(Amount)) amounts?: Amount[];
  @BindWith(record(Amount)) byName?: Record<string, Amount>;
  @BindWith(oneOf('currency', { EUR: Amount, none: Free })) either?: Amount | Free;
  @BindWith(z.strictObject({ unit: z.string(), '#text': z.int() }).optional()) weight?: object;
  @BindWith(asSent()) raw?: unknown;
}
const xml = (text: string) => ({ body: Buffer.from(text), headers: { 'content-type': 'application/xml' } });
const MODULE = { bodyFormats: [xmlBody()], unknownKeys: 'reject' as const };
const EUR = { currency: 'EUR', value: '5' };

it.each([
  ['<price currency="EUR"> 5.50 </price>', { price: { currency: 'EUR', amount: '5.50' } }],
  ['<price currency="EUR"><amount>5</amount></price>', { price: { currency: 'EUR', amount: '5' } }],
  ['<price currency="EUR"/>', refused('price.amount required')],
  ['<price currency="EUR">x</price>', refused('price.#text invalid_value')],
  ['<price currency="EUR">1</price><price currency="EUR">2</price>', refused('price conflicting_values')],
  ['<amounts currency="EUR">5</amounts><amounts><![CDATA[6]]></amounts>', { amounts: [EUR, { value: '6' }] }],
  ['<amounts><a currency="EUR">5</a><a>6</a></amounts>', { amounts: [EUR, { value: '6' }] }],
  ['<byName><net currency="EUR">5</net></byName>', { byName: { net: EUR } }],
  ['<either currency="EUR">5</either>', { either: EUR }],
  ['<either currency="none">5</either>', refused('either invalid_value')],
  ['<weight unit="kg">5</weight>', { weight: { unit: 'kg', '#text': 5 } }],
  ['<free currency="EUR">5</free>', refused('free invalid_value')],
  ['<raw currency="EUR">5</raw>', { raw: { currency: 'EUR', '': '5' } }],
])('binds %s', async (inner, expected) => {
  expect(await bind(xml(`<offer>${inner}</offer>`), Offer, {}, MODULE)).toEqual(expected);
});

it.each([Amount, patchOf(Amount)])('binds the text of the root element', async (binder) => {
  expect(await bind(xml('<amount currency="EUR">5</amount>'), binder, {}, MODULE)).toEqual(EUR);
  expect(await bind(xml('<amount>5</amount>'), binder, {}, MODULE)).toEqual({ value: '5' });
});

it("reads JSON by the property's own name", async () => {
  expect(await bind(jsonBody({ currency: 'EUR', amount: '5' }), Price)).toEqual({
    currency: 'EUR',
    amount: '5',
  });
});
