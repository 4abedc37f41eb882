import { All, Controller, UseInterceptors } from '@nestjs/common';
import * as express from '@nestjs/platform-express';
import * as fastify from '@nestjs/platform-fastify';
import axios from 'axios';
import { Type } from 'class-transformer';
import { IsBoolean, IsDate, IsInt, IsOptional, IsString } from 'class-validator';
import {
  BindWith,
  commaSeparated,
  FromFile,
  FromRequest,
  int,
  json,
  list,
  nullable,
  record,
  type BoundFile,
} from 'nestjs-param-binding';
import qs from 'qs';
import queryString from 'query-string';
import { expect, it } from 'vitest';
import { onBothAdapters, type Adapter } from '../support/app.js';

class Row {
  @IsInt() qty!: number;
  @FromFile() scan?: BoundFile;
}
class Sent {
  @IsOptional() @IsString() text?: string;
  @IsOptional() @IsBoolean() live?: boolean;
  @IsOptional() @IsDate() at?: Date;
  @IsOptional() @IsInt({ each: true }) ids?: number[];
  @IsOptional() @IsString({ each: true }) names?: string[];
  @BindWith(commaSeparated(String, { keepEscaped: true })) tags?: string[];
  @BindWith(commaSeparated(String, { separator: '|' })) piped?: string[];
  @BindWith(nullable(int())) owner?: number | null;
  @BindWith(list(nullable(int()))) gaps?: (number | null)[];
  @BindWith(record(String)) labels?: object;
  @BindWith(json(record(int()))) meta?: object;
  @IsOptional() @Type(() => Row) rows?: Row[];
}

function routes(adapter: Adapter) {
  @Controller()
  class Echo {
    @All()
    @UseInterceptors((adapter === 'express' ? express : fastify).AnyFilesInterceptor())
    echo(@FromRequest() sent: Sent) {
      return JSON.parse(JSON.stringify(sent, (_, value) => value?.originalname ?? value));
    }
  }
  return { controllers: [Echo] };
}

const scalars = { text: 'a+b & c=ü%', live: false, at: new Date('2024-03-05T10:20:30Z') };
const flat = { ...scalars, ids: [3, 1], names: ['Doe, Jo', 'Roe'] };
const nested = { ...flat, labels: { a: 'x', B: 'y' }, rows: [{ qty: 1 }, { qty: 2 }] };
const nulls = { owner: null, gaps: [1, null, 3] };
const asData = (value: unknown) => JSON.parse(JSON.stringify(value));

onBothAdapters('what a client library writes comes back equal', routes, (app) => {
  const client = () =>
    axios.create({
      baseURL: `http://127.0.0.1:${app.port}`,
      proxy: false,
      validateStatus: null,
      env: { FormData },
    });

  it.each([
    ['qs, indices', { ...nested, ...nulls }, (value: any) => qs.stringify(value)],
    ['qs, dots', nested, (value: any) => qs.stringify(value, { allowDots: true })],
    ['qs, brackets', { ...flat, ...nulls }, (value: any) => qs.stringify(value, { arrayFormat: 'brackets' })],
    ['qs, repeat', { ...flat, ...nulls }, (value: any) => qs.stringify(value, { arrayFormat: 'repeat' })],
    [
      'qs, comma',
      { ids: [3, 1], tags: ['a,b', 'c'], ...nulls },
      (value: any) => qs.stringify(value, { arrayFormat: 'comma', encodeValuesOnly: true }),
    ],
    [
      'qs, strict nulls and empty arrays',
      { ...nulls, ids: [] },
      (value: any) => qs.stringify(value, { strictNullHandling: true, allowEmptyArrays: true }),
    ],
    ['query-string, none', { ...flat, ...nulls }, (value: any) => queryString.stringify(value)],
    [
      'query-string, bracket',
      { ...flat, ...nulls },
      (value: any) => queryString.stringify(value, { arrayFormat: 'bracket' }),
    ],
    [
      'query-string, index',
      { ...flat, ...nulls },
      (value: any) => queryString.stringify(value, { arrayFormat: 'index' }),
    ],
    [
      'query-string, comma',
      { ids: [3, 1], tags: ['a,b', 'c'], ...nulls },
      (value: any) => queryString.stringify(value, { arrayFormat: 'comma' }),
    ],
    [
      'query-string, separator',
      { piped: ['a,b', 'c'] },
      (value: any) => queryString.stringify(value, { arrayFormat: 'separator', arrayFormatSeparator: '|' }),
    ],
    [
      'query-string, bracket-separator',
      { ids: [3, 1], names: [] },
      (value: any) => queryString.stringify(value, { arrayFormat: 'bracket-separator' }),
    ],
    ['URLSearchParams', { ...scalars, ids: [3, 1] }, (value: any) => String(new URLSearchParams(value))],
  ])('%s', async (_, value, write) => {
    expect((await client().get(`/?${write(value)}`)).data).toEqual(asData(value));
    expect((await client().post('/', write(value))).data).toEqual(asData(value));
  });

  it.each([false, true, null])('axios params, with indexes: %s', async (indexes) => {
    const { data } = await client().get('/', { params: nested, paramsSerializer: { indexes } });
    expect(data).toEqual(asData(nested));
  });

  it('axios postForm, with files in rows and JSON in a field', async () => {
    const rows = [{ qty: 1 }, { qty: 2, scan: new File(['x'], 'résumé.png') }];
    const { data } = await client().postForm(
      '/',
      { ...nested, rows, 'meta{}': { a: 1 } },
      { formSerializer: { metaTokens: false } },
    );
    expect(data).toEqual(
      asData({ ...nested, meta: { a: 1 }, rows: [{ qty: 1 }, { qty: 2, scan: 'résumé.png' }] }),
    );
  });
});
