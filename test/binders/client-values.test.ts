import { IsInt, IsOptional, IsString } from 'class-validator';
import {
  BindWith,
  boolean,
  calendarDate,
  colonSuffixed,
  commaSeparated,
  date,
  decimal,
  duration,
  FromQuery,
  int,
  list,
  map,
  ModelBinder,
  nullable,
  record,
  string,
  timeOfDay,
} from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import {
  bind,
  bindJson,
  bindText,
  formBody,
  INVALID,
  jsonBody,
  messages,
  query,
  refused,
} from '../support/bind.js';

const INSTANT = new Date('2024-03-05T10:20:30Z');
const named = (text: string, binder: any) => bind(query(text), binder, { name: 'v' });

describe('date()', () => {
  const spellings = [
    'Tue Mar 05 2024 11:20:30 GMT+0100 (Central European Standard Time)',
    'Tue Mar 05 2024 02:20:30 GMT-0800 (hora estándar del Pacífico (México))',
    'Tue Mar 05 2024 10:20:30 GMT+0000',
    'Tue, 05 Mar 2024 10:20:30 +0000',
    '5 Mar 2024 02:20:30 -0800 (PST)',
    'Tue, 5 Mar 2024 03:20:30 PDT',
    'Tue, 05 Mar 2024 10:20:30 UTC',
    'Tue, 05 Mar 2024 11:20:30.000000000 CET +01:00',
    '2024-03-05T11:20:30+01:00[Europe/Paris]',
    '2024-03-05T11:20:30+01:00[!Europe/Paris][u-ca=hebrew]',
    '2024-03-05T10:20:30Z[Asia/Tokyo]',
    '2024-03-05T10:20:30[UTC]',
    '2024-03-05T11:20:30+01:00[GMT+01:00]',
    '2024-03-05 10:20:30 UTC',
    '2024-03-05 11:20:30 +0100',
    '2024-03-05 15:50:30.000000001 +0530 IST m=+0.000012',
    '2024-03-05 13:20:30 +0300 +03',
    '2024-03-05 11:20:30.0000000 +01:00',
    'Tue Mar 05 10:20:30 UTC 2024',
    'Tue Mar  5 11:20:30 GMT+01:00 2024',
    'Tue Mar 05 10:20:30 +0000 2024',
    'Tue Mar 5 11:20:30 2024 +0100',
  ];
  it.each(spellings)('takes %s, also with its + unescaped', async (text) => {
    expect(await bindText(date({ timeZone: 'Asia/Tokyo' }), text)).toEqual(INSTANT);
    expect(await bindText(date(), text.replaceAll('+', ' '))).toEqual(INSTANT);
  });

  it.each([
    '2024-03-05 10:20:30 IST',
    '2024-03-05 10:20:30 PST',
    'Tue Mar 05 18:20:30 CST 2024',
    'Wed Mar 05 2024 10:20:30 GMT+0000',
    'Fri, 30 Feb 2024 10:20:30 +0000',
    'Tue, 05 Foo 2024 10:20:30 +0000',
    '2024-03-05T11:20:30[Europe/Paris]',
    '2024-03-05T11:20:30+05:00[Europe/Paris]',
    '2024-03-05T11:20:30+01:00[Europe/Nowhere]',
    '2024-03-05T11:20:30+01:00[!u-ca=hebrew]',
    `${INSTANT},${INSTANT}`,
    '2024-03-05 02:12:56 PM +01:00',
    '0044-03-15 12:00:00 +0000 BC',
    '1709634030',
  ])('refuses %s', async (text) => expect(await bindText(date(), text)).toEqual(INVALID));

  it('takes what JavaScript prints for a date before 1970', async () => {
    const early = new Date('1969-07-20T20:17:40Z');
    expect(await bindText(date(), String(early))).toEqual(early);
  });

  it.each([
    ['seconds', '1709634030', INSTANT],
    ['seconds', '1709634030.2509', new Date(+INSTANT + 250)],
    ['seconds', '-1.5', new Date(-1500)],
    ['seconds', '20240305', new Date(20_240_305_000)],
    ['seconds', '1709634030000', INVALID],
    ['milliseconds', '1709634030000', INSTANT],
  ] as const)('reads Unix %s from %s', async (unix, text, expected) => {
    expect(await bindText(date({ unix }), text)).toEqual(expected);
    expect(await bindJson(date({ unix }), Number(text))).toEqual(expected);
  });

  it.each([
    ['PDT', '15:00'],
    ['PST', '16:00'],
    ['cst', '14:00'],
    ['GMT', '08:00'],
    ['Europe/London', '07:00'],
    ['Egypt', '05:00'],
    ['BST', undefined],
    ['IST', undefined],
    ['CET', undefined],
  ])('reads the zone %s of a pattern', async (zone, time) => {
    const value = await bindText(date({ format: 'yyyy-MM-dd HH:mm z' }), `2024-07-01 08:00 ${zone}`);
    expect(value).toEqual(time ? new Date(`2024-07-01T${time}Z`) : INVALID);
  });
});

it.each([
  [calendarDate(), '2020-02-29', '2020-02-29'],
  [calendarDate(), '2021-02-29', INVALID],
  [calendarDate(), '2021-04-30T00:00:00Z', INVALID],
  [duration(), 'PT1H30M', 5_400_000],
  [duration(), 'P1W2DT0.25S', 777_600_250],
  [duration(), 'P0Y0M1D', 86_400_000],
  [duration(), '-PT1M', -60_000],
  [duration(), 'PT-6H', -21_600_000],
  [duration(), '01:30:00', 5_400_000],
  [duration(), '1.02:00:00.5000000', 93_600_500],
  ...['P1M', 'P1Y', 'P', 'PT', 'P1DT', '01:30', '90', 'P9999999999999999D'].map((text) => [
    duration(),
    text,
    INVALID,
  ]),
  [int({ min: 1, max: 5 }), '5', 5],
  [int({ min: 1, max: 5 }), '6', INVALID],
  [int({ min: 0 }), '-1', INVALID],
  [timeOfDay(), '14:30:00.000', { hours: 14, minutes: 30, seconds: 0 }],
  [timeOfDay(), '14:30:15.25', { hours: 14, minutes: 30, seconds: 15.25 }],
  [decimal(), '1E-8', '0.00000001'],
  [decimal(), '-1.50e1', '-15.0'],
  [decimal(), '1.5E+3', '1500'],
  [decimal(), '0E-2', '0.00'],
  [decimal(), '1e1000', refused('v limit_exceeded')],
  [decimal(), '1e-999999999999', refused('v limit_exceeded')],
] as [any, string, unknown][])('converts text (%#)', async (binder, text, expected) =>
  expect(await bindText(binder, text)).toEqual(expected),
);

it('names the range of an integer, for JSON too', async () =>
  expect(await messages(jsonBody({ v: 9 }), int({ min: 1, max: 5 }), { name: 'v' })).toEqual([
    'v must be an integer from 1 to 5',
  ]));

it.each([int({ min: 2, max: 1 }), date({ unix: 'minutes' as any })])(
  'rejects options that cannot be meant (%#)',
  (binder) => expect(named('', binder)).rejects.toThrow(/min 2 and max 1|unix unit/),
);

class Setting {
  @IsString() key!: string;
  @IsString() value!: string;
}

it.each([
  ['v=', nullable(int()), null],
  ['v', nullable(int()), null],
  ['', nullable(int()), undefined],
  ['v=x', nullable(int()), INVALID],
  ['v=', nullable(list(int())), null],
  ['v[]=', nullable(list(int())), []],
  ['v=', nullable(Setting), null],
  ['v', boolean({ bare: false }), undefined],
  ['v', nullable(boolean({ bare: false })), null],
  ['v[]=&v[]=5', list(nullable(int())), [null, 5]],
  ['v[]=', list(nullable(int())), [null]],
  ['v[]', list(nullable(int())), []],
  ['v=', list(nullable(int())), []],
  ['v=,100', commaSeparated(nullable(int())), [null, 100]],
  ['v[a]=&v[b]=1', record(nullable(int())), { a: null, b: 1 }],
  ['v[0]=1,200&v[1]=3', list(int()), refused('v[0] invalid_value')],
  ['v[0]=1,200&v[1]=3', commaSeparated(int()), [1, 200, 3]],
  ['v[in][0]=Doe,+Jo', colonSuffixed(String, { operators: ['in'] }), { in: ['Doe, Jo'] }],
  ['v[]', list(boolean()), []],
  ['v[0][]=&v[1][]=1', list(list(int())), [[], [1]]],
  ['v.home.color=pink&v.home=x&v[a][b]=y', record(String), { 'home.color': 'pink', home: 'x', 'a.b': 'y' }],
  ['v[a][]=1', record(String), refused('v[a] invalid_value')],
  ['v[a][key]=k&v[a][value]=w', record(Setting), { a: { key: 'k', value: 'w' } }],
  ['v[0].key=a&v[0].value.key=k&v[0].value.value=w', record(Setting), { a: { key: 'k', value: 'w' } }],
] as [string, any, unknown][])('binds ?%s (%#)', async (text, binder, expected) =>
  expect(await named(text, binder)).toEqual(expected),
);

it('keeps the positions of nulls in JSON', async () =>
  expect(await bindJson(list(nullable(int())), [1, null, 3])).toEqual([1, null, 3]));

describe('a model', () => {
  class Alerts {
    @IsString({ each: true }) channels: string[] = ['email'];
  }
  class Preferences extends Alerts {
    @IsOptional() alerts?: Alerts;
    @BindWith(nullable(int())) ownerId: number | null = 1;
    @BindWith(record(string())) meta: object = { a: '1', b: '2' };
    @BindWith(map(int(), string())) seats = new Map([
      [1, 'Ann'],
      [2, 'Bo'],
    ]);
  }

  it.each([
    ['channels[]=', { channels: [] }],
    ['channels[]', { channels: [] }],
    ['channels=', { channels: ['email'] }],
    ['alerts[channels][]=', { alerts: { channels: [] } }],
    ['ownerId=', { ownerId: null }],
  ])('takes %s', async (text, expected) => {
    expect(await bind(query(text), Preferences)).toMatchObject(expected);
    expect(await bind(formBody(text), Preferences)).toMatchObject(expected);
  });

  it('loses just the entries that an update sends blank', async () => {
    const stored = new Preferences();
    await new ModelBinder().update(formBody('meta[a]=&seats[2]=&channels[]='), stored);
    expect([stored.meta, [...stored.seats], stored.channels]).toEqual([{ b: '2' }, [[1, 'Ann']], []]);
  });

  class Subject {
    @IsOptional() @IsInt() subject?: number;
    @FromQuery('subject.name') name?: string;
  }
  it.each([
    ['subject.name=Jo', { name: 'Jo' }],
    ['subject=1&subject[name]=Jo', { subject: 1, name: 'Jo' }],
    ['subject.age=3', refused('subject invalid_value')],
  ])('has the names a and a.b side by side: %s', async (text, expected) =>
    expect(await bind(query(text), Subject, {}, { unknownKeys: 'reject' })).toEqual(expected),
  );
});
