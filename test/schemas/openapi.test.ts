import { Controller, Get, Post, Put } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { FromBody, FromQuery, FromRequest } from 'nestjs-param-binding';
import { describeBindings } from 'nestjs-param-binding/swagger';
import * as v from 'valibot';
import { beforeAll, expect, it } from 'vitest';
import { z } from 'zod';
import { TestApp } from '../support/app.js';

const Status = z.enum(['open', 'full']).meta({ id: 'Status' });
const Tree: z.ZodType = z.object({
  get kids() {
    return z.array(Tree);
  },
});
const Order = z
  .object({
    placed: z.date().describe('When'),
    big: z.bigint().nullable(),
    note: z
      .string()
      .optional()
      .meta({ 'x-aliases': ['n'] }),
    status: Status.nullable(),
    price: z.number().positive(),
    point: z.tuple([z.number(), z.literal('x')]),
    counts: z.record(z.string(), z.int()),
    tree: Tree,
  })
  .meta({ id: 'Order' });
const Search = z.object({
  page: z.int().min(1).default(1),
  text: z.string().meta({ 'x-aliases': ['q'] }),
  created: z.object({ gte: z.date() }).optional(),
  tags: z.array(z.string()).meta({ 'x-separator': ',' }).optional(),
});

@Controller()
class Routes {
  @Get('search') search(@FromQuery(Search) _search: object, @FromQuery('n', z.int()) _n: number) {}
  @Post('order') order(@FromBody(Order) _order: object) {}
  @Post('maybe') maybe(@FromBody(Order.optional()) _order: object) {}
  @Put('items/:id') item(
    @FromRequest({ schema: z.object({ id: z.int(), name: z.string() }) }) _item: object,
  ) {}
  @Post('valibot') valibot(
    @FromBody(toStandardJsonSchema(v.object({ on: v.nullish(v.date()) }))) _sent: object,
  ) {}
  @Post('ark') ark(@FromBody(type({ kind: "'a'", on: 'Date' }).or({ kind: "'b'" })) _sent: object) {}
  @Post('json') json(@FromBody(z.json()) _sent: unknown) {}
  @Post('opaque') opaque(@FromBody(v.object({})) _sent: object) {}
}

let document: any;
beforeAll(async () => {
  const { nest } = await new TestApp('express').start({ controllers: [Routes] });
  describeBindings(nest);
  document = JSON.parse(JSON.stringify(SwaggerModule.createDocument(nest, new DocumentBuilder().build())));
  await nest.close();
});
const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const bodyOf = (path: string, method = 'post') => document.paths[path][method].requestBody;
const DATE = { type: 'string', format: 'date-time' };

it('is valid OpenAPI 3.0, with nothing of ours left in it', async () => {
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  expect(JSON.stringify(document)).not.toMatch(/\$defs|x-binding|x-aliases|x-separator/);
});

it('has a parameter for each key', () =>
  expect(document.paths['/search'].get.parameters).toEqual(
    [
      { name: 'page', schema: { type: 'integer', minimum: 1, default: 1 } },
      { name: 'text', schema: { type: 'string' }, required: true },
      { name: 'q', schema: { type: 'string' }, description: 'An alias of text.' },
      { name: 'created.gte', schema: DATE },
      { name: 'tags', schema: { type: 'array', items: { type: 'string' } }, style: 'form', explode: false },
      { name: 'n', schema: { type: 'integer' }, required: true },
    ].map((parameter) => ({ in: 'query', required: false, ...parameter })),
  ));

it('has each definition as one component', () => {
  const { Order: order, Status: status, Schema: tree } = document.components.schemas;
  expect(
    [bodyOf('/order'), bodyOf('/maybe')].map(({ required, content }) => [
      required,
      content['application/json'].schema,
    ]),
  ).toEqual([
    [true, ref('Order')],
    [false, ref('Order')],
  ]);
  expect(order).toEqual({
    type: 'object',
    required: ['placed', 'big', 'status', 'price', 'point', 'counts', 'tree'],
    properties: {
      placed: { ...DATE, description: 'When' },
      big: expect.objectContaining({ type: 'string', nullable: true }),
      note: { type: 'string', description: 'Also accepted as n.' },
      status: { anyOf: [ref('Status'), { type: 'object', nullable: true, enum: [null] }] },
      price: { type: 'number', minimum: 0, exclusiveMinimum: true },
      point: {
        type: 'array',
        minItems: 2,
        maxItems: 2,
        items: { anyOf: [{ type: 'number' }, { type: 'string', enum: ['x'] }] },
      },
      counts: { type: 'object', additionalProperties: { type: 'integer' } },
      tree: ref('Schema'),
    },
  });
  expect(status).toEqual({ type: 'string', enum: ['open', 'full'] });
  expect(tree.properties.kids.items).toEqual(ref('Schema'));
});

it('leaves what the route supplies out of the body', () =>
  expect(Object.keys(bodyOf('/items/{id}', 'put').content['application/json'].schema.properties)).toEqual([
    'name',
  ]));

it('shows the dates of valibot and ArkType', () => {
  expect(bodyOf('/valibot').content['application/json'].schema.properties.on).toEqual({
    ...DATE,
    nullable: true,
  });
  expect(bodyOf('/ark').content['application/json'].schema.oneOf[0].properties.on).toEqual(DATE);
});

it('describes a large schema as it does a small one', async () => {
  const Kind = z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('order'), order: Order.describe('The order') }),
    z.object({
      kind: z.literal('text'),
      text: z.object({ n: z.string().transform(Number) }).default({ n: 1 }),
    }),
  ]);
  const padding = Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`p${at}`, z.int()]));
  @Controller()
  class Sizes {
    @Post('small') small(@FromBody(z.object({ Kind })) _sent: object) {}
    @Post('large') large(@FromBody(z.object({ Kind, ...padding })) _sent: object) {}
  }
  const { nest } = await new TestApp('express').start({ controllers: [Sizes] });
  describeBindings(nest);
  const { paths }: any = SwaggerModule.createDocument(nest, new DocumentBuilder().build());
  await nest.close();
  const [small, large] = ['/small', '/large'].map(
    (path) => paths[path].post.requestBody.content['application/json'].schema.properties.Kind,
  );
  expect(large).toEqual(small);
  expect(JSON.stringify(large)).toContain('#/components/schemas/Order');
});

it("leaves the names of a DTO class's definitions to nestjs-zod", async () => {
  class Dto {
    static schema = z.object({ status: Status });
  }
  @Controller()
  class Dtos {
    @Post() add(@FromBody() _sent: Dto) {}
  }
  const { nest } = await new TestApp('express').start({ controllers: [Dtos] });
  describeBindings(nest);
  const { components } = SwaggerModule.createDocument(nest, new DocumentBuilder().build());
  await nest.close();
  expect(Object.keys(components!.schemas!).filter((name) => name.startsWith('Status'))).toEqual([
    'StatusInput',
  ]);
});
