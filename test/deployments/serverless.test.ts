import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import serverlessExpress from '@codegenie/serverless-express';
import awsLambdaFastify from '@fastify/aws-lambda';
import { Controller, Delete, Post, UseInterceptors } from '@nestjs/common';
import * as express from '@nestjs/platform-express';
import * as fastify from '@nestjs/platform-fastify';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString } from 'class-validator';
import { type BoundFile, file, FromBody, FromFile, FromRequest } from 'nestjs-param-binding';
import { xmlBody } from 'nestjs-param-binding/xml';
import serverlessHttp from 'serverless-http';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import {
  answered,
  asForm,
  asJson,
  asMultipart,
  asXml,
  rejected,
  TestApp,
  typed,
  type Adapter,
  type Payload,
} from '../support/app.js';
import { summarise } from '../support/bind.js';

class Row {
  @IsInt() id!: number;
}
class Sheet {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @Type(() => Row) rows?: Row[];
}

function routes(adapter: Adapter) {
  @Controller()
  class Routes {
    @Post('sheets') save(@FromBody() sheet: Sheet) {
      return sheet;
    }
    @Post('uploads')
    @UseInterceptors((adapter === 'express' ? express : fastify).AnyFilesInterceptor())
    upload(@FromBody() sheet: Sheet) {
      return sheet;
    }
    @Post('files') files(@FromFile('a', file({ storage: 'disk' })) a?: BoundFile) {
      return [a?.originalname, readFileSync(a!.path!, 'hex')];
    }
    @Post('file') file(@FromBody(file()) a?: BoundFile) {
      return [a?.buffer?.toString('hex')];
    }
    @Delete('sheets/:id') remove(@FromRequest('id') id: number, @FromRequest('force') force: boolean) {
      return [id, force];
    }
  }
  return Routes;
}

/** As API Gateway's HTTP API gives a request to a Lambda function. */
function eventFor(line: string, { headers, body }: Payload = {}) {
  const [method, rawPath, rawQueryString = ''] = line.split(/[ ?]/);
  return {
    version: '2.0',
    rawPath,
    rawQueryString,
    queryStringParameters: Object.fromEntries(new URLSearchParams(rawQueryString)),
    headers: { ...headers },
    requestContext: { http: { method, path: rawPath, sourceIp: '127.0.0.1' }, stage: '$default' },
    body: body && Buffer.from(body).toString('base64'),
    isBase64Encoded: body !== undefined,
  };
}

const gzip = { 'content-encoding': 'gzip' };
const rows = { rows: [{ id: 1 }] };

describe.each<[string, Adapter, (instance: any) => any]>([
  ['serverless-http', 'express', (app) => serverlessHttp(app)],
  ['serverless-http', 'fastify', (app) => serverlessHttp(app)],
  ['@codegenie/serverless-express', 'express', (app) => (serverlessExpress as any)({ app })],
  ['@fastify/aws-lambda', 'fastify', (app) => awsLambdaFastify(app, { decorateRequest: false })],
])('behind %s, on %s', (_name, adapter, wrap) => {
  const app = new TestApp(adapter);
  beforeAll(() => app.start({ controllers: [routes(adapter)], options: { bodyFormats: [xmlBody()] } }));
  afterAll(() => app.nest.close());

  it.each<[string, string, unknown, Payload?]>([
    ['no body binds', 'DELETE /sheets/1?force=true', [1, true]],
    ['JSON binds', 'POST /sheets', rows, asJson(rows)],
    [
      'JSON in a legacy code page is refused',
      'POST /sheets',
      rejected(' malformed_body'),
      typed(
        'application/json',
        Buffer.from('{"name":"é"}', 'latin1'),
        adapter === 'fastify' ? { 'transfer-encoding': 'chunked' } : {},
      ),
    ],
    ['a form keeps its keys', 'POST /sheets', rows, asForm('rows[0].id=1')],
    ['XML binds', 'POST /sheets', rows, asXml('<s><rows id="1"/></s>')],
    ['gzipped XML binds', 'POST /sheets', rows, asXml(gzipSync('<s><rows id="1"/></s>'), gzip)],
    ['bad gzip is refused', 'POST /sheets', rejected(' malformed_body'), asXml('<s/>', gzip)],
    [
      'a gzip bomb is refused',
      'POST /sheets',
      answered(413, ' limit_exceeded'),
      asXml(gzipSync(' '.repeat(5e6)), gzip),
    ],
    [
      'a file binds with no interceptor',
      'POST /files',
      ['a.bin', '00ff'],
      asMultipart([['a', Buffer.from([0, 255]), { name: 'a.bin', type: 'a/b' }]]),
    ],
    ['a body binds as one file', 'POST /file', ['00ff'], typed('image/png', Buffer.from([0, 255]))],
    ['an upload binds', 'POST /uploads', rows, asMultipart([['rows[0].id', '1']])],
    [
      'multipart that nothing parses is 415',
      'POST /sheets',
      answered(415, ' malformed_body'),
      asMultipart([['name', 'x'.repeat(4e6)]]),
    ],
  ])('%s', async (_behaviour, line, expected, payload) => {
    const { statusCode, body, isBase64Encoded } = await wrap(app.nest.getHttpAdapter().getInstance())(
      eventFor(line, payload),
      {},
    );
    const json = JSON.parse(Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8').toString());
    expect(statusCode < 300 ? json : answered(statusCode, ...summarise(json.errors ?? []))).toEqual(expected);
  });
});
