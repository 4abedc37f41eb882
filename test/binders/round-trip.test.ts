import { Type } from 'class-transformer';
import { IsBoolean, IsDate, IsEnum, IsInt, IsNumber, IsOptional, IsString } from 'class-validator';
import fc from 'fast-check';
import { bigint, BindWith, int, record } from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { bind, formBody, FUZZ, jsonBody, query } from '../support/bind.js';

enum Colour {
  Red = 'red',
  Blue = 'blue',
}

class Part {
  @IsInt() id!: number;
  @IsOptional() @IsString() label?: string;
  @IsOptional() @IsNumber() weight?: number;
  @IsOptional() @IsBoolean() spare?: boolean;
  @IsOptional() @IsDate() made?: Date;
  @IsOptional() @IsEnum(Colour) colour?: Colour;
  @BindWith(bigint()) serial?: bigint;
  @IsOptional() @IsString({ each: true }) tags?: string[];
  @BindWith(record(int())) stock?: Record<string, number>;
  @IsOptional() @Type(() => Part) main?: Part;
  @IsOptional() @Type(() => Part) parts?: Part[];
}

// Text has no way to write a blank string or an empty list, nor a `]` in a key.
const text = fc
  .string({ unit: 'binary', minLength: 1, maxLength: 12 })
  .filter((value) => value.trim() !== '');
const { part } = fc.letrec((self) => ({
  child: fc.oneof({ maxDepth: 2, depthIdentifier: 'part' }, fc.record({ id: fc.integer() }), self('part')),
  part: fc.record(
    {
      id: fc.maxSafeInteger(),
      label: text,
      weight: fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => !Object.is(value, -0)),
      spare: fc.boolean(),
      made: fc.date({ noInvalidDate: true, min: new Date('0001-01-01'), max: new Date('9999-12-31') }),
      colour: fc.constantFrom(Colour.Red, Colour.Blue),
      serial: fc.bigInt(),
      tags: fc.array(text, { minLength: 1, maxLength: 12 }),
      stock: fc.dictionary(
        text.filter((key) => !key.includes(']') && key !== '__proto__'),
        fc.integer(),
        { minKeys: 1, maxKeys: 3 },
      ),
      main: self('child'),
      parts: fc.array(self('child'), { minLength: 1, maxLength: 3 }),
    },
    { requiredKeys: ['id'] },
  ),
}));

function pairs(value: any, key: string, join: (key: string, name: string) => string): [string, string][] {
  if (typeof value !== 'object' || value instanceof Date) {
    return [[key, value instanceof Date ? value.toISOString() : String(value)]];
  }
  const bracketed = Array.isArray(value) || /stock\]?$/.test(key);
  return Object.entries(value).flatMap(([name, member]) =>
    pairs(member, bracketed ? `${key}[${name}]` : key ? join(key, name) : name, join),
  );
}

it('a model written as JSON, as dotted keys and as bracketed keys binds back equal from each', async () => {
  await fc.assert(
    fc.asyncProperty(part, async (value) => {
      const asJson = JSON.parse(
        JSON.stringify(value, (_key, member) => (typeof member === 'bigint' ? String(member) : member)),
      );
      const dotted = new URLSearchParams(pairs(value, '', (key, name) => `${key}.${name}`));
      const bracketed = new URLSearchParams(pairs(value, '', (key, name) => `${key}[${name}]`).reverse());
      for (const request of [jsonBody(asJson), query(`${dotted}`), formBody(`${bracketed}`)]) {
        expect(await bind(request, Part)).toEqual(value);
      }
    }),
    FUZZ,
  );
});
