import { Controller, Get, Injectable, Query, Scope, ParseIntPipe } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsOptional, IsString, Min, ValidateNested } from 'class-validator';
import {
  BindAlias,
  BindModelState,
  BindNever,
  BindWith,
  colonSuffixed,
  commaSeparated,
  date,
  enumOf,
  file,
  FromBody,
  FromFile,
  FromQuery,
  FromRequest,
  int,
  list,
  number,
  oneOf,
  ParamBindingModule,
  RequireParams,
  type ParamBindingOptions,
} from 'nestjs-param-binding';
import { XmlSchema } from 'nestjs-param-binding/xml';
import { describe, expect, it } from 'vitest';
import { startupError } from '../support/app.js';

/** A controller whose one parameter has this type and these decorators, as a compiler would record them. */
function controller(type: unknown, ...decorators: ParameterDecorator[]) {
  @Controller()
  class Shop {
    @Get() find() {}
  }
  Reflect.defineMetadata('design:paramtypes', [type], Shop.prototype, 'find');
  for (const decorate of decorators) decorate(Shop.prototype, 'find', 0);
  return Shop;
}

function model(type: unknown, ...decorators: PropertyDecorator[]) {
  class Basket {
    @IsString() name?: string;
  }
  Reflect.defineMetadata('design:type', type, Basket.prototype, 'items');
  for (const decorate of decorators) decorate(Basket.prototype, 'items');
  return controller(Basket, FromQuery());
}

class Bare {
  name?: string;
}
class Named {
  @IsString() name?: string;
}
class Demanding {
  @IsString() name: string;
  constructor(seed: { name: string }) {
    this.name = seed.name;
  }
}
class Store {}
@Injectable()
class NeedsStore {
  constructor(readonly store: Store) {}
  bind() {}
}
@Injectable({ scope: Scope.REQUEST })
class ScopedNeedsStore extends NeedsStore {}

describe('a mistake on a parameter', () => {
  it.each<[string, () => unknown, RegExp]>([
    [
      'a scalar with no name',
      () => controller(Number, FromQuery()),
      /needs the name of its key.*@FromQuery\('page'\)/,
    ],
    ['a filter with no name', () => controller(Object, BindWith(colonSuffixed(int()))), /needs the name/],
    ['an erased type', () => controller(Object, FromBody()), /type is not known.*@BindWith/],
    ['an untyped array', () => controller(Array, FromQuery('ids')), /type of its items.*list\(int\(\)\)/],
    ['an enum as swc records it', () => controller({ A: 'a' }, FromQuery('kind')), /enumOf\(MyEnum\)/],
    [
      'a model with nothing bindable',
      () => controller(Bare, FromQuery()),
      /Bare has nothing that can be bound.*class-validator rule/,
    ],
    [
      'a constructor that needs arguments',
      () => controller(Demanding, FromQuery()),
      /new Demanding\(\) throws/,
    ],
    [
      'a binder that was not called',
      () => controller(Number, BindWith(int as never, 'n')),
      /call it: int\(\)/,
    ],
    [
      'a binder that is undefined',
      () => controller(Number, BindWith(undefined as never, 'n')),
      /circular import/,
    ],
    [
      'an item that is undefined',
      () => controller(Array, BindWith(list(undefined as never), 'n')),
      /circular import/,
    ],
    ['an enum in place of a binder', () => controller(String, BindWith({ A: 'a' } as never, 'n')), /enumOf/],
    ['an enum with no choices', () => controller(String, BindWith(enumOf([]), 'n')), /no choices/],
    [
      'an unknown source',
      () => controller(String, FromRequest({ name: 'n', from: 'headers' })),
      /"headers" is not known.*header,/,
    ],
    [
      'an unknown option',
      () => controller(String, FromQuery({ name: 'n', alias: 'm' } as never)),
      /"alias" is not an option/,
    ],
    ['two sources', () => controller(String, FromQuery('n'), FromBody()), /@FromRequest\(\{ from: \[/],
    ['two names', () => controller(String, FromQuery('n'), BindWith(int(), 'm')), /set "name" differently/],
    ['an alias with no name', () => controller(Named, FromQuery(), BindAlias('n')), /aliases but no name/],
    [
      "one of Nest's decorators too",
      () => controller(Number, Query('n'), BindWith(int(), 'n')),
      /Replace @Query\(\)/,
    ],
    [
      'include on a scalar',
      () => controller(String, FromQuery({ name: 'n', include: ['a'] })),
      /only works on a model/,
    ],
    [
      'exclude of an unknown property',
      () => controller(Named, FromQuery({ exclude: ['nmae'] })),
      /"nmae", which is not/,
    ],
    [
      'a rule that was not called',
      () => controller(Number, FromQuery({ name: 'n', validate: [Min as never] })),
      /validate\[0\] is not a rule/,
    ],
    [
      'a status that is no error',
      () => controller(Number, FromQuery({ name: 'n', required: { status: 200 } })),
      /200 is not an error status/,
    ],
    [
      'an unknown locale',
      () => controller(Number, BindWith(number({ locale: 'de_DE' }), 'n')),
      /"de_DE" is not known/,
    ],
    ['an unknown zone', () => controller(Date, BindWith(date({ timeZone: 'Mars/Olympus' }), 'n')), /IANA/],
    ["the server's zone", () => controller(Date, BindWith(date({ timeZone: 'local' }), 'n')), /IANA/],
    [
      'an empty separator',
      () => controller(Array, BindWith(commaSeparated(int(), { separator: '' }), 'n')),
      /empty separator/,
    ],
    ['no models', () => controller(Object, BindWith(oneOf('kind', {}))), /no models/],
    ['a file from the body', () => controller(Object, FromBody('n'), BindWith(file())), /@FromFile\(\)/],
    ['a number from a file', () => controller(Number, FromFile('n'), BindWith(int())), /Use file\(\)/],
    ['@BindNever', () => controller(String, BindNever() as never), /Move it to a model's property/],
    [
      'more beside @BindModelState',
      () => controller(Object, BindModelState(), FromQuery()),
      /no other decorator/,
    ],
    [
      'a missing dependency',
      () => controller(Object, BindWith(NeedsStore)),
      /NeedsStore cannot be created.*Store is not provided/,
    ],
    [
      'the same in request scope',
      () => controller(Object, BindWith(ScopedNeedsStore)),
      /Store is not provided/,
    ],
  ])('stops start-up: %s', async (_mistake, declare, fix) => {
    const message = await startupError(() => ({ controllers: [declare() as never] }));
    expect(message).toMatch(/^Shop\.find\(\), parameter 1: /);
    expect(message).toMatch(fix);
  });
});

describe('a mistake on a property', () => {
  it.each<[string, () => unknown, RegExp]>([
    [
      'an untyped array of models',
      () => model(Array, ValidateNested({ each: true })),
      /@Type\(\(\) => Item\)/,
    ],
    ['an erased type', () => model(Function, IsOptional()), /import type/],
    [
      "another's name as an alias",
      () => model(String, BindAlias('name')),
      /"name" is also the key of Basket\.name/,
    ],
    ['a pipe', () => model(Number, FromQuery(ParseIntPipe)), /pipes only run on parameters/],
    [
      'a @Type that looks at the value',
      () =>
        model(
          Object,
          IsOptional(),
          Type((help) => (help?.object.a ? Named : Bare)),
        ),
      /oneOf/,
    ],
    ['@BindModelState', () => model(Object, BindModelState() as never), /handler's parameter/],
  ])('stops start-up: %s', async (_mistake, declare, fix) => {
    const message = await startupError(() => ({ controllers: [declare() as never] }));
    expect(message).toMatch(/^Basket\.items: /);
    expect(message).toMatch(fix);
  });
});

describe('a mistake in the set-up', () => {
  it.each<[ParamBindingOptions | object, RegExp]>([
    [{ sources: ['params'] }, /"sources": "params" is not known/],
    [{ looseKeys: ['header'] }, /"looseKeys"/],
    [{ unknownKeys: true }, /ignore or reject/],
    [{ errorFormat: 'rfc' }, /problem, aspnet or nest/],
    [{ errorStatus: 200 }, /not an error status/],
    [{ limits: { maxKey: 1 } }, /"maxKey" is not known/],
    [{ limits: { maxKeys: 0 } }, /positive integer/],
    [{ customSources: { query: { read() {} } } }, /built in/],
    [{ customSources: { claims: {} } }, /no read method/],
    [{ binders: [{ type: Date }] }, /rule 1 is incomplete/],
    [{ bodyFormats: [() => 1] }, /xmlBody\(\)/],
  ])('stops start-up: %j', async (options, message) =>
    expect(await startupError(() => ({ options }))).toMatch(message),
  );

  it('says that the module was forgotten', async () => {
    const config = {
      controllers: [controller(Named, FromQuery())],
      ownModule: true,
      withoutInterceptor: true,
    };
    expect(await startupError(() => config)).toMatch(
      /ParamBindingModule is not imported\. Add ParamBindingModule\.forRoot\(\)/,
    );
  });

  it('says that it was imported twice', async () => {
    expect(await startupError(() => ({ imports: [ParamBindingModule.forRoot()] }))).toMatch(
      /imported more than once/,
    );
  });

  it.each([
    [XmlSchema('<schema/>'), /Shop\.find: .*Add xmlBody\(\)/],
    [RequireParams(['a'], { from: 'headers' }), /Shop\.find: the source "headers"/],
  ])('names a handler whose decorator cannot work (%#)', async (decorate, message) => {
    const shop = controller(Named, FromQuery());
    decorate(shop);
    expect(await startupError(() => ({ controllers: [shop] }))).toMatch(message);
  });

  it('refuses options on a class', () => {
    expect(() => BindWith(int(), 'n')(Bare)).toThrow(/^Bare: "name" cannot be set on a class/);
  });
});
