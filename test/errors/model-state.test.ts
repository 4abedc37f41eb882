import { Controller, ParseIntPipe, Post } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, Min } from 'class-validator';
import {
  BindAlias,
  BindModelState,
  BindWith,
  colonSuffixed,
  FromBody,
  FromQuery,
  FromRequest,
  FromRoute,
  int,
  ModelBinder,
  ModelBindingException,
  ModelState,
  record,
} from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { answered, asForm, onBothAdapters, rejected, typed } from '../support/app.js';
import { query } from '../support/bind.js';

class Guest {
  @BindAlias('years') @IsInt() @Min(0) age!: number;
}
class Party {
  @BindAlias('n') @IsOptional() @IsString() hostName?: string;
  @IsOptional() @Type(() => Guest) guests?: Guest[];
  @FromRequest({ flatten: true }) host?: Guest;
  @BindWith(colonSuffixed(int())) price?: object;
  @BindWith(record(int())) scores?: object;
}

describe('ModelState', async () => {
  const { modelState } = await new ModelBinder().bind(
    query('N=Ann&Guests[4][Years]=old&years=-1&price:GT=x&scores[A]=x&scores[a]=1&extra=e'),
    Party,
  );

  it.each([
    ['hostName', 'Ann', []],
    ['host_name', 'Ann', []],
    ['guests[4].age', 'old', ['Guests[4].Years']],
    ['guests.4.years', 'old', ['Guests[4].Years']],
    ['guests[0].age', undefined, []],
    ['host.age', '-1', ['years']],
    ['price[gt]', 'x', ['price:GT']],
    ['scores[A]', 'x', ['scores[A]']],
    ['scores[a]', '1', []],
    ['EXTRA', 'e', []],
    ['nothing', undefined, []],
  ])('finds %s', (key, attempted, errorKeys) => {
    expect([modelState.attemptedValue(key), modelState.errorsFor(key).map((error) => error.key)]).toEqual([
      attempted,
      errorKeys,
    ]);
  });

  it('finds an added error by alias, and knows its source', () => {
    modelState.addError('hostName', 'Taken', 'taken');
    expect(modelState.errorsFor('n')).toEqual([
      { key: 'hostName', source: 'query', code: 'taken', message: 'Taken' },
    ]);
  });

  it('works by itself, for tests of handlers', () => {
    const state = new ModelState();
    state.throwIfInvalid();
    state.addError('name', 'No');
    expect([state.isValid, state.errorsFor('Name').length]).toEqual([false, 1]);
    expect(() => state.throwIfInvalid()).toThrow(ModelBindingException);
    expect(() => state.throwIfInvalid()).toThrow(/^No$/);
  });
});

@Controller()
class Routes {
  @Post('parties/:id')
  save(
    @FromRoute('id') _id: number,
    @FromBody() party: Party,
    @FromQuery('size', ParseIntPipe) size: number,
    @BindModelState() state: ModelState,
  ) {
    return { party, size, errors: state.errors.map(({ key }) => key) };
  }
}

onBothAdapters('@BindModelState', { controllers: [Routes], options: { limits: { maxKeys: 3 } } }, (app) => {
  app.answers([
    [
      'runs the handler with what could be bound',
      'POST /parties/1?size=2',
      {
        party: { hostName: 'A', guests: [{}, { age: -1 }] },
        size: 2,
        errors: ['guests[0].age', 'guests[1].age'],
      },
      asForm('n=A&guests[0].age=x&guests[1].age=-1'),
    ],
    ['skips the pipes of a parameter that failed', 'POST /parties/1?size=x', { party: {}, errors: ['size'] }],
    ['does not run it after an error in the route', 'POST /parties/x?size=2', rejected('id invalid_value')],
    ['nor past a limit', 'POST /parties/1?size=2', rejected(' limit_exceeded'), asForm('a&b&c&d')],
    [
      'nor with a body that nothing reads',
      'POST /parties/1?size=2',
      answered(415, ' malformed_body'),
      typed('text/plain', 'x'),
    ],
  ]);
});
