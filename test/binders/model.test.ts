import { Type } from 'class-transformer';
import { Allow, IsInt, IsObject, IsOptional, IsString, Min } from 'class-validator';
import {
  BindAlias,
  BindNever,
  BindRequired,
  BindWith,
  FromHeader,
  FromQuery,
  FromRequest,
  list,
  oneOf,
} from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { bind, formBody, jsonBody, messages, query, refused } from '../support/bind.js';

class Address {
  @IsString() city!: string;
  @IsOptional() @IsInt() @Min(1) floor?: number;
}

class Customer {
  @BindAlias('n') @IsOptional() @IsString() fullName?: string;
  @IsOptional() address?: Address;
  @IsOptional() @Type(() => Customer) referrer?: Customer;
  @IsInt() points: number = 10;
  @BindNever() @IsInt() rank?: number;
  secret?: string;
}

describe('a model', () => {
  it.each([
    ['keeps initial values', query(''), { points: 10 }],
    [
      'matches loosely in text',
      query('FULL_NAME=Ann&Address[Ci-ty]=Oslo'),
      { fullName: 'Ann', address: { city: 'Oslo' }, points: 10 },
    ],
    ['matches exactly in JSON', jsonBody({ FullName: 'Ann', n: 'Bo' }), { fullName: 'Bo', points: 10 }],
    [
      'recurses',
      query('referrer.referrer.n=Cy'),
      { points: 10, referrer: { points: 10, referrer: { fullName: 'Cy', points: 10 } } },
    ],
    ['writes only what is declared', jsonBody({ rank: 1, secret: 'x', constructor: 'y' }), { points: 10 }],
    ['skips a nested model left blank', formBody('address.city=&address.floor='), { points: 10 }],
    ['keeps null', jsonBody({ address: null }), { address: null, points: 10 }],
    [
      'validates a nested model without @ValidateNested',
      jsonBody({ address: {} }),
      refused('address.city required'),
    ],
    [
      'reports in the order of its properties',
      query('points=x&address.floor=0&n=a&n=b'),
      refused('n conflicting_values', 'address.city required', 'address.floor min', 'points invalid_value'),
    ],
    ['refuses text for a nested model', query('address=Oslo'), refused('address invalid_value')],
    ['refuses items for a nested model', query('referrer[0].n=a'), refused('referrer invalid_value')],
    ['refuses an array body once', jsonBody([{}]), refused(' invalid_value')],
    [
      'refuses aliases that disagree in JSON',
      jsonBody({ n: 'a', fullName: 'b' }),
      refused('n conflicting_values'),
    ],
  ])('%s', async (_behaviour, request, expected) => expect(await bind(request, Customer)).toEqual(expected));

  it('is an instance with no undefined keys', async () => {
    const customer = (await bind(query('address.city=Oslo'), Customer)) as Customer;
    expect([customer.constructor, customer.address?.constructor]).toEqual([Customer, Address]);
    expect([Object.keys(customer), Object.keys(customer.address!)]).toEqual([
      ['address', 'points'],
      ['city'],
    ]);
  });

  it.each([
    ['is validated when nothing was sent', query(''), {}, refused('city required')],
    ['takes a prefix', query('to.city=Oslo&city=Bergen'), { name: 'to' }, { city: 'Oslo' }],
    ['puts the prefix in a missing key', query(''), { name: 'to' }, refused('to.city required')],
    [
      'may be flattened',
      query('to.city=Oslo&floor=2'),
      { name: 'to', flatten: true },
      { city: 'Oslo', floor: 2 },
    ],
    [
      'refuses both spellings of a flattened key',
      query('to.city=Oslo&city=Bergen'),
      { name: 'to', flatten: true },
      refused('city conflicting_values'),
    ],
    ['is null by default if none of its keys came', query('other=1&city='), { default: null }, null],
    [
      'is one error when required and empty',
      jsonBody({}),
      { from: 'body', required: true },
      refused(' required'),
    ],
    [
      'lists what is missing when the body has other keys',
      jsonBody({ City: 'a' }),
      { from: 'body', required: true },
      refused('city required'),
    ],
    ['binds only what is included', query('city=a&floor=2'), { include: ['floor'] }, { floor: 2 }],
    ['does not validate what is excluded', query('floor=2'), { exclude: ['city'] }, { floor: 2 }],
  ])('%s', async (_behaviour, request, options, expected) =>
    expect(await bind(request, Address, options)).toEqual(expected),
  );

  it('gives each request its own default', async () => {
    class Tagged {
      @BindWith(list(String), { default: ['new'] }) tags!: string[];
    }
    ((await bind(query(''), Tagged)) as Tagged).tags.push('changed');
    expect(await bind(query(''), Tagged)).toEqual({ tags: ['new'] });
  });

  it('does not let an initial value stand in for a required one', async () => {
    class Paged {
      @BindRequired({ message: 'Send {key}, an {type}' }) @IsInt() page: number = 1;
    }
    expect(await messages(query(''), Paged)).toEqual(['Send page, an integer']);
  });

  it('uses setters, and never writes a getter', async () => {
    class Circle {
      #radius = 0;
      @IsInt() get radius(): number {
        return this.#radius;
      }
      set radius(value: number) {
        this.#radius = value;
      }
      @Min(2) get diameter(): number {
        return this.#radius * 2;
      }
    }
    expect(((await bind(query('radius=2&diameter=9'), Circle)) as Circle).diameter).toBe(4);
    expect(await bind(query('radius=0'), Circle)).toEqual(refused('diameter min'));
    expect(await bind(query('radius=x'), Circle)).toEqual(refused('radius invalid_value'));
  });

  it('passes untyped values through', async () => {
    class Loose {
      @IsOptional() @IsObject() meta?: object;
      @Allow() anything?: unknown;
    }
    expect(await bind(query('meta[a][]=1&meta[5]=x&anything=1&anything=2'), Loose)).toEqual({
      meta: { a: ['1'], 5: 'x' },
      anything: ['1', '2'],
    });
    expect(await bind(query('meta=1'), Loose)).toEqual(refused('meta isObject'));
    const polluting = (await bind(
      jsonBody(JSON.parse('{"meta":{"__proto__":{"a":1},"b":2}}')),
      Loose,
    )) as Loose;
    expect(Object.getOwnPropertyNames(polluting.meta)).toEqual(['b']);
  });
});

describe('names that differ only in spelling', () => {
  class Twins {
    @FromRequest() id?: string;
    @FromRequest() _id?: string;
    @FromRequest() fooBar?: string;
    @FromRequest() foo_bar?: string;
  }
  it.each([
    [
      'go to their own properties',
      'id=1&_id=2&foo_bar=3&fooBar=4',
      { id: '1', _id: '2', foo_bar: '3', fooBar: '4' },
    ],
    ['do not spill over', '_ID=2&foo_bar=3', { _id: '2', foo_bar: '3' }],
    ['are not guessed at', 'FOOBAR=1', refused('FOOBAR invalid_value')],
  ])('%s', async (_behaviour, text, expected) => expect(await bind(query(text), Twins)).toEqual(expected));
});

describe('properties with sources of their own', () => {
  it('do not compete for a spelling with those of another source', async () => {
    class Traced {
      @FromHeader('trace-id') header?: string;
      @FromQuery() traceId?: string;
    }
    expect(await bind(query('trace-id=q'), Traced)).toEqual({ traceId: 'q' });
  });

  it('are found for each of many items', async () => {
    class Row {
      @FromQuery() rank!: number;
    }
    const ranks = Array.from({ length: 100 }, (_, at) => at * 2);
    const request = {
      ...query(ranks.map((rank, at) => `rows[${at}].rank=${rank}`).join('&')),
      body: { rows: ranks.map(() => ({})) },
    };
    expect(await bind(request, list(Row), { name: 'rows', from: 'body' })).toEqual(
      ranks.map((rank) => ({ rank })),
    );
  });

  class Trace {
    @FromHeader('x-trace') id?: string;
    @FromQuery() level?: number;
    @IsOptional() @Type(() => Trace) parent?: Trace;
  }
  class Job {
    @IsOptional() @IsString() id?: string;
    @FromRequest() trace?: Trace;
  }

  it('create their nested model, keep its prefix in the query, and do not recurse for ever', async () => {
    const request = { url: '/?trace.level=2&level=9', headers: { 'X-Trace': 't' }, body: { id: 'j' } };
    expect(await bind(request, Job, { from: 'body' })).toEqual({ id: 'j', trace: { id: 't', level: 2 } });
  });

  it("do not give a nested model the route's values", async () => {
    class Owner {
      @IsInt() id!: number;
    }
    class Pet {
      @IsInt() id!: number;
      @FromRequest() owner?: Owner;
    }
    expect(await bind({ params: { id: '1' }, body: { id: 7, owner: { id: 2 } } }, Pet)).toEqual({
      id: 1,
      owner: { id: 2 },
    });
  });
});

describe('oneOf', () => {
  class Card {
    @IsInt() last4!: number;
  }
  class Bank {
    @IsString() iban!: string;
  }
  const payment = oneOf('kind', { card: Card, bank: Bank });
  class Checkout {
    @BindWith(payment) payment?: Card | Bank;
    @BindWith(oneOf('refundKind', { card: Card, bank: Bank }, { beside: true })) refund?: Card | Bank;
    @BindWith(list(payment)) earlier?: (Card | Bank)[];
  }

  it('makes the class that is named', async () => {
    const { payment, refund, earlier } = (await bind(
      query(
        'payment.kind=card&payment.last4=1&refundKind=bank&refund.iban=NO&earlier[0].kind=bank&earlier[0].iban=SE',
      ),
      Checkout,
    )) as any;
    expect([payment, refund, earlier[0]]).toStrictEqual([
      Object.assign(new Card(), { last4: 1 }),
      Object.assign(new Bank(), { iban: 'NO' }),
      Object.assign(new Bank(), { iban: 'SE' }),
    ]);
  });

  it.each([
    ['is absent when nothing was sent', {}, {}],
    [
      'needs its tag',
      { payment: { last4: 1 }, refund: { iban: 'NO' } },
      refused('payment.kind required', 'refundKind required'),
    ],
    ['knows only its own list', { payment: { kind: 'toString' } }, refused('payment.kind invalid_value')],
    ['validates the model', { payment: { kind: 'bank', last4: 1 } }, refused('payment.iban required')],
  ])('%s', async (_behaviour, body, expected) =>
    expect(await bind(jsonBody(body), Checkout)).toEqual(expected),
  );
});
