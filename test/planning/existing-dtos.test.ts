import { Body, Controller, Post, ValidationPipe } from '@nestjs/common';
import * as mappedTypes from '@nestjs/mapped-types';
import * as swagger from '@nestjs/swagger';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsDateString,
  IsEnum,
  IsIn,
  IsInt,
  IsNumberString,
  IsOptional,
  IsString,
  IsUUID,
  Min,
  ValidateNested,
} from 'class-validator';
import {
  BindAlias,
  BindNever,
  BindRequired,
  BindWith,
  commaSeparated,
  FromBody,
  FromQuery,
  FromRequest,
  int,
  type BinderLike,
} from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { asJson, onBothAdapters } from '../support/app.js';
import { bind, jsonBody, query, refused } from '../support/bind.js';

enum Order {
  Asc = 'asc',
  Desc = 'desc',
}
class Tag {
  @IsInt() @Min(1) id!: number;
}

describe('inference', () => {
  class Inferred {
    @IsOptional() @IsInt() union?: number | null;
    @IsOptional() @IsEnum(Order, { each: true }) orders?: Order[];
    @IsOptional() @IsIn([10, 20]) size?: 10 | 20;
    @IsOptional() @IsNumberString() digits?: number;
    @IsOptional() @IsDateString() since?: Date;
    @IsOptional() @IsUUID('all', { each: true }) ids?: string[];
    @IsOptional() @Type(() => Number) @IsInt() coerced?: number;
    @IsOptional() @Type(() => Tag) byName?: Map<string, Tag>;
    @IsOptional() @IsInt({ each: true }) unique?: Set<number>;
    @FromRequest() flag = false;
    @FromRequest() words = ['none'];
  }
  const id = '0f8fad5b-d9cb-469f-a165-70867728950e';

  it.each([
    [query('union=1&orders=ASC,desc&size=20'), { union: 1, orders: ['asc', 'desc'], size: 20 }],
    [
      query('digits=007&since=2021-04-01T10:00:00+01:00'),
      { digits: '007', since: '2021-04-01T10:00:00+01:00' },
    ],
    [query(`ids=${id},${id}&flag=on&words=1`), { ids: [id, id], flag: true, words: ['1'] }],
    [query('byName[A].id=1&unique=1,1'), { byName: new Map([['A', { id: 1 }]]), unique: new Set([1]) }],
    [jsonBody({ coerced: '5' }), { coerced: 5 }],
  ])('reads types from rules, @Type and initial values (%#)', async (request, expected) => {
    expect(await bind(request, Inferred)).toEqual({ flag: false, words: ['none'], ...expected });
  });

  it('still refuses what does not fit', async () => {
    expect(await bind(query('union=1.5&size=15&coerced=x'), Inferred)).toEqual(
      refused('union invalid_value', 'size isIn', 'coerced invalid_value'),
    );
  });
});

describe('class-transformer', () => {
  class Cat {
    @IsInt() lives!: number;
  }
  class Dog {
    @IsBoolean() good!: boolean;
  }
  const pets = {
    discriminator: {
      property: 'kind',
      subTypes: [
        { name: 'cat', value: Cat },
        { name: 'dog', value: Dog },
      ],
    },
  };
  class Legacy {
    @Expose({ name: 'per_page' }) @IsOptional() @IsInt() size?: number;
    @Exclude() @IsOptional() @IsString() hidden?: string;
    @Exclude({ toPlainOnly: true }) @IsOptional() @IsString() password?: string;
    @Transform(({ value }) => value.split('|')) @IsOptional() @IsArray() parts?: string[];
    @Transform(({ value }) => value === 'y') @IsOptional() @IsBoolean() yes?: boolean;
    @Transform(({ obj, key }) => obj[key] === 'y') @IsOptional() @IsBoolean() byKey?: boolean;
    @Type(() => Number) @Transform(({ value }) => Math.min(value, 50)) @IsOptional() @IsInt() capped?: number;
    @BindWith(commaSeparated(int())) @Transform(({ value }) => value.reverse()) reversed?: number[];
    @Type(() => Tag)
    @Transform(({ value }) => (typeof value === 'string' ? JSON.parse(value) : value))
    @ValidateNested()
    tag?: Tag;
    @Type(() => Object, pets) @IsOptional() pets?: (Cat | Dog)[];
  }

  it.each([
    ['renames and hides', query('per_page=5&size=6&hidden=a&password=b'), { size: 5, password: 'b' }],
    [
      'gives @Transform the text as sent',
      query('parts=a|b&yes=y&BY_KEY=y'),
      { parts: ['a', 'b'], yes: true, byKey: true },
    ],
    ['converts by @Type first', query('capped=70'), { capped: 50 }],
    ['gives it the bound value under an explicit binder', query('reversed=1,2'), { reversed: [2, 1] }],
    ['does not call it for a blank', query('parts='), {}],
    ['makes a throwing transform a 400', jsonBody({ parts: 5 }), refused('parts invalid_value')],
    ['validates the model that a transform returns', query('tag.id=0'), refused('tag.id min')],
    ['binds the plain object that one parses', query('tag={"id":1,"admin":true}'), { tag: { id: 1 } }],
    [
      'follows a discriminator',
      jsonBody({ pets: [{ kind: 'dog', good: true, lives: 9 }, { kind: 'cat' }] }),
      refused('pets[1].lives required'),
    ],
  ])('%s', async (_behaviour, request, expected) => expect(await bind(request, Legacy)).toEqual(expected));

  it('binds only exposed properties of an excluded class, and computes those', async () => {
    @Exclude()
    class Person {
      @IsString() first!: string;
      @Expose() @Transform(({ obj }) => `${obj.first} ${obj.last}`) @IsString() name!: string;
    }
    expect(await bind(query('first=Ann&last=Lee'), Person)).toEqual({ name: 'Ann Lee' });
  });
});

describe.each([
  ['@nestjs/mapped-types', mappedTypes],
  ['@nestjs/swagger', swagger as any],
])('the mapped types of %s', (_name, { PartialType, PickType, OmitType, IntersectionType }) => {
  class Base {
    @Transform(({ value }) => `${value}!`) @IsOptional() @IsString() note?: string;
    @BindAlias('r') @IsOptional() @IsString() role?: string;
  }
  class Account extends Base {
    @BindAlias('nick') @BindRequired() name!: string;
    @BindNever() @IsOptional() @IsBoolean() admin?: boolean;
    @BindNever() override role?: string = undefined;
    @BindWith(commaSeparated(int())) ids?: number[];
  }
  class Stricter extends PartialType(Account) {
    @BindRequired() name!: string;
  }
  const ALL = query('nick=a&admin=1&role=x&ids=1,2&note=n&id=3');
  const account = { name: 'a', ids: [1, 2], note: 'n!' };

  it.each<[string, BinderLike, object, unknown]>([
    ['PartialType', PartialType(Account), account, {}],
    ['PickType', PickType(Account, ['name', 'admin']), { name: 'a' }, refused('name required')],
    ['OmitType', OmitType(Account, ['ids']), { name: 'a', note: 'n!' }, refused('name required')],
    [
      'IntersectionType',
      IntersectionType(Account, PartialType(Tag)),
      { ...account, id: 3 },
      refused('name required'),
    ],
    ['a pick of a partial', PickType(PartialType(Account), ['name']), { name: 'a' }, {}],
    [
      'an intersection with a partial',
      IntersectionType(PartialType(Account), Tag),
      { ...account, id: 3 },
      refused('id required'),
    ],
    [
      'an intersection that inherits twice',
      IntersectionType(Account, Base),
      account,
      refused('name required'),
    ],
    ['a subclass that requires again', Stricter, account, refused('name required')],
  ])('%s keeps the declarations', async (_type, model, whenSent, whenEmpty) => {
    expect(await bind(ALL, model)).toEqual(whenSent);
    expect(await bind(query(''), model)).toEqual(whenEmpty);
  });
});

it('a class factory makes models of its own', async () => {
  function Page(item: new () => object) {
    class Paged {
      @Type(() => item) @IsArray() items!: object[];
    }
    return Paged;
  }
  class Word {
    @IsString() id!: string;
  }
  expect(await bind(query('items[0].id=1'), Page(Tag))).toEqual({ items: [{ id: 1 }] });
  expect(await bind(query('items[0].id=1'), Page(Word))).toEqual({ items: [{ id: '1' }] });
});

class Article {
  @Expose({ name: 'tag_list' })
  @Transform(({ value }) => value?.split(','))
  @IsOptional()
  @IsString({ each: true })
  tags?: string[];
  @BindAlias('n') count?: number;
}

@Controller()
class Routes {
  @Post('ours') ours(@FromBody() post: Article, @FromQuery('n') n?: number) {
    return { post, n };
  }
  @Post('stock') stock(@Body() post: Article) {
    return post;
  }
}

const pipe = new ValidationPipe({
  transform: true,
  whitelist: true,
  forbidNonWhitelisted: true,
  validateCustomDecorators: true,
  transformOptions: { enableImplicitConversion: true },
});

onBothAdapters(
  'a global ValidationPipe',
  { controllers: [Routes], setup: (app) => app.useGlobalPipes(pipe) },
  (app) => {
    app.answers([
      [
        'leaves a bound model alone',
        'POST /ours',
        { post: { tags: ['a', 'b'], count: 1 } },
        asJson({ tag_list: 'a,b', n: 1, other: 2 }),
      ],
      [
        'is not opened up by our decorators',
        'POST /stock',
        { status: 400, errors: [] },
        asJson({ count: 1 }),
      ],
    ]);
  },
);
