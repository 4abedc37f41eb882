// What lib/internals assumes about other packages. If one of these fails after an upgrade, its name says which
// assumption has stopped holding, and the group's name says which file to change.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';
import {
  Body,
  Controller,
  Get,
  HttpCode,
  Inject,
  Injectable,
  Module,
  Optional,
  Param,
  Post,
  RequestMethod,
  Scope,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common';
import { ApplicationConfig, ModulesContainer, RouterModule } from '@nestjs/core';
import * as mapped from '@nestjs/mapped-types';
import { RouteConfig } from '@nestjs/platform-fastify';
import * as swagger from '@nestjs/swagger';
import { type } from 'arktype';
import { Exclude, Expose, Transform, TransformationType, Type } from 'class-transformer';
import * as rules from 'class-validator';
import { mapColumnsInSQLToAlias, sql } from 'drizzle-orm';
import { alias, integer, PgDialect, pgSchema } from 'drizzle-orm/pg-core';
import express from 'express';
import fastify from 'fastify';
import * as libxml from 'libxml2-wasm';
import { Equal, IsNull, Or } from 'typeorm';
import { ApplyValueTransformers } from 'typeorm/util/ApplyValueTransformers.js';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { hasConfiguredArkMessage } from '../../lib/internals/arktype.js';
import { aliasedNameOf, asSubquery } from '../../lib/internals/drizzle.js';
import { prismaFactsOf } from '../../lib/internals/prisma.js';
import { openTarget } from '../list-query/servers.js';
import { checkBusboy } from '../../lib/internals/busboy.js';
import { TransformExecutor, withDefaultOptions } from '../../lib/internals/class-transformer/executor.js';
import * as transformer from '../../lib/internals/class-transformer/storage.js';
import { callAndIdentify } from '../../lib/internals/class-validator/built-in-rules.js';
import { isExecutorShared, ValidationExecutor } from '../../lib/internals/class-validator/executor.js';
import * as validator from '../../lib/internals/class-validator/rule-metadata.js';
import { expressOf, onDecompressor, onExpressRequest } from '../../lib/internals/express.js';
import { addFallbackParser } from '../../lib/internals/fastify.js';
import { isTooDeep, nextSibling } from '../../lib/internals/libxml2.js';
import { attachmentsOf, attachToProperty, isMappedType } from '../../lib/internals/mapped-types.js';
import * as container from '../../lib/internals/nest/container.js';
import * as metadata from '../../lib/internals/nest/metadata.js';
import { protectionsOf } from '../../lib/internals/nest/validation-pipe.js';
import { API, checkSwagger, isHiddenProperty } from '../../lib/internals/swagger.js';
import { transformedAs } from '../../lib/internals/typeorm.js';
import * as v8 from '../../lib/internals/v8.js';
import { hasDefaultValibotMessage } from '../../lib/internals/valibot.js';
import { asyncPartsOf } from '../../lib/internals/zod/guarded-copy.js';
import { childrenOf, layersOf, rebuilt, zodFactsOf } from '../../lib/internals/zod/parts.js';
import { hasMessageFromApp, zodRunnerOf } from '../../lib/internals/zod/run.js';
import { TestApp } from '../support/app.js';

describe('internals/v8.ts', () => {
  it('V8 gives us call sites, which differ for different callers', () => {
    const probe = (): unknown => v8.callersOf(probe);
    const [first, second] = (() => (() => [probe(), probe()])())();
    expect(first).toEqual(expect.any(String));
    expect(second).not.toBe(first);
    expect(v8.ownFile()).toMatch(/internals.v8\.ts$/);
  });

  it.each([
    ['class { a; b = 1; c = "x"; }', true],
    ['class { a = []; }', false],
    ['class { a = f(); }', false],
    ['class { constructor() {} }', false],
    ['class { #a; }', false],
    ['class extends Map {}', false],
    ['function () {}', false],
  ])("a class's text shows whether its constructor is trivial: %s", (source, expected) => {
    expect(v8.hasTrivialConstructor(new Function(`return ${source}`)())).toBe(expected);
  });

  it.each([
    ['({ value }) => value', true],
    ['function ({ value: v, key }) { return v; }', true],
    ['({ value, obj }) => obj', false],
    ['({ value, ...rest }) => rest', false],
    ['function ({ value }) { return arguments[0].obj; }', false],
    ['(({ value }) => value).bind(null)', false],
  ])("a function's text shows what it reads from its argument: %s", (source, expected) => {
    expect(v8.takesValueOnly(new Function(`return ${source}`)())).toBe(expected);
  });
});

describe('internals/class-transformer/storage.ts', () => {
  class Parent {
    @Type(() => Number) typed!: number;
    @Exclude() hidden!: string;
  }
  @Exclude()
  class Model extends Parent {
    @Expose({ name: 'n' }) @Transform(String) named!: string;
    @Transform(String, { toPlainOnly: true }) outgoing!: string;
  }

  it('its storage is the one that its decorators write to', () => {
    expect(transformer.checkClassTransformer).not.toThrow();
    expect(transformer.PLAIN_TO_CLASS).toBe(TransformationType.PLAIN_TO_CLASS);
  });
  it('its storage has the exposed and excluded properties', () => {
    expect(transformer.exposureOf(Model)).toEqual({
      excludesAll: true,
      excluded: ['hidden'],
      exposed: ['named'],
    });
  });
  it("its storage has each property's decorators, inherited ones too", () => {
    expect([...new Set(transformer.transformedProperties(Model))].sort()).toEqual(['named', 'typed']);
    expect(transformer.transformerMetadataOf(Model, 'typed').type?.typeFunction?.(null!)).toBe(Number);
    expect(transformer.transformerMetadataOf(Model, 'named')).toMatchObject({
      expose: { name: 'n' },
      transforms: [{ transformFn: String }],
    });
  });
});

describe('internals/class-validator/', () => {
  it('it stores the name, arguments and code of each rule', () => {
    class Model {
      @rules.IsOptional() @rules.Min(3) n?: number;
    }
    const [min, optional] = validator.rulesOf(Model).get('n')!;
    expect(validator.checkClassValidator).not.toThrow();
    expect([validator.nameOf(min), min.metadata.constraints, min.constraints[0].isInline]).toEqual([
      'min',
      [3],
      true,
    ]);
    expect(validator.isOptionalRule(optional)).toBe(true);
  });
  it("its source distinguishes @IsOptional from @ValidateIf, and an inline rule from the app's class", () => {
    @rules.ValidatorConstraint()
    class Own {
      validate = () => true;
    }
    expect(validator.isOptionalRule(validator.rulesOfDecorator(rules.ValidateIf(() => true))[0])).toBe(false);
    expect(validator.rulesOfDecorator(rules.Validate(Own))[0].constraints[0].isInline).toBe(false);
  });
  it.each<[string, () => PropertyDecorator]>([
    ['IsEmail', () => rules.IsEmail()],
    ['IsUrl', () => rules.IsUrl()],
    ['IsEnum', () => rules.IsEnum({})],
    ['Length', () => rules.Length(1)],
    ['MinLength', () => rules.MinLength(1)],
    ['MaxLength', () => rules.MaxLength(1)],
  ])('@%s reads args.constraints, so it can be identified', (_, builtIn) => {
    const imitation = rules.ValidateBy({
      name: 'isEmail',
      validator: { validate: (_v, args) => !args!.constraints },
    });
    const identified = [builtIn(), imitation].map((decorator) => {
      const [{ constraints, metadata }] = validator.rulesOfDecorator(decorator);
      return callAndIdentify(builtIn, constraints[0].instance(), 'a', { ...metadata } as never).isBuiltIn;
    });
    expect(identified).toEqual([true, false]);
  });
});

describe.each([
  ['@nestjs/mapped-types', mapped],
  ['@nestjs/swagger', swagger],
])('internals/mapped-types.ts, with %s', (_, { PartialType, PickType }: any) => {
  class Model {}
  attachToProperty(Model, 'key', 'value');
  const attachment = { value: 'value', property: 'key', origin: Model };

  it("mapped types copy a property's transforms with map, and PartialType's class is called Partial…", () => {
    expect(attachmentsOf(PickType(Model, ['key']))).toEqual([{ ...attachment, isPartial: false }]);
    expect(attachmentsOf(PickType(PartialType(Model), ['key']))).toEqual([
      { ...attachment, isPartial: true },
    ]);
  });
  it('their constructors call inheritPropertyInitializers', () => {
    expect([Model, PartialType(Model)].map(isMappedType)).toEqual([false, true]);
  });
});

describe('internals/nest/', () => {
  @Injectable({ scope: Scope.REQUEST, durable: true })
  class Scoped {
    @Optional() @Inject('property') property: unknown;
    constructor(@Optional() @Inject('parameter') _parameter: unknown) {}
  }
  @Controller('shops')
  class Shops {
    @Post(':id')
    @HttpCode(202)
    @UseInterceptors({ intercept: () => null! })
    @RouteConfig({ own: 1 })
    add(@Param('id') _id: string, @Body() _body: object) {}
    @Get() list() {}
  }
  @Module({ controllers: [Shops], providers: [Scoped], exports: [Scoped] })
  class ShopModule {}

  it('its decorators store routes and parameters under the keys that we read', () => {
    const { add } = Shops.prototype;
    expect(metadata.checkNestMetadata).not.toThrow();
    expect(metadata.pathsOf(Shops, add)).toEqual(['shops', ':id']);
    expect([metadata.httpMethodOf(add), metadata.httpCodeOf(add)]).toEqual([RequestMethod.POST, 202]);
    expect(metadata.interceptorsOf(Shops, add)).toHaveLength(1);
    expect([...metadata.routeArgumentsOf(Shops, 'add').values()].sort()).toEqual(['body', 'route']);
  });
  it("we add to a Fastify route's config under the same key as @RouteConfig", () => {
    const { add } = Shops.prototype;
    metadata.addFastifyRouteConfig(add, { ours: 2 });
    const values = Reflect.getMetadataKeys(add).map((key) => Reflect.getMetadata(key, add));
    expect(values).toContainEqual({ own: 1, ours: 2 });
  });
  it('ExecutionContextHost makes an HTTP context', () => {
    const request = {};
    expect(metadata.executionContextOf(request).switchToHttp().getRequest()).toBe(request);
  });
  it('@Inject, @Optional and @Injectable store what we read', () => {
    expect(container.dependenciesOf(Scoped)).toEqual([
      { token: 'parameter', isOptional: true },
      { token: 'property', isOptional: true },
    ]);
    expect(container.declaredLifetimeOf(Scoped)).toBe('durable');
  });
  it("its container has each module's controllers, providers, exports and path", async () => {
    const imports = [ShopModule, RouterModule.register([{ path: 'v1', module: ShopModule }])];
    const { nest } = await new TestApp('express').start({
      imports,
      nest: { cookies: { secret: 's' } } as never,
    });
    const modules: ModulesContainer = nest.get(ModulesContainer);
    const signer = container.cookieSignerOf(nest.get(ApplicationConfig));
    await nest.close();
    const [shops] = container.modulesProviding(modules, Scoped);
    const root = [...modules.values()].find(({ name }) => name === 'RootModule')!;

    expect(() => container.checkContainer(modules)).not.toThrow();
    expect(container.controllersOf(shops)).toEqual([Shops]);
    expect(container.modulePathsOf(shops, modules)).toEqual(['/v1']);
    expect(container.lifetimeOf(container.providerIn(root, Scoped)!)).toBe('durable');
    expect(signer).toHaveProperty('unsign');
  });
});

describe('what FastValidationPipe extends', () => {
  class Inner {
    @rules.IsInt() id!: number;
  }
  class Outer {
    @rules.ValidateNested() @Type(() => Inner) inner!: Inner;
  }

  it('internals/class-transformer/executor.ts: transform calls itself for a nested value', () => {
    const types: unknown[] = [];
    class Watching extends TransformExecutor {
      override transform(...args: Parameters<TransformExecutor['transform']>) {
        types.push(args[2]);
        return super.transform(...args);
      }
    }
    const executor = new Watching(TransformationType.PLAIN_TO_CLASS, withDefaultOptions({ groups: ['a'] }));
    executor.transform(undefined, { inner: {} }, Outer);
    expect(types).toEqual([Outer, Inner]);
    expect(executor.getKeys(Outer, { a: 1 })).toEqual(['a']);
    expect([executor.checkGroups(['a']), executor.checkGroups(['b'])]).toEqual([true, false]);
  });

  it('internals/class-validator/executor.ts: execute calls itself for a nested object', () => {
    const [seen, errors]: [object[], rules.ValidationError[]] = [[], []];
    class Watching extends ValidationExecutor {
      override execute(...args: Parameters<ValidationExecutor['execute']>) {
        seen.push(args[0].constructor);
        super.execute(...args);
      }
    }
    const executor = new Watching(undefined, {});
    executor.execute(Object.assign(new Outer(), { inner: new Inner() }), undefined, errors);
    expect(seen).toEqual([Outer, Inner]);
    expect(executor.stripEmptyErrors(errors)[0].children![0].constraints).toHaveProperty('isInt');
    expect(isExecutorShared()).toBe(true);
  });

  it('internals/nest/validation-pipe.ts: a pipe calls its packages right after stripProtoKeys', async () => {
    const calls: string[] = [];
    class Watching extends ValidationPipe {
      override stripProtoKeys(): void {
        calls.push('strip');
        queueMicrotask(() => calls.push('waited'));
      }
      override loadTransformer(): any {
        return { plainToInstance: () => (calls.push('transform'), new Inner()) };
      }
      override loadValidator(): any {
        return { validate: async () => (calls.push('validate'), []) };
      }
    }
    await new Watching({ transform: true }).transform({}, { type: 'body', metatype: Inner });
    // A new pipe puts the real packages back.
    const pipe = new ValidationPipe({ whitelist: true, transformOptions: { excludeExtraneousValues: true } });
    expect(calls).toEqual(['strip', 'transform', 'validate', 'waited']);
    expect(protectionsOf(pipe)).toEqual({ whitelist: true, excludeExtraneousValues: true });
  });
});

describe('internals/swagger.ts', () => {
  const { ApiConsumes, ApiExtension, ApiExtraModels, ApiHeader, ApiOperation, ApiQuery, ApiResponse } =
    swagger;
  it('it stores properties and parameters under our keys', () => {
    expect(() => checkSwagger(swagger.ApiProperty({ type: String }), ApiQuery({ name: 'a' }))).not.toThrow();
  });
  it.each<[keyof typeof API, any]>([
    ['responses', ApiResponse({ status: 200 })],
    ['controllerHeaders', ApiHeader({ name: 'a' })],
    ['consumes', ApiConsumes('a/b')],
    ['extraModels', ApiExtraModels(Date)],
    ['extension', ApiExtension('x-a', 1)],
    ['schema', swagger.ApiSchema({ name: 'a' })],
  ])('it stores %s under our key', (key, decorator) => {
    class Target {}
    decorator(Target);
    expect(Reflect.getMetadataKeys(Target)).toContain(API[key]);
  });
  it('it stores operations and hidden properties under our keys', () => {
    class Target {
      @swagger.ApiHideProperty() secret?: string;
      @ApiOperation({}) run() {}
    }
    expect(Reflect.getMetadataKeys(Target.prototype.run)).toContain(API.operation);
    expect(isHiddenProperty(Target, 'secret')).toBe(true);
  });
});

describe('internals/express.ts', () => {
  it('requests enter through handle, and body-parser pipes a compressed body into zlib', async () => {
    const app = express().use(express.json());
    let seen = '';
    app.post('/', (request, response) => void response.json(expressOf(request) === app));
    onExpressRequest(app as never, (raw) =>
      onDecompressor(raw, (stream) => stream.prependListener('data', (chunk) => (seen += chunk))),
    );
    const server = createServer(app).listen(0, '127.0.0.1');
    await new Promise((resolve) => server.once('listening', resolve));
    const headers = { 'content-type': 'application/json', 'content-encoding': 'gzip', connection: 'close' };
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const isMarked = await (await fetch(url, { method: 'POST', headers, body: gzipSync('[1]') })).json();
    server.close();
    expect([isMarked, seen]).toEqual([true, '[1]']);
  });
});

describe('internals/fastify.ts', () => {
  const answerOf = async (setUp: (app: any) => unknown) => {
    const app = fastify().post('/', async () => 'handled');
    setUp(app);
    return (await app.inject({ method: 'POST', url: '/', headers: { 'content-type': 'a/b' }, body: 'x' }))
      .body;
  };
  it('our 415 is the same as the one that Fastify sends', async () => {
    expect(await answerOf((app) => addFallbackParser(app, () => false))).toBe(
      await answerOf(() => undefined),
    );
  });
  it("an app's own parser for * is stored under the empty type", async () => {
    const answer = await answerOf((app) => {
      app.addContentTypeParser('*', (_request: unknown, _payload: unknown, done: any) => done(null));
      addFallbackParser(app, () => false);
    });
    expect(answer).toBe('handled');
  });
});

it("internals/busboy.ts: its header parser is in _hparser, and gives us each part's type", () => {
  expect(checkBusboy).not.toThrow();
});

describe('internals/libxml2.ts', () => {
  it('the getter for the next sibling works on a processing instruction', () => {
    const document = libxml.XmlDocument.fromString('<a><?p?><b/></a>');
    expect(nextSibling(libxml, document.root.firstChild!)).toHaveProperty('name', 'b');
    document.dispose();
  });
  it('its error for a deep document has the wording that we look for', async () => {
    const error = await (async () => libxml.XmlDocument.fromString('<a>'.repeat(300)))().catch(
      (thrown) => thrown,
    );
    expect(isTooDeep(error.details[0])).toBe(true);
  });
});

describe('internals/zod/', () => {
  const leaf: any = z.string();
  it.each<[string, any]>([
    ['an object', z.object({ a: leaf })],
    ['a catch-all', z.object({}).catchall(leaf)],
    ['a list', z.array(leaf)],
    ['a tuple', z.tuple([leaf])],
    ['a record', z.record(z.string(), leaf)],
    ['a union', z.union([leaf])],
    ['a lazy schema', z.lazy(() => leaf)],
    ['a pipe', leaf.transform(String)],
  ])('the definition of %s holds its inner schemas', (_, schema) => {
    expect(childrenOf(schema)).toContain(leaf);
  });
  it('a wrapper has an innerType, and an optional schema is marked', () => {
    expect(layersOf(leaf.optional().default('')).at(-1)).toBe(leaf);
    expect([leaf, leaf.optional()].map((schema) => zodFactsOf(schema).isOptional)).toEqual([false, true]);
  });
  it('a definition names its type, and says whether it coerces', () => {
    expect(zodFactsOf(z.coerce.date() as any)).toMatchObject({ type: 'date', coerces: true });
    expect(zodFactsOf(leaf.catch(''))).toMatchObject({ type: 'catch', inputType: 'string' });
    expect(zodFactsOf(z.literal(1n) as any).type).toBe('bigint');
  });
  it('a record that is rebuilt as partial needs none of its keys', () => {
    expect((rebuilt(z.record(z.enum(['a']), leaf) as any, { partial: true }) as any).parse({})).toEqual({});
  });
  it("a definition shows where the app's code runs", () => {
    const schemas = [
      leaf.min(1),
      leaf.refine(Boolean),
      leaf.superRefine(String),
      leaf.transform(String),
      z.custom(),
    ];
    expect(schemas.map((schema) => asyncPartsOf(schema)(schema))).toEqual([false, true, true, true, true]);
  });
  it('a schema can be rebuilt from its definition', () => {
    const numbers: any = rebuilt(z.array(leaf) as any, { element: z.number() });
    expect(numbers.parse([1])).toEqual([1]);
  });
  it.each<[string, any]>([
    ['zod 4', z.object({ a: z.string({ error: 'own' }), b: z.string() })],
    ['zod 3', z3.object({ a: z3.string({ message: 'own' }), b: z3.string() })],
  ])("%s keeps each issue's path array, which shows who wrote its message", async (_, schema) => {
    const { issues } = await zodRunnerOf(schema, 10)({}, false);
    expect(issues!.map((issue) => hasMessageFromApp(schema, issue))).toEqual([true, false]);
  });
});

it('internals/valibot.ts: its default message ends with what it expected and received', () => {
  const schemas = [v.number(), v.pipe(v.string(), v.email()), v.number('own')];
  expect(schemas.map((schema) => hasDefaultValibotMessage(v.safeParse(schema, 'x').issues![0]))).toEqual([
    true,
    true,
    false,
  ]);
});

it('internals/arktype.ts: an error shows whether its message was configured', () => {
  const types = [type.number, type.number.configure({ message: 'own' })];
  expect(
    types.map((own) => hasConfiguredArkMessage((own['~standard'].validate('x') as any).issues[0])),
  ).toEqual([false, true]);
});

it("internals/typeorm.ts: it applies a column's transformer through transformValue", () => {
  const equal = Equal('a');
  const transformer = { to: (text: string) => text.toUpperCase(), from: String };
  ApplyValueTransformers.transformTo(transformer, transformedAs(Or(equal, IsNull()), [equal]));
  expect(equal.value).toBe('A');
});

it('internals/drizzle.ts: an alias knows its table, and a wrapped query keeps its column names', () => {
  const table = pgSchema('app').table('show', { id: integer() });
  expect([aliasedNameOf(table), aliasedNameOf(alias(table, 's'))]).toEqual([undefined, ['app', 'show']]);
  const renamed = mapColumnsInSQLToAlias(sql`${table.id} = ${asSubquery(sql`${table.id}`)}`, 's');
  expect(new PgDialect().sqlToQuery(renamed).sql).toBe('"s"."id" = ("app"."show"."id")');
});

it('internals/prisma.ts: a model leads to its provider and its schema', async () => {
  const { own, close } = await openTarget('Prisma', 'sqlite');
  const { name, provider, schema } = prismaFactsOf(own.gig);
  await close();
  expect([name, provider]).toEqual(['Gig', 'sqlite']);
  expect(['title', 'note'].map((field) => schema!.get('Gig')!.fields.get(field)!.isOptional)).toEqual([
    false,
    true,
  ]);
}, 120_000);
