import { Controller, Get, Patch, Post, UseInterceptors } from '@nestjs/common';
import * as express from '@nestjs/platform-express';
import * as fastify from '@nestjs/platform-fastify';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Type } from 'class-transformer';
import {
  ArrayNotEmpty,
  IsBoolean,
  IsDate,
  IsDateString,
  IsIn,
  IsInt,
  IsMongoId,
  IsNotEmpty,
  IsNumberString,
  IsOptional,
  IsString,
  IsUUID,
  Length,
  Max,
  Min,
} from 'class-validator';
import fc from 'fast-check';
import {
  BindWith,
  calendarDate,
  date,
  decimal,
  duration,
  FromBody,
  FromFile,
  FromHeader,
  FromQuery,
  FromRoute,
  int,
  json,
  list,
  nullable,
  patchOf,
  record,
  timeOfDay,
  type BoundFile,
} from 'nestjs-param-binding';
import { describeBindings } from 'nestjs-param-binding/swagger';
import SwaggerClient from 'swagger-client';
import { beforeAll, expect, it } from 'vitest';
import { onBothAdapters, type Adapter } from '../support/app.js';
import { FUZZ } from '../support/bind.js';

class Flat {
  @IsString() @IsNotEmpty() title!: string;
  @IsOptional() @Length(2, 5) code?: string;
  @IsOptional() @IsInt() @Min(1) @Max(9) seats?: number;
  @IsOptional() @IsBoolean() live?: boolean;
  @IsOptional() @IsIn(['a', 'b']) kind?: string;
  @IsOptional() @IsDateString() since?: string;
  @IsOptional() @IsDate() at?: Date;
  @IsOptional() @IsUUID('4') ref?: string;
  @IsOptional() @IsMongoId() oid?: string;
  @IsOptional() @IsNumberString() digits?: string;
  @IsString({ each: true }) @IsNotEmpty({ each: true }) @ArrayNotEmpty() tags!: string[];
  @IsOptional() @IsInt({ each: true }) @ArrayNotEmpty() ids?: number[];
  @BindWith(int({ min: 1, max: 5 })) stars?: number;
  @BindWith(calendarDate()) born?: string;
  @BindWith(decimal()) price?: string;
  @BindWith(duration()) every?: number;
  @BindWith(timeOfDay()) time?: object;
  @BindWith(date({ unix: 'seconds' })) paid?: Date;
}
class Place {
  @IsInt() zip: number = 1;
  @IsOptional() @IsInt() floor?: number;
}
class Deep extends Flat {
  @IsOptional() @Type(() => Place) place?: Place;
  @BindWith(list(nullable(int()))) gaps?: unknown[];
  @BindWith(record(int())) counts?: object;
}
class Upload extends Flat {
  @FromFile() doc?: BoundFile;
  @BindWith(json(list(int()))) order?: number[];
  @BindWith(json(record(int()))) meta?: object;
}

function routes(adapter: Adapter) {
  const uploads = (adapter === 'express' ? express : fastify).AnyFilesInterceptor();
  @Controller()
  class Api {
    @Get('search/:names/:numbers') search(
      @FromQuery() flat: Flat,
      @FromRoute('names') @BindWith(list(String)) names: string[],
      @FromRoute('numbers') @BindWith(list(int())) numbers: number[],
      @FromHeader('x-days') @BindWith(list(calendarDate())) days: string[],
    ) {
      return { ...flat, names: names[0], numbers, 'x-days': days.length > 0 ? days : undefined };
    }
    @Post('flat') flat(@FromBody() flat: Flat) {
      return flat;
    }
    @Patch('deep') patch(@FromBody() @BindWith(patchOf(Deep)) patch: object) {
      return patch;
    }
    @Post('upload') @UseInterceptors(uploads) upload(@FromBody() upload: Upload) {
      return { ...upload, doc: upload.doc?.originalname };
    }
  }
  return { controllers: [Api] };
}

const instants = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
const FORMATS: Record<string, fc.Arbitrary<unknown>> = {
  'date-time': instants.map((at) => at.toISOString()),
  date: instants.map((at) => at.toISOString().slice(0, 10)),
  binary: fc.constant(new File(['x'], 'é.png')),
};

/** Values that a schema allows. Text is never blank, which no schema can say of a key in a query or a form. */
function valuesOf(schema: any, document: any, inJson: boolean): fc.Arbitrary<any> {
  const of = (inner: any) => valuesOf(inner, document, inJson);
  if (schema.$ref) return of(document.components.schemas[schema.$ref.split('/').at(-1)]);
  if (schema.enum) return fc.constantFrom(...schema.enum);
  if (schema.nullable) return fc.option(of({ ...schema, nullable: false }));
  if (schema.oneOf ?? schema.anyOf) return fc.oneof(...(schema.oneOf ?? schema.anyOf).map(of));
  if (schema.pattern) return fc.stringMatching(new RegExp(schema.pattern));
  if (schema.format) return FORMATS[schema.format];
  const { type, minimum: min, maximum: max, minLength, maxLength, minItems = 0, required = [] } = schema;
  if (type === 'boolean') return fc.boolean();
  if (type === 'integer') return fc.integer({ min, max });
  if (type === 'array') return fc.array(of(schema.items), { minLength: inJson ? minItems : 1, maxLength: 3 });
  if (type === 'string') {
    const unit = fc.constantFrom(...'aZ1é,&=+%/ []');
    return fc.string({ unit, minLength, maxLength }).filter((text) => inJson || text.trim() !== '');
  }
  if (!schema.properties) {
    return fc.dictionary(fc.constantFrom('a', 'b'), of(schema.additionalProperties), {
      noNullPrototype: true,
    });
  }
  const members = Object.entries(schema.properties).map(([name, inner]) => [name, of(inner)]);
  return fc.record(Object.fromEntries(members), { requiredKeys: required, noNullPrototype: true });
}

/** The sent value in the form that its binder gives. */
const CONVERTED: Record<string, (sent: any) => unknown> = {
  paid: (sent) => new Date(typeof sent === 'number' ? sent * 1000 : sent).toISOString(),
  price: (sent) => ({
    asymmetricMatch: (bound: string) => !/e/i.test(bound) && Number(bound) === Number(sent),
  }),
  every: () => expect.any(Number),
  time: () => expect.objectContaining({ hours: expect.any(Number) }),
  doc: (sent) => sent.name,
};

/** swagger-client takes each value of a form for JSON text if it can, and would send "0.0" as 0. */
const quoted = (form: object) =>
  Object.fromEntries(
    Object.entries(form).map(([name, own]) => [name, own instanceof File ? own : JSON.stringify(own)]),
  );

onBothAdapters('what swagger-client sends by our document', routes, (app) => {
  let spec: any;
  beforeAll(() => {
    describeBindings(app.nest);
    const config = new DocumentBuilder().addServer(`http://127.0.0.1:${app.port}`).build();
    spec = JSON.parse(JSON.stringify(SwaggerModule.createDocument(app.nest, config)));
  });

  it('follows a valid document', async () =>
    expect(await new Validator().validate(spec)).toEqual({ valid: true }));

  it.each([
    ['/search/{names}/{numbers}', 'get', undefined],
    ['/flat', 'post', 'application/json'],
    ['/flat', 'post', 'application/x-www-form-urlencoded'],
    ['/deep', 'patch', 'application/json'],
    ['/upload', 'post', 'multipart/form-data'],
  ])('binds equal: %s %s %s', async (pathName, method, type) => {
    const { parameters, requestBody } = spec.paths[pathName][method];
    const schema = type
      ? requestBody.content[type].schema
      : {
          properties: Object.fromEntries(parameters.map(({ name, schema }: any) => [name, schema])),
          required: parameters.filter(({ required }: any) => required).map(({ name }: any) => name),
        };
    const resolved = (await SwaggerClient.resolve({ spec: structuredClone(spec) })).spec;
    const roundTrip = async (value: object) => {
      const sent = type
        ? { requestBody: type === 'application/json' ? value : quoted(value), requestContentType: type }
        : { parameters: value };
      const response = await SwaggerClient.execute({ spec: resolved, pathName, method, ...sent }).catch(
        (error: any) => error.response ?? Promise.reject(error),
      );
      const expected = Object.entries(value).map(([name, own]) => [
        name,
        own !== null && CONVERTED[name] ? CONVERTED[name](own) : own,
      ]);
      expect(response.body).toEqual(Object.fromEntries(expected));
    };
    const values = valuesOf(schema, spec, type === 'application/json');
    await fc.assert(fc.asyncProperty(values, roundTrip), { ...FUZZ, numRuns: FUZZ.numRuns / 5 });
  });
});
