import { Type } from 'class-transformer';
import { IsInt, IsOptional } from 'class-validator';
import {
  BindAlias,
  BindNever,
  BindWith,
  colonSuffixed,
  FromRequest,
  int,
  oneOf,
  record,
} from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { bind, jsonBody, messages, query, refused } from '../support/bind.js';

class Paging {
  @IsOptional() @IsInt() page?: number;
}
class Search {
  @BindAlias('page[size]') @IsOptional() @IsInt() limit?: number;
  @FromRequest({ flatten: true }) paging?: Paging;
  @IsOptional() @Type(() => Paging) others?: Paging[];
  @BindWith(colonSuffixed(int())) price?: object;
  @BindWith(record(int())) counts?: object;
  @BindWith(oneOf('kind', { paged: Paging })) mode?: Paging;
  @BindNever() admin?: boolean;
}
class Sized {
  @BindAlias('page[size]') @IsOptional() @IsInt() limit?: number;
}

const strict = { unknownKeys: 'reject' } as const;

it.each([
  [
    'passes what is read, in any spelling',
    query('LIMIT=1&page=2&price:gt=3&counts.x=4&mode.kind=paged'),
    { limit: 1, paging: { page: 2 }, price: { gt: 3 }, counts: { x: 4 }, mode: {} },
  ],
  ['reports each unknown key once', query('x=1&x=2&y.z=3'), refused('x unknown_key', 'y unknown_key')],
  [
    'looks inside models and items',
    jsonBody({ paging: { size: 1 }, others: [{ page: 1, x: 2 }] }),
    refused('paging.size unknown_key', 'others[0].x unknown_key'),
  ],
  ['counts a never-bound property as unknown', jsonBody({ admin: true }), refused('admin unknown_key')],
  [
    'adds nothing to a value that has its error',
    query('limit[a]=1&mode.kind=x&mode.page=1'),
    refused('limit invalid_value', 'mode.kind invalid_value'),
  ],
])('%s', async (_behaviour, request, expected) =>
  expect(await bind(request, Search, {}, strict)).toEqual(expected),
);

it('tells a nested name from its neighbours', async () => {
  expect(await bind(query('page[size]=1&page[other]=2'), Sized, {}, strict)).toEqual(
    refused('page unknown_key'),
  );
});

it.each([
  [query('limti=1'), 'limti is not a known key; did you mean limit?'],
  [jsonBody({ Limit: 1 }), 'Limit is not a known key; did you mean limit?'],
  [query('others[0].pgae=1'), 'others[0].pgae is not a known key; did you mean others[0].page?'],
  [query('colour=1'), 'colour is not a known key'],
])('suggests the nearest key (%#)', async (request, message) =>
  expect(await messages(request, Search, {}, strict)).toEqual([message]),
);
