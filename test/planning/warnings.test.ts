import { Body, Controller, Get, Injectable, Module, Patch, Post, Query } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { ApiProperty, OmitType, PartialType } from '@nestjs/swagger';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import {
  Allow,
  IsArray,
  IsInt,
  IsNotEmpty,
  IsObject,
  IsOptional,
  IsString,
  ValidateNested,
} from 'class-validator';
import {
  asSent,
  BindNever,
  BindWith,
  date,
  decimal,
  FromBody,
  FromQuery,
  FromRoute,
  int,
  list,
  ModelBinder,
  record,
  uuid,
} from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { startupError, startupWarnings } from '../support/app.js';

function host(route: MethodDecorator, type: unknown, ...decorators: ParameterDecorator[]) {
  class Shop {
    find() {}
  }
  Reflect.defineMetadata('design:paramtypes', [type], Shop.prototype, 'find');
  for (const decorate of decorators) decorate(Shop.prototype, 'find', 0);
  route(Shop.prototype, 'find', Object.getOwnPropertyDescriptor(Shop.prototype, 'find')!);
  Controller()(Shop);
  return Shop;
}

function withProperty(type: unknown, ...decorators: PropertyDecorator[]) {
  class Basket {
    @IsString() name!: string;
  }
  Reflect.defineMetadata('design:type', type, Basket.prototype, 'extra');
  for (const decorate of decorators) decorate(Basket.prototype, 'extra');
  return host(Post(), Basket, FromBody());
}

class Bare {
  note?: string;
}
class Forgotten {
  @IsString() name!: string;
  borrower?: string;
  page = 1;
}
class Draft {
  @IsString() title!: string;
  @IsString() status: string = 'draft';
}
class Closed {
  @BindNever() @IsOptional() @IsString() role?: string;
}
class InRoute {
  @FromRoute() shopId?: number;
}
const same = ({ value }: any) => value;

describe('a warning', () => {
  it.each<[string, () => any, RegExp]>([
    [
      'a field with no rule',
      () => host(Post(), Forgotten, FromBody()),
      /Forgotten\.borrower: it has no rule, so it never binds/,
    ],
    [
      'only @Type',
      () =>
        withProperty(
          Number,
          Type(() => Number),
        ),
      /Basket\.extra: it has no rule/,
    ],
    ['only @Transform', () => withProperty(String, Transform(same)), /Basket\.extra: it has no rule/],
    ['only @Expose', () => withProperty(String, Expose()), /Basket\.extra: it has no rule/],
    ['only @ApiProperty', () => withProperty(String, ApiProperty()), /Basket\.extra: it has no rule/],
    [
      'an untyped array',
      () => withProperty(Array, IsArray()),
      /Basket\.extra: nothing tells its type.*asSent/,
    ],
    ['a union', () => withProperty(Object, IsNotEmpty()), /Basket\.extra: nothing tells/],
    ['a class with no rules', () => withProperty(Bare, IsOptional()), /Basket\.extra: nothing tells/],
    [
      'a binder of another type',
      () => host(Get(), String, BindWith(int(), 'id')),
      /gives number, but it is declared as string/,
    ],
    [
      'the same on a property',
      () => withProperty(Number, BindWith(decimal())),
      /Basket\.extra: its binder gives string/,
    ],
    ['a list for one value', () => host(Get(), Number, BindWith(list(int()), 'id')), /gives Array/],
    [
      'a name that the path lacks',
      () => host(Get(':id'), Number, FromRoute('userId')),
      /no parameter "userId"/,
    ],
    [
      "a property's too",
      () => host(Get(':id'), InRoute, FromQuery()),
      /InRoute\.shopId: its route has no parameter/,
    ],
    ['a body on GET', () => host(Get(), Draft, FromBody()), /Shop\.find\(\), parameter 1: the body of a GET/],
    ...['yyyy-mm-dd', 'YYYY-MM-DD', 'DD.MM.yyyy', 'yyyy-MM-dd HH:MM'].map(
      (format): [string, () => any, RegExp] => [
        format,
        () => host(Get(), Date, BindWith(date({ format }), 'on')),
        /date pattern ".*" cannot be meant/,
      ],
    ),
    [
      'a PartialType with initial values on PATCH',
      () => host(Patch(), PartialType(Draft), FromBody()),
      /\(status\).*patchOf/,
    ],
    ['a pick of one', () => host(Patch(), OmitType(PartialType(Draft), ['title']), FromBody()), /patchOf/],
    [
      'our decorators under @Body()',
      () => host(Post(), Closed, Body()),
      /Closed has binding decorators.*@FromBody/,
    ],
    ['or under @Query()', () => host(Get(), Closed, Query()), /@FromQuery/],
  ])('is logged, or thrown, or neither: %s', async (_doubt, declare, text) => {
    expect(await startupWarnings({ controllers: [declare()] })).toEqual([expect.stringMatching(text)]);
    expect(await startupError(() => ({ controllers: [declare()], options: { warnings: 'throw' } }))).toMatch(
      text,
    );
    expect(await startupWarnings({ controllers: [declare()], options: { warnings: 'off' } })).toEqual([]);
  });

  it.each<[string, () => any]>([
    ['@BindNever', () => withProperty(String, ApiProperty(), BindNever())],
    ['@Exclude', () => withProperty(String, ApiProperty(), Exclude())],
    ['a read-only property', () => withProperty(String, ApiProperty({ readOnly: true }))],
    ['a transform for responses', () => withProperty(String, Transform(same, { toPlainOnly: true }))],
    ['a property that is left out', () => host(Post(), Forgotten, FromBody({ exclude: ['borrower'] }))],
    ['kept keys', () => host(Post(), Forgotten, FromBody({ unknownKeys: 'keep' }))],
    ['@Allow', () => withProperty(Object, Allow())],
    ['@IsObject', () => withProperty(Bare, IsObject())],
    ['asSent()', () => withProperty(Array, IsArray(), BindWith(asSent()))],
    ['an enum as swc records it', () => withProperty({ A: 'a' }, IsOptional())],
    ['a binder that fits', () => host(Get(), String, BindWith(uuid(), 'id'))],
    ['a dictionary for a class', () => host(Get(), Bare, BindWith(record(String)))],
    [
      'a binder whose value a schema changes',
      () => host(Get(), String, BindWith(int(), { name: 'id', validate: [z.coerce.string()] })),
    ],
    ['a name in another spelling', () => host(Get(['all', ':user_id']), Number, FromRoute('userId'))],
    ['a named wildcard', () => host(Get('files/*rest'), String, FromRoute('rest'))],
    ...['dd-MMM-yyyy HH:mm', 'D T', "yyyy-MM-dd'T'HH:mm:ssZZ", "'Day' d 'of' MMMM yyyy", 'HH:mm'].map(
      (format): [string, () => any] => [format, () => host(Get(), Date, BindWith(date({ format }), 'on'))],
    ),
    ['a PartialType on POST', () => host(Post(), PartialType(Draft), FromBody())],
    ['a whole model on PATCH', () => host(Patch(), Draft, FromBody())],
    ['a plain DTO under @Body()', () => host(Post(), Forgotten, Body())],
  ])('is not logged for %s', async (_case, declare) => {
    expect(await startupWarnings({ controllers: [declare()] })).toEqual([]);
  });

  it('minds RouterModule, the global prefix, and other routes of the same model', async () => {
    @Controller()
    class Nested {
      @Get() find(@FromRoute('tenant') _tenant: string, @FromQuery() _model: InRoute) {}
    }
    @Module({ controllers: [Nested] })
    class Shops {}
    const imports = [Shops, RouterModule.register([{ path: 'shops/:shopId', module: Shops }])];
    const controllers = [host(Get(), InRoute, FromQuery())];
    expect(
      await startupWarnings({ imports, controllers, setup: (app) => app.setGlobalPrefix(':tenant') }),
    ).toEqual([]);
  });

  it('comes once, in one message with the others', async () => {
    const controllers = [host(Post(), Forgotten, FromBody()), host(Get(), Forgotten, FromBody())];
    const messages = await startupWarnings({ controllers });
    expect(messages.map((message) => message.split('\n').length)).toEqual([3]);
  });
});

describe('mistakes', () => {
  class Store {}
  @Injectable()
  class NeedsStore {
    constructor(readonly store: Store) {}
    bind() {}
  }
  class Broken {
    @FromQuery('same') a?: string;
    @FromQuery('same') b?: string;
    @ValidateNested({ each: true }) points!: object[];
    @FromQuery('c') @FromBody('d') c?: string;
    @IsInt() fine!: number;
  }

  it('are all told in one error, each once', async () => {
    @Controller()
    class Shop {
      @Post() a(@FromBody() _erased: object, @FromQuery() _unnamed: number) {}
      @Get() b(@FromQuery() _broken: Broken, @BindWith(NeedsStore) _needy: unknown) {}
      @Get() c(@FromQuery() _broken: Broken) {}
    }
    const [heading, ...lines] = (await startupError(() => ({ controllers: [Shop] }))).split('\n');
    expect(heading).toContain('6 mistakes');
    expect(lines.map((line) => line.slice(4).split(': ')[0]).sort()).toEqual([
      'Broken.b',
      'Broken.c',
      'Broken.points',
      'Shop.a(), parameter 1',
      'Shop.a(), parameter 2',
      'Shop.b(), parameter 2',
    ]);
    expect(lines[0]).toMatch(/asSent\(\).*schema/);
  });

  it("in the module's options too", async () => {
    const options: any = { errorStatus: 200, warnings: 'loud', limits: { maxKeys: 0 } };
    expect(await startupError(() => ({ options }))).toMatch(/3 mistakes.*maxKeys.*loud.*200/s);
  });

  it('reject every call of ModelBinder', async () => {
    const binder = new ModelBinder();
    for (let call = 0; call < 2; call++) await expect(binder.bind({}, Broken)).rejects.toThrow(/3 mistakes/);
  });
});
