import { setTimeout as sleep } from 'node:timers/promises';
import { IsInt, IsNotEmpty, IsOptional, IsString, Min } from 'class-validator';
import {
  BindAlias,
  BindWith,
  date,
  FromRequest,
  int,
  json,
  list,
  ModelBinder,
  type BindingContext,
} from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { bind, jsonBody, query, refused } from '../support/bind.js';

const custom = (bind: (context: BindingContext) => unknown) => ({ bind });

class Ticket {
  @BindAlias('n') @IsInt() @Min(1) seats!: number;
  @IsNotEmpty() @IsString() owner!: string;
}

describe('BindingContext', () => {
  it.each<[string, (context: BindingContext) => unknown, object, unknown]>([
    [
      'calls the binder when nothing was sent',
      (c) => [c.name, c.text(), c.raw()],
      query(''),
      ['v', undefined, undefined],
    ],
    ['gives text as sent', (c) => c.text(), query('V=+a&v=+a'), ' a'],
    ["gives a JSON number's text", (c) => c.text(), jsonBody({ v: 5 }), '5'],
    ['refuses two texts', (c) => c.text() ?? 'fallback', query('v=a&v=b'), refused('v conflicting_values')],
    ['refuses bad bytes', (c) => c.raw(), query('v[a]=%FF'), refused('v invalid_value')],
    [
      'gives text and children together',
      async (c) => [c.text(), await c.bind(int(), { name: 'v.page' }), c.raw()],
      query('v=a&v[page]=2'),
      ['a', 2, { '': 'a', page: '2' }],
    ],
    ['lists the keys beside it', (c) => c.keys(), query('v=1&a.b=2&c:d=3&a.e=4'), ['v', 'a', 'c:d']],
    ['binds its own key', async (c) => ((await c.bind(int())) ?? 0) * 2, query('v=4'), 8],
    ['runs a built-in binder directly', (c) => list(int()).bind(c), query('v=1,2'), [1, 2]],
    [
      'applies options to a sibling',
      (c) => c.bind(int(), { name: 'w', required: true }),
      query(''),
      refused('w required'),
    ],
    ['fails with a code', (c) => c.fail('No', { code: 'nope' }), query('V=1'), refused('V nope')],
    ['fails another key', (c) => c.fail('No', { key: 'other' }), query(''), refused('other invalid_value')],
    ['awaits a thenable', () => ({ then: (resolve: (value: number) => void) => resolve(1) }), query(''), 1],
  ])('%s', async (_behaviour, work, request, expected) =>
    expect(await bind(request, custom(work), { name: 'v' })).toEqual(expected),
  );

  it('adds no required error to a failed part', async () => {
    expect(
      await bind(
        query('v=x'),
        custom((c) => c.bind(int())),
        { name: 'v', required: true },
      ),
    ).toEqual(refused('v invalid_value'));
  });

  it('describes the target', async () => {
    class Holder {
      @BindWith(custom(({ target }) => target)) when?: Date;
    }
    expect(await bind(query(''), Holder)).toEqual({
      when: { type: Date, owner: Holder, property: 'when', index: undefined },
    });
  });

  it('looks inside a list item for a name', async () => {
    const sum = custom(
      async (c) => (await c.bind(int(), { name: 'a' }))! + (await c.bind(int(), { name: 'b' }))!,
    );
    expect(await bind(jsonBody({ v: [{ a: 1, b: 2 }] }), list(sum), { name: 'v' })).toEqual([3]);
  });
});

describe('validation after a custom binder', () => {
  const withOwner = (ticket: any) => Object.assign(ticket, { owner: 'me' });
  it.each<[string, (context: BindingContext) => unknown, string, unknown]>([
    [
      'sees what the binder added',
      async (c) => withOwner(await c.bind(Ticket)),
      'n=1',
      { seats: 1, owner: 'me' },
    ],
    ["keeps the client's spelling", async (c) => withOwner(await c.bind(Ticket)), 'N=0', refused('N min')],
    [
      'gives a failed value one error',
      async (c) => withOwner(await c.bind(Ticket)),
      'n=x',
      refused('n invalid_value'),
    ],
    [
      'also in a copy',
      async (c) => withOwner(Object.assign(new Ticket(), await c.bind(Ticket))),
      'n=x',
      refused('n invalid_value'),
    ],
    [
      'reaches models in a plain result',
      async (c) => ({ all: [await c.bind(Ticket, { name: 't' })] }),
      't.n=0&t.owner=a',
      refused('t.n min'),
    ],
    [
      'reaches models that the binder made',
      () => [new Ticket()],
      '',
      refused('[0].seats required', '[0].owner required'),
    ],
    ['passes a class with no rules', () => new URL('http://example.com'), '', new URL('http://example.com')],
  ])('%s', async (_behaviour, work, text, expected) =>
    expect(await bind(query(text), custom(work))).toEqual(expected),
  );

  it('survives a cycle', async () => {
    class Node {
      @IsOptional() next?: Node;
      @Min(1) size = 0;
    }
    const node = new Node();
    node.next = node;
    expect(
      await bind(
        query(''),
        custom(() => node),
      ),
    ).toEqual(refused('size min'));
  });

  it('binds the default onto an instance', async () => {
    class Order {
      @BindWith(custom((c) => c.bindDefault({ into: Object.assign(new Ticket(), { owner: 'stored' }) })))
      ticket!: Ticket;
    }
    expect(await bind(query('ticket.n=2&ticket.owner='), Order)).toEqual({
      ticket: { seats: 2, owner: 'stored' },
    });
  });
});

describe('async binders', () => {
  it('run side by side in a list, and keep the order of values and errors', async () => {
    let running = 0;
    let most = 0;
    const slow = custom(async (c) => {
      most = Math.max(most, ++running);
      await sleep(Math.abs(Number(c.text())));
      running--;
      return Number(c.text()) < 0 ? c.fail('Negative') : c.text();
    });
    expect(await bind(query('v=20&v=1&v=10'), list(slow), { name: 'v' })).toEqual(['20', '1', '10']);
    expect(most).toBe(3);
    expect(await bind(query('v=-20&v=1&v=-1'), list(slow), { name: 'v' })).toEqual(
      refused('v[0] invalid_value', 'v[2] invalid_value'),
    );
  });

  it('do not drop an item that matches nothing', async () => {
    const known = custom(async (c) => (c.text() === 'a' ? 'A' : undefined));
    expect(await bind(query('v=a&v=b&v='), list(known), { name: 'v' })).toEqual(
      refused('v[1] invalid_value'),
    );
  });

  it('leave no unhandled rejection when a later one throws at once', async () => {
    const failing = custom((c) => {
      if (c.text() === 'now') throw new Error('now');
      return sleep(1).then(() => Promise.reject(new Error('later')));
    });
    await expect(bind(query('v=later&v=now'), list(failing), { name: 'v' })).rejects.toThrow('now');
    await sleep(10);
  });
});

describe('module rules and class binders', () => {
  const european = { binders: [{ type: Date, use: date({ format: 'd.M.yyyy' }) }] };
  class Trip {
    @FromRequest() start?: Date;
    @BindWith(list(Date)) stops?: Date[];
    @BindWith(date()) booked?: Date;
  }

  it('replace the inferred binder of properties and items, but not a named one', async () => {
    expect(await bind(query('start=1.2.2021&stops=3.4.2021&booked=2021-05-06'), Trip, {}, european)).toEqual({
      start: new Date('2021-02-01'),
      stops: [new Date('2021-04-03')],
      booked: new Date('2021-05-06'),
    });
  });

  it('fall through to the next on bindDefault', async () => {
    const suffix = (text: string) => ({
      type: String,
      use: custom(async (c) => `${await c.bindDefault()}${text}`),
    });
    expect(await bind(query('v=a'), String, { name: 'v' }, { binders: [suffix('1'), suffix('2')] })).toBe(
      'a21',
    );
  });

  it('may use the type that they are for', async () => {
    const module = { binders: [{ type: Ticket, use: json(Ticket) }] };
    expect(await bind(query('v={"n":1,"owner":"a"}'), Ticket, { name: 'v' }, module)).toEqual({
      seats: 1,
      owner: 'a',
    });
  });

  it('create a binder class with no app', async () => {
    class Upper {
      bind(context: BindingContext) {
        return context.text()?.toUpperCase();
      }
    }
    expect((await new ModelBinder().bind(query('v=a'), Upper, { name: 'v' })).value).toBe('A');
  });
});
