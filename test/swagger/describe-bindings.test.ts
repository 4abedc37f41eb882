import { Body, Controller, Get, Post, Put, Query, UseInterceptors } from '@nestjs/common';
import { AnyFilesInterceptor } from '@nestjs/platform-express';
import {
  ApiBody,
  ApiOkResponse,
  ApiProperty,
  ApiQuery,
  ApiResponse,
  DocumentBuilder,
  SwaggerModule,
} from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsDate,
  IsEmail,
  IsEnum,
  IsInt,
  IsOptional,
  IsString,
  Length,
  Matches,
  Max,
  Min,
} from 'class-validator';
import {
  BindAlias,
  BindNever,
  BindWith,
  colonSuffixed,
  commaSeparated,
  date,
  decimal,
  FromBody,
  FromCookie,
  FromFile,
  FromHeader,
  FromQuery,
  FromRequest,
  FromRoute,
  FromSession,
  int,
  json,
  list,
  oneOf,
  record,
  RequiredParam,
  RespondWithModelErrors,
  uuid,
  type BoundFile,
} from 'nestjs-param-binding';
import { describeBindings } from 'nestjs-param-binding/swagger';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { asForm, asJson, asMultipart, TestApp, type Payload } from '../support/app.js';

enum Status {
  Open = 'open',
  Closed = 'closed',
}

class Area {
  @IsInt() @Min(1) radius!: number;
}
class Search {
  @ApiProperty({ description: 'Words to find' })
  @BindAlias('q')
  @IsOptional()
  @Length(2, 9)
  @Matches(/^\w+$/, { message: 'One word' })
  text?: string;
  @IsEnum(Status) status!: Status;
  @IsInt() @Max(100) size: number = 20;
  @IsOptional() @IsString({ each: true }) @ArrayMaxSize(3) tags?: string[];
  @IsOptional() near?: Area;
  @IsOptional() @Type(() => Area) areas?: Area[];
  @IsOptional() @Type(() => Search) or?: Search;
  @BindWith(colonSuffixed(int(), { operators: ['eq', 'in'] })) price?: object;
  @BindWith(record(int())) scores?: object;
  @BindWith(json(Area)) box?: Area;
  @FromSession() userId?: number;
  @BindNever() internal?: boolean;
}
class Folder {
  @IsInt() id!: number;
  @IsDate() created!: Date;
  @BindWith(decimal()) quota?: string;
  @FromHeader('x-tenant') tenant?: string;
  @IsOptional() @Type(() => Folder) children?: Folder[];
  @BindWith(oneOf('kind', { area: Area })) limit?: Area;
}
class Contact {
  @IsEmail() email!: string;
}
class Upload {
  @Type(() => Area) @ArrayMaxSize(3) areas!: Area[];
  @FromFile(RequiredParam) scan!: BoundFile;
}
class Slug {
  schema = { type: 'string', example: 'a-b' };
  bind(context: any) {
    return context.text();
  }
}

@Controller()
class Routes {
  @Get('search') search(@FromQuery() _search: Search) {}
  @Get('lists/:id') lists(
    @BindWith(commaSeparated(uuid()), 'id') _ids: string[],
    @BindWith(commaSeparated(int(), { separator: '|' }), 'piped') _piped: number[],
    @BindWith(list(int()), { name: 'n', validate: [Min(5, { each: true })] }) _n: number[],
    @BindWith(date({ format: 'd.M.yyyy' }), { name: 'day' }) _day: Date,
    @BindWith(Slug, 'slug', new RequiredParam({ status: 404 })) _slug: string,
    @FromCookie({ name: 'theme', default: 'dark' }) _theme: string,
    @Query('stock', RequiredParam) _stock: string,
  ) {}
  @Put('folders/:id') folder(@FromRequest() _folder: Folder) {}
  @Post('contacts') contact(
    @FromBody(RequiredParam) _contact: Contact,
    @FromBody('notify') _notify: boolean,
  ) {}
  @Post('uploads') @UseInterceptors(AnyFilesInterceptor()) upload(@FromBody() _upload: Upload) {}
  @Post('stock') @UseInterceptors(new RespondWithModelErrors({ errorFormat: 'nest' })) stock(
    @Body('name', RequiredParam) _name: string,
  ) {}

  @Post('own/:id')
  @ApiQuery({ name: 'a', type: String, required: false })
  @ApiQuery({ name: 'b', description: 'Mine', required: false })
  @ApiBody({ type: Contact })
  @ApiOkResponse({ type: Search })
  @ApiResponse({ status: 400, description: 'Mine too' })
  own(
    @FromRoute('id') _id: number,
    @FromQuery('a') _a: number,
    @FromQuery('b') _b: number,
    @FromBody() _area: Area,
  ) {}
}

const app = new TestApp('express');
let document: any;
const createDocument = (nest: any) => {
  describeBindings(nest);
  return JSON.parse(JSON.stringify(SwaggerModule.createDocument(nest, new DocumentBuilder().build())));
};
beforeAll(() => app.start({ controllers: [Routes], setup: (nest) => (document = createDocument(nest)) }));
afterAll(() => app.nest.close());

const operation = (path: string): any => Object.values(document.paths[path])[0];
const parameter = (path: string, name: string) =>
  operation(path).parameters.find((found: any) => found.name === name);
const resolve = (schema: any) =>
  schema.$ref ? document.components.schemas[schema.$ref.split('/').pop()] : schema;

describe('describeBindings', () => {
  it('gives a valid document', async () =>
    expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true }));
  it('gives the same when called again', () => expect(createDocument(app.nest)).toEqual(document));

  it('lists every key of a query model, and no hidden one', () => {
    const names = operation('/search').parameters.map(({ name }: any) => name);
    expect(names).toEqual([
      'text',
      'q',
      'status',
      'size',
      'tags',
      'near.radius',
      'areas[0].radius',
      'price',
      'price:in',
      'scores',
      'box',
    ]);
  });

  it.each([
    [
      '/search',
      'text',
      {
        required: false,
        description: 'Words to find',
        schema: { type: 'string', minLength: 2, maxLength: 9, pattern: '^\\w+$' },
      },
    ],
    ['/search', 'q', { description: 'An alias of text. Words to find' }],
    ['/search', 'status', { required: true, schema: { type: 'string', enum: ['open', 'closed'] } }],
    ['/search', 'size', { required: false, schema: { type: 'integer', default: 20, maximum: 100 } }],
    ['/search', 'tags', { style: 'form', explode: true, schema: { type: 'array', maxItems: 3 } }],
    ['/search', 'near.radius', { required: false, schema: { minimum: 1 } }],
    ['/search', 'price:in', { explode: false, schema: { items: { type: 'integer' } } }],
    ['/search', 'scores', { style: 'deepObject', schema: { additionalProperties: { type: 'integer' } } }],
    [
      '/search',
      'box',
      { content: { 'application/json': { schema: { $ref: '#/components/schemas/AreaInput' } } } },
    ],
    [
      '/lists/{id}',
      'id',
      { in: 'path', required: true, style: 'simple', schema: { items: { format: 'uuid' } } },
    ],
    ['/lists/{id}', 'piped', { in: 'query', style: 'pipeDelimited', explode: false }],
    ['/lists/{id}', 'n', { schema: { items: { minimum: 5 } } }],
    ['/lists/{id}', 'day', { description: 'A date in the format d.M.yyyy.' }],
    ['/lists/{id}', 'slug', { required: true, schema: { example: 'a-b' } }],
    ['/lists/{id}', 'theme', { in: 'cookie', schema: { default: 'dark' } }],
    ['/lists/{id}', 'stock', { required: true }],
    ['/folders/{id}', 'id', { in: 'path', schema: { type: 'integer' } }],
    ['/folders/{id}', 'x-tenant', { in: 'header' }],
    ['/own/{id}', 'a', { schema: { type: 'string' } }],
    ['/own/{id}', 'b', { description: 'Mine', schema: { type: 'number' } }],
  ])('describes %s %s', (path, name, expected) => expect(parameter(path, name)).toMatchObject(expected));

  it('describes a body without what the route and the headers supply', () => {
    const { content } = operation('/folders/{id}').requestBody;
    const folder = resolve(content['application/json'].schema);
    expect([Object.keys(content), Object.keys(folder.properties), folder.required]).toEqual([
      ['application/json'],
      ['created', 'quota', 'children', 'limit'],
      ['created'],
    ]);
    expect(resolve(folder.properties.children.items).required).toEqual(['id', 'created']);
  });

  it('describes uploads, and named stock bodies', () => {
    expect(operation('/uploads').requestBody.content['multipart/form-data'].schema).toMatchObject({
      properties: { scan: { format: 'binary' } },
      required: ['areas[0].radius', 'scan'],
    });
    expect(operation('/stock').requestBody.content['application/json'].schema.required).toEqual(['name']);
  });

  it('adds error responses beside the success one', () => {
    expect(Object.keys(operation('/lists/{id}').responses)).toEqual(['200', '400', '404']);
    expect(resolve(operation('/stock').responses[400].content['application/json'].schema).required).toContain(
      'statusCode',
    );
  });

  it("lets the user's body and responses win", () => {
    const { requestBody, responses } = operation('/own/{id}');
    expect(requestBody.content).toEqual({
      'application/json': { schema: { $ref: '#/components/schemas/Contact' } },
    });
    expect([Object.keys(responses), responses[400]]).toEqual([['200', '400'], { description: 'Mine too' }]);
  });
});

describe('a request built from the document', () => {
  const FORMATS: Record<string, string> = {
    'date-time': '2021-04-01T10:00:00Z',
    email: 'a@example.com',
    uuid: '0f8fad5b-d9cb-469f-a165-70867728950e',
  };

  function example(given: any, depth = 0): any {
    const schema = resolve(given);
    if (schema.allOf) return Object.assign({}, ...schema.allOf.map((part: any) => example(part, depth)));
    if (schema.oneOf) return example(schema.oneOf[0], depth);
    if (schema.type === 'array') return depth > 2 ? [] : [0, 1].map(() => example(schema.items, depth + 1));
    if (schema.additionalProperties) return { key: example(schema.additionalProperties) };
    if (schema.properties) {
      return Object.fromEntries(
        Object.entries(schema.properties).map(([name, member]) => [name, example(member, depth + 1)]),
      );
    }
    const byType =
      { string: FORMATS[schema.format] ?? 'text', boolean: true }[schema.type as string] ??
      schema.minimum ??
      1;
    return schema.example ?? schema.enum?.[0] ?? byType;
  }

  function pairsOf({ name, schema, content, style, explode }: any): [string, string][] {
    if (content) return [[name, JSON.stringify(example(content['application/json'].schema))]];
    const value = name === 'day' ? '1.4.2021' : example(schema);
    if (style === 'deepObject') {
      return Object.entries(value).map(([key, member]) => [`${name}[${key}]`, String(member)]);
    }
    return explode
      ? value.map((item: unknown) => [name, item])
      : [[name, [value].flat().join(style === 'pipeDelimited' ? '|' : ',')]];
  }

  const BODIES: Record<string, (value: any) => Payload> = {
    'application/json': asJson,
    'application/x-www-form-urlencoded': (value) => asForm(String(new URLSearchParams(value))),
    'multipart/form-data': (value) =>
      asMultipart(
        Object.entries(value).map(([name, text]) =>
          name === 'scan' ? [name, 'x', { name: 's', type: 'image/png' }] : [name, String(text)],
        ),
      ),
  };

  it.each(['/search', '/lists/{id}', '/folders/{id}', '/contacts', '/uploads', '/stock'])(
    'binds at %s',
    async (template) => {
      const [[method, { parameters, requestBody }]] = Object.entries<any>(document.paths[template]);
      const located = (place: string) =>
        parameters.filter((found: any) => found.in === place).flatMap(pairsOf);
      const path = located('path').reduce(
        (url: string, [name, text]: string[]) => url.replace(`{${name}}`, text),
        template,
      );
      const payloads = Object.entries<any>(requestBody?.content ?? {}).map(([type, { schema }]) =>
        BODIES[type](example(schema)),
      );

      for (const payload of payloads.length > 0 ? payloads : [{}]) {
        const headers = { ...payload.headers, ...Object.fromEntries(located('header')) };
        expect(
          await app.outcome(`${method.toUpperCase()} ${path}?${new URLSearchParams(located('query'))}`, {
            ...payload,
            headers,
          }),
        ).toBe('');
      }
    },
  );
});
