// Generated DTOs in the styles of real apps, against the real ValidationPipe.
import { readFileSync } from 'node:fs';
import { parse, stringify } from 'node:querystring';
import { ValidationPipe } from '@nestjs/common';
import { Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import fc from 'fast-check';
import { ModelBinder, patchOf } from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { bind, FUZZ, jsonBody, query, refused } from '../support/bind.js';

enum Status {
  Open = 'open',
  Full = 'full',
}
class Tag {
  @cv.IsInt({ always: true }) @cv.Min(1, { always: true }) id!: number;
}
class Bare {
  note?: string;
}
const UUID = '123e4567-e89b-42d3-a456-426614174000';

/** The type that the compiler records, the decorators, and values that are meant. */
type Style = [type: unknown, decorators: () => PropertyDecorator[], values: unknown[]];
const STYLES: Record<string, Style> = {
  string: [String, () => [cv.IsString(), cv.MaxLength(8)], ['a', ' a b ']],
  notEmpty: [String, () => [cv.IsNotEmpty()], ['1234']],
  defined: [String, () => [cv.IsDefined()], ['a']],
  boolean: [Boolean, () => [cv.IsBoolean()], [true, false]],
  number: [Number, () => [cv.IsNumber(), cv.Min(0)], [0, 1.5]],
  coerced: [Number, () => [Type(() => Number), cv.IsInt()], [1, '2']],
  date: [Date, () => [Type(() => Date), cv.IsDate()], ['2021-04-01T10:00:00Z']],
  dateString: [String, () => [cv.IsDateString()], ['2021-04-01']],
  uuid: [String, () => [cv.IsUUID()], [UUID, UUID.toUpperCase()]],
  email: [String, () => [cv.IsEmail()], ['a@b.co']],
  url: [String, () => [cv.IsUrl()], ['https://b.co/a,b']],
  among: [Object, () => [cv.IsIn(['a', 1, true])], ['a', 1, true]],
  enum: [String, () => [cv.IsEnum(Status)], ['open']],
  swcEnum: [Status, () => [cv.IsNotEmpty()], ['open']],
  trimmed: [String, () => [Transform(({ value }) => value?.trim?.() ?? value), cv.IsString()], [' a ']],
  defaulted: [Number, () => [Transform(({ value }) => Number(value) || 20), cv.IsInt()], [5, '5']],
  conditional: [Number, () => [cv.ValidateIf((_, value) => !!value), cv.IsNumber()], [1, 0]],
  strings: [Array, () => [cv.IsArray(), cv.IsString({ each: true })], [['a', 'b,c'], []]],
  eachOnly: [Array, () => [cv.IsString({ each: true })], [['a', 'b']]],
  oneOrMany: [Object, () => [cv.IsString({ each: true })], [['a', 'b']]],
  interfaces: [Array, () => [cv.IsArray()], [[{ x: 1 }, null], []]],
  union: [Object, () => [cv.IsNotEmpty()], ['a', 1, { x: 1 }]],
  object: [Object, () => [cv.IsObject()], [{ x: { y: [1] } }, {}]],
  bareClass: [Bare, () => [cv.IsNotEmpty()], [{ note: 'n', other: 1 }]],
  nested: [Tag, () => [cv.ValidateNested(), Type(() => Tag)], [{ id: 1 }, { id: 1, other: 2 }]],
  nestedList: [
    Array,
    () => [cv.ValidateNested({ each: true }), Type(() => Tag)],
    [[{ id: 1, other: 2 }], [[{ id: 1 }]]],
  ],
  unvalidated: [Tag, () => [cv.IsObject()], [{ id: 1 }]],
  noRule: [String, () => [], ['a', 5]],
  onlyType: [Number, () => [Type(() => Number)], [1, '2']],
};
const NEAR_MISSES = [
  '',
  ' ',
  'a',
  '1',
  1234,
  0,
  true,
  null,
  [],
  ['a'],
  [null],
  {},
  { id: 0 },
  { id: 1, other: 2 },
];

interface Sent {
  style: string;
  type: unknown;
  value: any;
  syntax: 'json' | 'query';
  isMeant: boolean;
  /** The property has `@Expose`, and its rules are in the active group. */
  isMarked: boolean;
  options: PipeOptions;
}

type PipeOptions = Record<(typeof OPTIONS)[number], boolean>;
const OPTIONS = [
  'whitelist',
  'forbidNonWhitelisted',
  'noTransform',
  'enableImplicitConversion',
  'excludeExtraneousValues',
  'groups',
  'skipMissingProperties',
] as const;
const pipeOptions = fc.record(
  Object.fromEntries(OPTIONS.map((name) => [name, fc.nat(name === 'whitelist' ? 1 : 5).map((n) => n === 1)])),
) as fc.Arbitrary<PipeOptions>;

/** The pipe with these options, and the binding that the manual advises in its place. */
function contenders({
  noTransform,
  groups: hasGroups,
  enableImplicitConversion,
  excludeExtraneousValues,
  ...rest
}: PipeOptions) {
  const groups = hasGroups ? ['active'] : undefined;
  const transformOptions = { enableImplicitConversion, excludeExtraneousValues };
  const strips = rest.whitelist || excludeExtraneousValues;
  const unknownKeys =
    rest.whitelist && rest.forbidNonWhitelisted && !excludeExtraneousValues
      ? 'reject'
      : strips
        ? 'ignore'
        : 'keep';
  return {
    pipe: new ValidationPipe({ ...rest, groups, transform: !noTransform, transformOptions }),
    binder: new ModelBinder({ unknownKeys, warnings: 'off' }),
    groups,
  };
}

const SCALARS: unknown[] = [String, Number, Boolean, Date, Status];
const isScalar = (value: unknown) => typeof value !== 'object';
/** By the first cell of its row in the manual: the values that ValidationPipe takes, and we refuse or bind otherwise. */
const DIFFERENCES: Record<string, (sent: Sent) => boolean> = {
  'Blank text': ({ syntax, value }) =>
    syntax === 'query' && [value].flat().some((text) => text.trim() === ''),
  'A JSON value of another type than the declared one': ({ syntax, type, value, isMeant }) =>
    syntax === 'json' && SCALARS.includes(type) && value !== null && !isMeant,
  'A `@Type(() => Number)`, `Boolean` or `Date`': ({ style, isMeant }) =>
    ['coerced', 'date', 'onlyType'].includes(style) && !isMeant,
  'One value for an array': ({ style, value }) =>
    ['eachOnly', 'oneOrMany', 'nestedList'].includes(style) && !Array.isArray(value) && value !== null,
  'A list for one value': ({ type, value, style }) =>
    Array.isArray(value) && (SCALARS.includes(type) || style === 'nested'),
  'A nested model with no `@ValidateNested` or `@Type`': ({ style, value, isMeant }) =>
    style === 'unvalidated' && !isMeant && !isScalar(value),
  'Text for a typed property with no `@Type`': ({ syntax, style }) =>
    syntax === 'query' && style === 'conditional',
  'No `transform`': ({ options, style }) =>
    options.noTransform && ['trimmed', 'defaulted', 'coerced', 'onlyType'].includes(style),
  '`enableImplicitConversion`': ({ options, type, isMeant, syntax, style }) =>
    options.enableImplicitConversion &&
    (type === Object
      ? options.excludeExtraneousValues
      : !isMeant || style === 'interfaces' || (syntax === 'query' && type === Boolean)),
  '`excludeExtraneousValues`': ({ options, isMarked, style }) =>
    options.excludeExtraneousValues &&
    (!isMarked || ['nested', 'nestedList', 'unvalidated', 'bareClass', 'onlyType'].includes(style)),
  '`groups`': ({ options, isMarked }) => options.groups && !isMarked,
  '`skipMissingProperties`': ({ options, value, isMeant }) =>
    options.skipMissingProperties && (value == null || (!isMeant && !isScalar(value))),
};

const OPTION_ROWS = Object.keys(DIFFERENCES).slice(-5);

const property = fc
  .record({
    style: fc.constantFrom(...Object.keys(STYLES)),
    isOptional: fc.boolean(),
    isMarked: fc.constantFrom(true, true, false),
    pick: fc.nat(),
    sent: fc.constantFrom('meant', 'meant', 'meant', 'near', 'no'),
  })
  .map(({ style, isOptional, isMarked, pick, sent }) => {
    const values = sent === 'meant' ? STYLES[style][2] : NEAR_MISSES;
    return {
      style,
      isOptional,
      isMarked,
      isMeant: sent === 'meant',
      value: sent === 'no' ? undefined : values[pick % values.length],
    };
  });

it('every valid request binds as under ValidationPipe, but for the differences that the manual lists', async () => {
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(property, { minLength: 1, maxLength: 4 }),
      pipeOptions,
      fc.constantFrom('json', 'json', 'query' as const),
      async (properties, options, syntax) => {
        class Dto {
          @cv.IsOptional({ always: true }) @cv.IsString({ always: true }) anchor?: string;
        }
        properties.forEach(({ style, isOptional, isMarked }, at) => {
          const [type, decorators] = STYLES[style];
          const all = decorators();
          if (all.length > 0) Reflect.defineMetadata('design:type', type, Dto.prototype, `p${at}`);
          if (isOptional && !['noRule', 'onlyType'].includes(style)) all.push(cv.IsOptional());
          if (isMarked && options.excludeExtraneousValues && all.length > 0) all.push(Expose());
          for (const decorate of all) decorate(Dto.prototype, `p${at}`);
        });
        for (const rule of cv.getMetadataStorage().getTargetValidationMetadatas(Dto, '', false, false)) {
          if (properties[Number(rule.propertyName.slice(1))]?.isMarked) rule.groups = ['active'];
        }
        const given = {
          ...(!options.forbidNonWhitelisted && { other: 'x' }),
          ...Object.fromEntries(
            properties.flatMap(({ value }, at) => (value === undefined ? [] : [[`p${at}`, value]])),
          ),
        };
        const text = stringify(given);
        const data: any = syntax === 'json' ? given : { ...parse(text) };

        const { pipe, binder, groups } = contenders(options);
        const theirs = await pipe
          .transform(structuredClone(data), { type: 'body', metatype: Dto })
          .catch(() => undefined);
        const { value: ours, modelState } = await binder.bind(
          syntax === 'json' ? jsonBody(given) : query(text),
          Dto,
          { groups },
        );
        if (!theirs) return;

        const asData = (value: unknown) => JSON.stringify(value);
        expect((ours as any).other).toBe(theirs.other);
        properties.forEach(({ style, isMeant, isMarked }, at) => {
          const [name, value] = [`p${at}`, data[`p${at}`]];
          const sent = { style, type: STYLES[style][0], value, syntax, isMeant, isMarked, options } as Sent;
          const rows = Object.entries(DIFFERENCES).filter(
            ([row]) => value !== undefined || OPTION_ROWS.includes(row),
          );
          if (rows.some(([, applies]) => applies(sent))) return;
          compared++;
          const errors = modelState.errors.filter(({ key }) => key.startsWith(name));
          expect([errors, asData((ours as any)[name])], style).toEqual([[], asData(theirs[name])]);
        });
      },
    ),
    { ...FUZZ, numRuns: Math.min(FUZZ.numRuns * 7, 8000) },
  );
  expect(compared).toBeGreaterThan(1000);
}, 0);

it.each(Object.keys(DIFFERENCES))('the manual has the row "%s"', (row) => {
  expect(readFileSync('docs/from-validation-pipe.md', 'utf8')).toContain(`| ${row}`);
});

// Each of these is advice that would open a hole or lose requests, and that the manual warns against.
describe('an option that looks like ours', () => {
  class Item {
    @cv.IsString() name!: string;
    @cv.IsInt() stock: number = 0;
    @cv.IsOptional({ groups: ['admin'] }) @cv.IsInt({ groups: ['admin'] }) price?: number;
    @cv.IsOptional({ groups: ['user'] }) @cv.IsString({ groups: ['user'] }) note?: string;
  }
  const through = (options: object, body: object) =>
    new ValidationPipe(options).transform(body, { type: 'body', metatype: Item });

  it('skipMissingProperties takes null and fills in initial values, unlike patchOf', async () => {
    expect(await through({ skipMissingProperties: true, transform: true }, { name: null })).toEqual({
      name: null,
      stock: 0,
    });
    expect(await bind(jsonBody({ name: null }), patchOf(Item))).toEqual(refused('name required'));
  });
  it("forbidNonWhitelisted ignores the query of a POST, unlike the module's 'reject'", async () => {
    const request = { ...jsonBody({ name: 'a' }), url: '/?utm=1' };
    expect(await bind(request, Item, { from: 'body' }, { unknownKeys: 'reject' })).toEqual(
      refused('utm unknown_key'),
    );
    expect(await bind(request, Item, { from: 'body', unknownKeys: 'reject' })).toEqual({
      name: 'a',
      stock: 0,
    });
  });
  it('a pipe with no transform applies no initial values', async () => {
    expect(await through({}, { name: 'a' })).toEqual({ name: 'a' });
    expect(await bind(jsonBody({ name: 'a' }), Item)).toEqual({ name: 'a', stock: 0 });
  });
  it("a property outside the groups is kept by a pipe with no whitelist, but not by 'keep'", async () => {
    expect(await through({ groups: ['user'], transform: true }, { price: 1 })).toEqual({
      stock: 0,
      price: 1,
    });
    expect(await bind(jsonBody({ price: 1 }), Item, { groups: ['user'], unknownKeys: 'keep' })).toEqual({
      stock: 0,
    });
  });
});
