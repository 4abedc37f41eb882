import { Controller, Post } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { file, FromBody, FromFile, list, RequiredParam, type BoundFile } from 'nestjs-param-binding';
import { describeBindings } from 'nestjs-param-binding/swagger';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { TestApp } from '../support/app.js';

const BINARY = { type: 'string', format: 'binary' };
const Report = z.object({
  year: z.int(),
  sheet: z.file().max(9).mime(['text/csv', 'text/plain']),
  more: z.array(z.file()).optional(),
});

@Controller()
class Routes {
  @Post('list') list(@FromFile('scans', list(file())) _scans: BoundFile[]) {}
  @Post('one') one(@FromBody(file({ mimeTypes: ['image/png'] }), RequiredParam) _one: BoundFile) {}
  @Post('bytes') bytes(@FromBody() _bytes: Buffer) {}
  @Post('schema') schema(@FromBody(Report) _report: object) {}
}

it('describes each kind of upload', async () => {
  const app = await new TestApp('express').start({ controllers: [Routes] });
  describeBindings(app.nest);
  const { paths } = JSON.parse(
    JSON.stringify(SwaggerModule.createDocument(app.nest, new DocumentBuilder().build())),
  );
  await app.nest.close();
  const form = (schema: object) => ({ 'multipart/form-data': { schema: { type: 'object', ...schema } } });
  const several = { type: 'array', items: BINARY };
  expect(Object.values<any>(paths).map(({ post }) => post.requestBody.content)).toEqual([
    form({ properties: { scans: several } }),
    { 'image/png': { schema: BINARY } },
    { 'application/octet-stream': { schema: BINARY } },
    form({
      properties: { year: { type: 'integer' }, sheet: BINARY, more: several },
      required: ['year', 'sheet'],
    }),
  ]);
});
