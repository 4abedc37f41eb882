import { Type } from 'class-transformer';
import {
  ArrayMinSize,
  getMetadataStorage,
  IsDefined,
  IsEmail,
  IsInt,
  IsNotEmpty,
  IsOptional,
  IsString,
  Max,
  MaxLength,
  Min,
  ValidateBy,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import { FromRequest, int, json, list, record, type ParamValidator } from 'nestjs-param-binding';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { bind, jsonBody, messages, query, refused } from '../support/bind.js';

describe("a model's rules", () => {
  class Line {
    @IsInt() @Min(1) qty: number = 0;
  }
  class Order {
    @IsEmail() @MaxLength(50) @IsNotEmpty({ message: 'Tell us your $property' }) email!: string;
    @IsOptional() @IsInt({ message: '$value is no $property' }) age?: number;
    @IsOptional() @IsInt({ each: true }) @ArrayMinSize(2) ids?: number[];
    @IsOptional() @Type(() => Line) lines?: Line[];
    @IsOptional() @MaxLength(1, { message: '$value is too long for $property' }) code?: string;
  }
  const valid = 'email=a@b.co';

  it.each([
    ["give an absent value one error, in @IsNotEmpty's words", '', ['Tell us your email']],
    ["give a failed conversion one error, in its type rule's words", `${valid}&age=old`, ['old is no age']],
    ['skip a list whose item failed', `${valid}&ids=1,x`, ['ids[1] must be an integer']],
    ['name the whole key', `${valid}&Lines[3].qty=0`, ['Lines[3].qty must not be less than 1']],
    [
      "keep a client's dollar signs as text",
      `${valid}&code=$property$%26`,
      ['$property$& is too long for code'],
    ],
  ])('%s', async (_behaviour, text, expected) =>
    expect(await messages(query(text), Order)).toEqual(expected),
  );

  it('do not hand a missing value to a custom rule once a built-in one has refused it', async () => {
    class Named {
      @IsDefined()
      @ValidateBy({ name: 'short', validator: { validate: (value) => value.length < 3 } })
      name!: string;
    }
    expect(await bind(query(''), Named)).toEqual(refused('name required'));
  });

  it('refuse a lone surrogate, on which isEmail throws', async () => {
    expect(await bind(jsonBody({ email: '\ud800@example.com' }), Order)).toEqual(refused('email isEmail'));
  });

  it('treat @ValidateNested as validate() does', async () => {
    class Holder {
      @ValidateNested() first?: Line;
      @ValidateNested() second: Line = new Line();
    }
    expect(await bind(jsonBody({ first: null }), Holder)).toEqual(
      refused('first required', 'second.qty min'),
    );
  });

  it('let @ValidateIf decide for the models beneath it, once its siblings are bound', async () => {
    class Shipment {
      @ValidateIf(({ ship }: Shipment) => ship) @Type(() => Line) @ArrayMinSize(2) lines?: Line[];
      @FromRequest() ship: boolean = false;
    }
    expect(await bind(query('lines[4].QTY=0'), Shipment)).toEqual({ ship: false, lines: [{ qty: 0 }] });
    expect(await bind(query('lines[4].QTY=0&ship'), Shipment)).toEqual(
      refused('lines arrayMinSize', 'lines[4].QTY min'),
    );
    expect(await bind(query('lines[4].qty=x'), Shipment)).toEqual(refused('lines[4].qty invalid_value'));
  });

  it('bind only the properties of the groups in use, at every level', async () => {
    class Inner {
      @Min(5, { groups: ['create'] }) size?: number;
    }
    class Outer {
      @IsString({ groups: ['admin'] }) role?: string;
      @IsOptional({ always: true }) inner?: Inner;
    }
    expect(await bind(query('role=root&inner.size=5'), Outer, { groups: ['create'] })).toEqual({
      inner: { size: 5 },
    });
    expect(await bind(query('inner.size=1'), Outer, { groups: ['create'] })).toEqual(
      refused('inner.size min'),
    );
  });
});

describe('validate', () => {
  const failing = (code: string, more: Partial<ParamValidator> = {}): ParamValidator => ({
    code,
    validate: async () => `${code} failed`,
    ...more,
  });
  const schema = z.object({ tags: z.array(z.string().min(2)) });

  it.each<[string, any, string, object, unknown]>([
    ['runs decorators', int(), 'v=10', { validate: [Min(1), Max(9)] }, refused('v max')],
    [
      'runs them on each item',
      list(int()),
      'v=1,0',
      { validate: [Min(1, { each: true })] },
      refused('v min'),
    ],
    ['is skipped for an absent value', list(int()), '', { validate: [ArrayMinSize(1)] }, []],
    ['and for a default', int(), '', { validate: [Min(1)], default: 0 }, 0],
    [
      "takes a zod schema's output",
      String,
      'v=ab',
      { validate: [z.string().toUpperCase(), MaxLength(2)] },
      'AB',
    ],
    [
      "takes a valibot schema's output",
      String,
      'v=ab',
      {
        validate: [
          v.pipe(
            v.string(),
            v.transform((text) => text.length),
          ),
        ],
      },
      2,
    ],
    [
      "puts an issue's path in the key",
      json(record(list(String))),
      'v={"tags":["ab","c"]}',
      { validate: [schema] },
      refused('v.tags[1] schema_violation'),
    ],
    ['stops at the first failure', int(), 'v=1', { validate: [failing('a'), failing('b')] }, refused('v a')],
    [
      'goes by order, and on if asked to',
      int(),
      'v=1',
      {
        validate: [failing('c', { order: 1 }), Min(2), failing('a', { order: -1, continueValidation: true })],
      },
      refused('v a', 'v min'),
    ],
    [
      'has a default code',
      int(),
      'v=1',
      { validate: [{ validate: () => 'No' }] },
      refused('v invalid_value'),
    ],
  ])('%s', async (_behaviour, binder, text, options, expected) =>
    expect(await bind(query(text), binder, { name: 'v', ...options })).toEqual(expected),
  );

  it('sees the whole model on a property, and may replace its value', async () => {
    const afterStart: ParamValidator<number> = {
      validate: (end, { model }) => (end > (model as Range).start ? undefined : 'Too early'),
    };
    class Range {
      @FromRequest({ validate: [afterStart, z.number().transform(String)] }) end!: number;
      @IsInt() start!: number;
    }
    expect(await bind(query('start=1&end=2'), Range)).toEqual({ start: 1, end: '2' });
    expect(await messages(query('start=3&end=2'), Range)).toEqual(['Too early']);
  });

  it('waits until a model has all of its values, but not until they are all valid', async () => {
    class Named {
      @MaxLength(1) name!: string;
    }
    const options = { validate: [{ code: 'whole', validate: ({ name }: Named) => name.toUpperCase() }] };
    expect(await bind(jsonBody({ name: 1 }), Named, options)).toEqual(refused('name invalid_value'));
    expect(await bind(jsonBody({ name: 'ab' }), Named, options)).toEqual(refused(' whole', 'name maxLength'));
  });

  it('lets a schema describe a value that has no class', async () => {
    class Holder {
      @FromRequest({ validate: [schema] }) filter?: z.infer<typeof schema>;
    }
    expect(await bind(jsonBody({ filter: { tags: ['ab'], other: 1 } }), Holder)).toEqual({
      filter: { tags: ['ab'] },
    });
  });

  it("leaves nothing in class-validator's storage", async () => {
    const storage = getMetadataStorage() as any;
    const sizes = () => [storage.validationMetadatas.size, storage.constraintMetadatas.size];
    await bind(query('v=1'), int(), { name: 'v', validate: [Min(1)] });
    const before = sizes();
    await bind(query('v=1'), int(), { name: 'v', validate: [Min(1)] });
    expect(sizes()).toEqual(before);
  });
});

describe('required', () => {
  it.each<[string, any, object, unknown, unknown]>([
    ['0 is present', int(), query('v=0'), true, 0],
    ['false is present', Boolean, query('v=false'), true, false],
    ['null is missing', int(), jsonBody({ v: null }), true, refused('v required')],
    ['a blank JSON string is missing', String, jsonBody({ v: ' ' }), true, refused('v required')],
    ['an empty JSON array is missing', list(int()), jsonBody({ v: [] }), true, refused('v required')],
    [
      'a sentinel is missing',
      Date,
      query('v=1970-01-01'),
      { missingValue: new Date(0) },
      refused('v required'),
    ],
    [
      'a test may say so',
      int(),
      query('v=-3'),
      { missingValue: (n: number) => n < 0 },
      refused('v required'),
    ],
  ])('%s', async (_behaviour, binder, request, required, expected) =>
    expect(await bind(request, binder, { name: 'v', required } as any)).toEqual(expected),
  );
});

it('a rule sees the fields that were not sent', async () => {
  const seen: string[][] = [];
  const validate = (_value: unknown, args: any) => seen.push(Object.keys(args.object)) > 0;
  class Span {
    @ValidateBy({ name: 'looks', validator: { validate } }) @IsInt() from!: number;
    @IsOptional() @IsInt() to?: number;
  }
  for (const from of [1, 2]) await bind(jsonBody({ from }), Span);
  expect(seen).toEqual([Object.keys(new Span()), Object.keys(new Span())]);
});

it('a model may have a static method called name', async () => {
  class Named {
    @Min(1) @IsInt() n!: number;
  }
  Object.defineProperty(Named, 'name', { value: () => 'named' });
  expect(await bind(jsonBody({ n: 0 }), Named)).toEqual(refused('n min'));
});
