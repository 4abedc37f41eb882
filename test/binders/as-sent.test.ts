import { Controller, Get, Post } from '@nestjs/common';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsArray, IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';
import {
  asSent,
  BindAlias,
  BindNever,
  colonSuffixed,
  BindWith,
  FromBody,
  FromHeader,
  FromQuery,
  int,
  list,
  map,
  ModelBinder,
  record,
  RejectUnknownKeys,
} from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { asForm, asJson, onBothAdapters, rejected } from '../support/app.js';
import { bind, bindJson, jsonBody, query, refused } from '../support/bind.js';

class Point {
  @IsInt() x!: number;
}
const nested = (levels: number): object => (levels === 0 ? {} : { a: nested(levels - 1) });

describe('asSent()', () => {
  it.each([[{ a: [1, { b: null }] }], ['text'], [0], [null], [nested(255)]])(
    'gives JSON as it came (%#)',
    async (value) => {
      expect(await bindJson(asSent(), value)).toEqual(value);
      expect(await bindJson(list(asSent()), [value, 1])).toEqual([value, 1]);
    },
  );

  it('gives text, lists and objects from keys', async () => {
    expect(await bind(query('v.a=1&v[b][]=2&v.b[]=3'), asSent(), { name: 'v' })).toEqual({
      a: '1',
      b: ['2', '3'],
    });
  });

  it("is 256 levels deep, or as deep as the app's maxDepth", async () => {
    expect(await bindJson(asSent(), nested(256))).toEqual(refused('v limit_exceeded'));
    expect(
      await bind(jsonBody(nested(40)), asSent(), { from: 'body' }, { limits: { maxDepth: 32 } }),
    ).toEqual(refused(' limit_exceeded'));
  });
});

it.each([
  [record(String), '', {}],
  [record(String), 'a=', {}],
  [map(String, int()), '', new Map()],
  [asSent(), '', {}],
])('all of an empty query is an empty object (%#)', async (binder, text, expected) => {
  expect(await bind(query(text), binder, { from: 'query' })).toEqual(expected);
  expect(await bind(query(text), binder, { from: 'query', required: true })).toEqual(refused(' required'));
});

describe('a property', () => {
  class Loose {
    @IsOptional() @IsArray() pins?: { x: number }[];
    @IsOptional() @ValidateNested({ each: true }) @Type((_help) => Point) grid?: Point[][];
    @IsOptional() @IsString({ each: true }) regions?: string | string[];
    @IsOptional() @IsArray() @IsString({ each: true }) strict?: string[] | null;
  }

  it.each([
    ['with no type binds as sent', jsonBody({ pins: [{ x: 'a' }, null] }), { pins: [{ x: 'a' }, null] }],
    ['and has its own rules', jsonBody({ pins: 5 }), refused('pins isArray')],
    [
      'takes lists of lists',
      jsonBody({ grid: [[{ x: 1, y: 2 }], [], [[{ x: 2 }]]] }),
      { grid: [[{ x: 1 }], [], [[{ x: 2 }]]] },
    ],
    ['from keys too', query('grid[0][0].x=1&grid[1][0][x]=2'), { grid: [[{ x: 1 }], [{ x: 2 }]] }],
    [
      'and names an error in one',
      jsonBody({ grid: [[{ x: 1 }, { x: 'a' }]] }),
      refused('grid[0][1].x invalid_value'),
    ],
    ['that may be one value or many takes one', jsonBody({ regions: 'north' }), { regions: ['north'] }],
    ['unless it has @IsArray', jsonBody({ strict: 'north' }), refused('strict invalid_value')],
  ])('%s', async (_behaviour, request, expected) =>
    expect(await bind(request, Loose, {}, { warnings: 'off' })).toEqual(expected),
  );

  it('takes lists of lists only to maxDepth', async () => {
    const grid = JSON.parse('['.repeat(5000) + ']'.repeat(5000));
    expect(await bind(jsonBody({ grid }), Loose, {}, { warnings: 'off' })).toEqual(
      refused(expect.stringContaining('limit_exceeded')),
    );
  });
});

class Bare {
  note?: string;
}
class Loans {
  borrower?: string;
  @Type(() => Number) page?: number;
  @Transform(({ value }) => value.trim()) title?: string;
  @Expose({ name: 'per_page' }) @BindAlias('n') @IsOptional() @IsInt() limit?: number;
  @BindWith(colonSuffixed(int())) due?: object;
  @IsOptional() @Type(() => Point) at?: Point;
  @IsOptional() @ValidateNested() @Type(() => Bare) bare?: Bare;
  @BindNever() isApproved?: boolean;
  @Exclude() secret?: string;
  @FromHeader('x-tenant') tenant?: string;
  @Exclude() readonly helper = () => 1;
  set owner(_owner: string) {
    throw new Error('a setter was called');
  }
  total() {
    return 1;
  }
}

@Controller()
class Routes {
  @Get('loans') find(@FromQuery() loans: Loans) {
    return loans;
  }
  @Post('loans') save(@FromBody() loans: Loans) {
    return [loans, loans.total(), loans.helper(), loans.constructor.name];
  }
  @Post('bare') bare(@FromBody() bare: Bare) {
    return bare;
  }
  @Post('ignored') ignored(@FromBody({ unknownKeys: 'ignore' }) point: Point) {
    return point;
  }
  @Post('rejected') rejected(@FromBody({ unknownKeys: 'reject' }) point: Point) {
    return point;
  }
  @Post('strict') @RejectUnknownKeys() strict(
    @FromBody() point: Point,
    @FromQuery({ unknownKeys: 'keep' }) bare: Bare,
  ) {
    return { ...point, ...bare };
  }
  @Post('included') included(@FromBody({ include: ['x'] }) point: Point) {
    return point;
  }
}

const untouched = (loans: object) => [loans, 1, 1, 'Loans'];
const CLOSED = 'isApproved is_approved secret tenant limit helper owner total constructor toString'.split(
  ' ',
);

onBothAdapters("unknownKeys: 'keep'", { controllers: [Routes], options: { unknownKeys: 'keep' } }, (app) =>
  app.answers([
    [
      'copies keys as sent',
      'GET /loans?borrower=kim&other=&tags=a&tags=b&f[a]=1',
      { borrower: 'kim', other: '', tags: ['a', 'b'], f: { a: '1' } },
    ],
    ['follows @Type and @Transform with no rule', 'GET /loans?page=2&title=+a', { page: 2, title: 'a' }],
    ['does not copy what a property has read', 'GET /loans?N=1&due:gte=2', { limit: 1, due: { gte: 2 } }],
    [
      'holds at every level',
      'POST /loans',
      untouched({ at: { x: 1, y: [2] }, bare: { z: 3 } }),
      asJson({ at: { x: 1, y: [2] }, bare: { z: 3 } }),
    ],
    [
      'leaves closed properties, methods and accessors alone',
      'POST /loans',
      untouched({}),
      asJson(Object.fromEntries(CLOSED.map((key) => [key, 'x']))),
    ],
    ['in a query too', `GET /loans?${[...CLOSED, '__proto__[a]'].join('=x&')}=x`, {}],
    ['lets a class with no rules start', 'POST /bare', { note: 'n', more: '1' }, asForm('note=n&more=1')],
    ['yields to a parameter that ignores', 'POST /ignored', { x: 1 }, asJson({ x: 1, y: 2 })],
    ['or rejects', 'POST /rejected?other=1', rejected('y unknown_key'), asJson({ x: 1, y: 2 })],
    ['and to @RejectUnknownKeys', 'POST /strict?other=1', rejected('y unknown_key'), asJson({ x: 1, y: 2 })],
    ['which yields to a parameter', 'POST /strict?other=1', { x: 1, other: '1' }, asJson({ x: 1 })],
    ['and to include', 'POST /included', { x: 1 }, asJson({ x: 1, y: 2 })],
  ]),
);

it('no key is kept on an instance that is updated', async () => {
  const stored = Object.assign(new Point(), { x: 1, ownerId: 7 });
  await new ModelBinder({ unknownKeys: 'keep' }).update(jsonBody({ x: 2, ownerId: 8 }), stored);
  expect({ ...stored }).toEqual({ x: 2, ownerId: 7 });
});

it.each([undefined, 'keep'] as const)(
  'keeps closed what a class with no rules closes, with unknownKeys %s',
  async (unknownKeys) => {
    class Profile {
      @Exclude() isAdmin?: boolean;
      @BindNever() ownerId?: number;
    }
    class Member {
      @IsOptional() @Type(() => Profile) profile?: Profile;
      @IsOptional() former?: Profile;
    }
    const sent = { isAdmin: true, ownerId: 1, name: 'Jo' };
    const request = jsonBody({ profile: sent, former: sent });
    expect(await bind(request, Member, {}, { unknownKeys, warnings: 'off' })).toEqual({
      profile: { name: 'Jo' },
      former: { name: 'Jo' },
    });
  },
);
