import { Type } from 'class-transformer';
import { Allow, IsOptional } from 'class-validator';
import {
  bigint,
  colonSuffixed,
  decimal,
  int,
  json,
  list,
  ModelBinder,
  number,
  record,
} from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { bind, formBody, jsonBody, messages, query } from '../support/bind.js';

class Tree {
  @IsOptional() @Type(() => Tree) child?: Tree;
  @Allow() data?: unknown;
}

const nest = (key: string, levels: number): object => (levels === 0 ? {} : { [key]: nest(key, levels - 1) });

describe.each<[string, string, any, (size: number) => object]>([
  ['maxKeys', 'a query', list(int()), (size) => query('v=1&'.repeat(size))],
  ['maxKeys', 'a form', list(int()), (size) => formBody('v=1&'.repeat(size))],
  ['maxKeys', 'a parsed query', list(int()), (size) => ({ query: { v: Array(size).fill('1') } })],
  ['maxItems', 'a comma list', list(int()), (size) => query(`v=${'1,'.repeat(size)}`)],
  [
    'maxItems',
    'spellings of an operator',
    colonSuffixed(int(), { operators: ['in'] }),
    (size) => query(`v:in=1&v:IN=${'1,'.repeat(size - 1)}`),
  ],
  ['maxItems', 'a JSON array', list(int()), (size) => jsonBody({ v: Array(size).fill(1) })],
  ['maxItems', 'a JSON array of models', list(Tree), (size) => jsonBody({ v: Array(size).fill({}) })],
  ['maxItems', 'a dictionary', record(int()), (size) => jsonBody({ v: { ...Array(size).fill(1) } })],
  ['maxItems', 'an untyped array', Tree, (size) => jsonBody({ v: { data: Array(size).fill(1) } })],
  ['maxDepth', 'a key', Tree, (size) => query(`v.${'child.'.repeat(size - 2)}data=1`)],
  ['maxDepth', 'JSON models', Tree, (size) => jsonBody({ v: nest('child', size - 2) })],
  ['maxDepth', 'JSON in text', json(Tree), (size) => query(`v=${JSON.stringify(nest('child', size - 2))}`)],
  ['maxDepth', 'an untyped value', Tree, (size) => jsonBody({ v: { data: nest('a', size - 1) } })],
  ['maxNumberLength', 'an integer', int(), (size) => query(`v=${'1'.repeat(size)}`)],
  ['maxNumberLength', 'items', list(int()), (size) => query(`v=1,${'1'.repeat(size)}`)],
  ['maxNumberLength', 'a number', number({ locale: 'de' }), (size) => query(`v=${'1'.repeat(size)}`)],
  ['maxNumberLength', 'a bigint', bigint(), (size) => jsonBody({ v: '1'.repeat(size) })],
  ['maxNumberLength', 'a decimal', decimal(), (size) => query(`v=${'1'.repeat(size)}`)],
])('%s, for %s', (limit, _input, binder, request) => {
  const errors = async (size: number) =>
    (await new ModelBinder({ limits: { [limit]: 5 } }).bind(request(size), binder, { name: 'v' })).modelState
      .errors;

  it('lets input at the limit through', async () => expect(await errors(5)).toEqual([]));
  it('gives one error that names it', async () => {
    expect(await errors(6)).toMatchObject([
      { code: 'limit_exceeded', message: expect.stringContaining(`limits.${limit}`) },
    ]);
  });
});

describe('maxErrors', () => {
  it('stops the work, and says so last', async () => {
    let calls = 0;
    const failing = { bind: (context: any) => context.fail(`No ${++calls}`) };
    const found = await messages(
      jsonBody({ v: Array(50).fill(1) }),
      list(failing),
      { name: 'v' },
      { limits: { maxErrors: 2 } },
    );
    expect(found).toEqual([
      'No 1',
      'No 2',
      'The request has more than 2 errors, and the rest was not checked (limits.maxErrors)',
    ]);
    expect(calls).toBe(3);
  });
});

it('refuses JSON that is deep enough to overflow the stack', async () => {
  const deep = JSON.parse(`${'{"child":'.repeat(20_000)}{}${'}'.repeat(20_000)}`);
  for (const body of [deep, { data: deep }]) {
    expect(await bind(jsonBody(body), Tree)).toEqual({ refused: [expect.stringMatching(/limit_exceeded$/)] });
  }
});

it('does not repeat a huge key in every error', async () => {
  const [message] = await messages(jsonBody({ v: { ['k'.repeat(100_000)]: 'x' } }), record(int()), {
    name: 'v',
  });
  expect(message.length).toBeLessThan(300);
});
