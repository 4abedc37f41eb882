import { IsInt, IsOptional, IsString, Min } from 'class-validator';
import {
  colonSuffixed,
  commaSeparated,
  date,
  enumOf,
  int,
  json,
  list,
  map,
  number,
  record,
  string,
  timeOfDay,
} from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { bind, formBody, INVALID, jsonBody, messages, query, refused } from '../support/bind.js';

class Line {
  @IsInt() @Min(1) id!: number;
  @IsOptional() @IsString() note?: string;
}

const v = (value: unknown) => jsonBody({ v: value });
const header = (value: string) => ({ headers: { v: value } });

function table(rows: [string, any, object, unknown, object?][]) {
  for (const [behaviour, binder, request, expected, options] of rows) {
    it(behaviour, async () =>
      expect(await bind(request, binder, { name: 'v', ...options })).toEqual(expected),
    );
  }
}

describe('list', () => {
  table([
    ['is empty when absent', list(int()), query(''), []],
    ['takes a default over the empty list', list(int()), query('v='), [9], { default: [9] }],
    ['wraps one value', list(String), query('v=a'), ['a']],
    [
      'joins repeats, aliases and spellings in request order',
      list(int()),
      query('w=1&v=2,3&V[]=4&w=5'),
      [1, 2, 3, 4, 5],
      { aliases: ['w'] },
    ],
    [
      'orders by index and closes gaps',
      list(int()),
      query('v[10]=3&v[2]=2&v[99999999999999999999]=4&v[0]=1'),
      [1, 2, 3, 4],
    ],
    ['loses nothing when styles mix', list(int()), query('v=1&v[1]=3&v[0]=2&v[]=4'), [1, 2, 3, 4]],
    [
      'follows index for order and membership',
      list(Line),
      query('v.index=b&v.index=a&v[a].id=1&v[b].id=2&v[c].id=3'),
      [{ id: 2 }, { id: 1 }],
    ],
    ['drops blank items', list(int()), query('v=1,,+,2&v='), [1, 2]],
    ['drops a row that was left empty', list(Line), query('v[0].id=1&v[1].id=&v[1].note='), [{ id: 1 }]],
    ['does not split strings', list(String), query('v=Doe,+Jane'), ['Doe, Jane']],
    ['does not split numbers with a locale', list(number({ locale: 'de' })), query('v=1,5'), [1.5]],
    ['does not split choices that hold commas', list(enumOf(['a,b', 'c'])), query('v=a,b'), ['a,b']],
    [
      'splits ISO dates',
      list(date()),
      query('v=2021-01-01,2022-01-01'),
      [new Date('2021'), new Date('2022')],
    ],
    [
      'keeps an HTTP date whole',
      list(date()),
      header('Fri, 01 Jan 2021 00:00:00 GMT'),
      [new Date('2021')],
      { from: 'header' },
    ],
    [
      'splits a header outside quotes',
      list(String),
      header('a, "b,\\"c", W/"d"'),
      ['a', '"b,\\"c"', 'W/"d"'],
      { from: 'header' },
    ],
    ['nests', list(list(int())), query('v[0]=1,2&v[1][]=3'), [[1, 2], [3]]],
    [
      'names each bad item by its place as sent',
      list(int()),
      query('v=1,,x&v=y'),
      refused('v[2] invalid_value', 'v[3] invalid_value'),
    ],
    ["keeps the client's index in a key", list(Line), query('v[7][ID]=0'), refused('v[7].ID min')],
    [
      'refuses one index with two values',
      list(int()),
      query('v[0]=1&v[0]=2'),
      refused('v[0] conflicting_values'),
    ],
    ['refuses labels with no index', list(Line), query('v[a].id=1'), INVALID],
    ['refuses models in []', list(Line), query('v[].id=1&v[].note=a'), INVALID],
    ['refuses a broken bracket', list(int()), query('v[0=1'), INVALID],
    ['takes a JSON array', list(String), v(['', 'a,b']), ['', 'a,b']],
    ['keeps JSON null', list(int()), v(null), null],
    ['refuses a JSON scalar', list(int()), v(5), INVALID],
    ['refuses a JSON string', list(int()), v('1,2'), INVALID],
    ['refuses a null item', list(int()), v([1, null]), refused('v[1] invalid_value')],
    [
      'joins JSON aliases in request order',
      list(int()),
      jsonBody({ w: [1], v: [2] }),
      [1, 2],
      { aliases: ['w'] },
    ],
    [
      'with no name, reads the empty key',
      list(int()),
      formBody('=1&=2&other=3'),
      [1, 2],
      { name: undefined },
    ],
    [
      'with no name, reads bare indices',
      list(Line),
      formBody('[1].id=2&[0].id=1'),
      [{ id: 1 }, { id: 2 }],
      { name: undefined },
    ],
    [
      'with no name, reads a JSON array',
      list(Line),
      jsonBody([{ id: 1 }, {}]),
      refused('[1].id required'),
      { name: undefined },
    ],
  ]);
});

describe('commaSeparated', () => {
  table([
    ['splits and trims strings', commaSeparated(String), query('v=a,+b%2Cc'), ['a', 'b', 'c']],
    ['takes another separator', commaSeparated(int(), { separator: '|' }), query('v=1%7C2'), [1, 2]],
    [
      'then does not split on commas',
      commaSeparated(int(), { separator: '|' }),
      query('v=1,2'),
      refused('v[0] invalid_value'),
    ],
    [
      'keeps an escaped comma',
      commaSeparated(String, { keepEscaped: true }),
      query('v=a%2Cb,%20c'),
      ['a,b', 'c'],
    ],
    [
      'keeps one in a route',
      commaSeparated(String, { keepEscaped: true }),
      { url: '/x/a%2Cb,c', params: { v: 'a,b,c' } },
      ['a,b', 'c'],
    ],
    [
      'drops repeats after conversion',
      commaSeparated(date(), { unique: true }),
      query('v=2021-01-01,2021-01-01T00:00Z'),
      [new Date('2021')],
    ],
    [
      'drops repeated times',
      commaSeparated(timeOfDay(), { unique: true }),
      query('v=14:00,2pm'),
      [{ hours: 14, minutes: 0, seconds: 0 }],
    ],
    ['splits a JSON string', commaSeparated(int()), v('1, 2'), [1, 2]],
    ['takes a JSON array', commaSeparated(int()), v([1, '2,3']), [1, 2, 3]],
    ['refuses a JSON number', commaSeparated(int()), v(1), INVALID],
    [
      'is missing when only separators came',
      commaSeparated(int()),
      query('v=,,'),
      refused('v required'),
      { required: true },
    ],
  ]);
});

describe('colonSuffixed', () => {
  const sets = colonSuffixed(String, { operators: ['in', 'not_in', 'startsWith'] });
  table([
    ['reads the bare key as eq', colonSuffixed(int()), query('v=1'), { eq: 1 }],
    [
      'reads every spelling',
      colonSuffixed(int()),
      query('V:GT=1&v[gte]=2&v.lt=3&v%3Alte=4'),
      { gt: 1, gte: 2, lt: 3, lte: 4 },
    ],
    ['reads an alias', colonSuffixed(int()), query('w:gt=1'), { gt: 1 }, { aliases: ['w'] }],
    [
      'reads a nested name',
      colonSuffixed(int()),
      query('f[v]:gt=1&f[v:lt]=5'),
      { gt: 1, lt: 5 },
      { name: 'f.v' },
    ],
    ['reads JSON', colonSuffixed(int()), jsonBody({ v: { gt: 1 }, 'v:lt': 5 }), { gt: 1, lt: 5 }],
    ['reads a JSON scalar as eq', colonSuffixed(int()), v(3), { eq: 3 }],
    ['is absent when all is blank', colonSuffixed(int()), query('v:gt=&value=1'), undefined],
    [
      'gives lists to in and not_in',
      sets,
      query('v:in=a,b&v[in]=c&v:notIn=d&v:startswith=e,f'),
      { in: ['a', 'b', 'c'], not_in: ['d'], startsWith: 'e,f' },
    ],
    ["does not split JSON's strings", sets, v({ in: ['a,b'] }), { in: ['a,b'] }],
    ['refuses a bare key without eq', sets, query('v=a'), refused('v unknown_operator')],
    [
      'refuses two values for one operator',
      colonSuffixed(int()),
      query('v=1&v:eq=2'),
      refused('v:eq conflicting_values'),
    ],
    [
      'reports every bad operand',
      colonSuffixed(int()),
      query('v:gt=x&v[lt]=y&v:near=1'),
      refused('v:gt invalid_value', 'v.lt invalid_value', 'v:near unknown_operator'),
    ],
  ]);

  it('lists the operators that it knows', async () => {
    expect(await messages(query('v:x=1'), colonSuffixed(int()), { name: 'v' })).toEqual([
      'v:x has an operator that is not known; use eq, gt, gte, lt or lte',
    ]);
  });
});

describe('record and map', () => {
  table([
    [
      'keep their keys as data',
      record(int()),
      query('v[Foo_Bar]=1&v.foo=2&v[a.b]=3&v[index]=4&v[constructor]=5'),
      { Foo_Bar: 1, foo: 2, 'a.b': 3, index: 4, constructor: 5 },
    ],
    ['read pairs', record(int()), query('v[0].Key=a&v[0].Value=1&v[1][key]=b&v[1][value]=2'), { a: 1, b: 2 }],
    [
      'read the pairs that index lists',
      record(int()),
      query('v.index=y&v[x].key=a&v[x].value=1&v[y].key=b&v[y].value=2'),
      { b: 2 },
    ],
    ['read JSON pairs', map(int(), String), v([{ key: 5, value: 'a' }]), new Map([[5, 'a']])],
    [
      'take a JSON object with key and value as data',
      record(record(int())),
      v({ a: { key: 1, value: 2 } }),
      { a: { key: 1, value: 2 } },
    ],
    ['hold lists and models', record(list(Line)), query('v[a][0].id=1'), { a: [{ id: 1 }] }],
    ["convert JSON's names", map(int(), int()), v({ 5: 1 }), new Map([[5, 1]])],
    ['drop blank values', record(int()), query('v[a]=&v[b]=1'), { b: 1 }],
    ['keep null and {}', record(record(int())), v({ a: null, b: {} }), { a: null, b: {} }],
    [
      'read a whole query',
      record(String),
      query('a=1&B=2'),
      { a: '1', B: '2' },
      { name: undefined, from: 'query' },
    ],
    [
      'refuse a bad key and a bad value',
      map(int(), int()),
      query('v[x]=1&v[2]=y'),
      refused('v[x] invalid_value', 'v[2] invalid_value'),
    ],
    [
      'refuse keys that convert alike',
      map(int(), String),
      query('v[1]=a&v[01]=b'),
      refused('v[01] conflicting_values'),
    ],
    [
      'refuse a pair with a blank key',
      map(int(), String),
      query('v[0].key=&v[0].value=a'),
      refused('v[0].value invalid_value'),
    ],
    ['refuse a key with bad bytes', record(int()), query('v%5B%E9%5D=1'), refused('v[%E9] invalid_value')],
    ['refuse text', record(int()), query('v=1'), INVALID],
    ['refuse an array', record(int()), v([1]), INVALID],
    ['keep __proto__ in a Map', map(string(), int()), query('v[__proto__]=1'), new Map([['__proto__', 1]])],
  ]);

  it('leave __proto__ out of a record', async () => {
    const bound = await bind(query('v[__proto__][admin]=1&v[a][b]=2'), record(record(int())), { name: 'v' });
    expect(bound).toStrictEqual({ a: { b: 2 } });
    expect(Object.getOwnPropertyNames(bound)).toEqual(['a']);
  });
});

describe('json', () => {
  table([
    ['binds text as JSON', json(Line), query('v={"id":1,"x":2}'), { id: 1 }],
    [
      'validates it',
      json(list(Line)),
      query('v=[{"id":0},{"id":"1"}]'),
      refused('v[0].id min', 'v[1].id invalid_value'),
    ],
    ['reads a string in a JSON body', json(Line), v('{"id":1}'), { id: 1 }],
    ['needs no quoting in a JSON body', json(Line), v({ id: 1 }), { id: 1 }],
    ['is absent when blank', json(Line), query('v='), undefined],
    ['refuses broken JSON once', json(Line), query('v={id:1}'), INVALID, { required: true }],
    ['refuses nested keys', json(Line), query('v.id=1'), INVALID],
  ]);
});
