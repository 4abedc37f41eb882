import {
  acceptLanguage,
  bigint,
  boolean,
  decimal,
  enumOf,
  int,
  number,
  string,
  timeOfDay,
  uuid,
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

enum Size {
  Small,
  Large,
}
enum Direction {
  Ascending = 'asc',
  Descending = 'desc',
}
const ID = '0f8fad5b-d9cb-469f-a165-70867728950e';
const time = (hours: number, minutes: number, seconds = 0) => ({ hours, minutes, seconds });

const TEXT = {
  string: { binder: string(), accepts: { ' a b ': ' a b ', '007': '007' }, refuses: [] },
  'string({ trim })': { binder: string({ trim: true }), accepts: { ' a b ': 'a b' }, refuses: [] },
  int: {
    binder: int(),
    accepts: {
      '0': 0,
      '-0': 0,
      '+12': 12,
      ' -7 ': -7,
      '007': 7,
      '9007199254740991': Number.MAX_SAFE_INTEGER,
    },
    refuses: [
      '1.5',
      '1.0',
      '0x10',
      '1e3',
      '1 000',
      '1,000',
      '--1',
      '-',
      '+',
      '٣',
      '9007199254740992',
      'NaN',
      'null',
    ],
  },
  number: {
    binder: number(),
    accepts: { '1.5': 1.5, '-.5': -0.5, '5.': 5, '1E-2': 0.01, '+3e+2': 300, '100000000000000000000': 1e20 },
    refuses: [
      '1,5',
      'Infinity',
      'NaN',
      '1e999',
      '0x1f',
      '0b1',
      '1_000',
      '.',
      'e5',
      '1e',
      '1.2.3',
      '9007199254740993',
    ],
  },
  bigint: {
    binder: bigint(),
    accepts: { '-9007199254740993': -9007199254740993n, '+1': 1n },
    refuses: ['1.0', '1n', '0x1', '1e3'],
  },
  decimal: {
    binder: decimal(),
    accepts: {
      '1234.50': '1234.50',
      '+007.10': '7.10',
      '.5': '0.5',
      '5.': '5',
      '-0.00': '0.00',
      '-0.1234567890123456789': '-0.1234567890123456789',
    },
    refuses: ['1e', '1,50', '.', '-', '$5'],
  },
  boolean: {
    binder: boolean(),
    accepts: {
      true: true,
      FALSE: false,
      '1': true,
      '0': false,
      Yes: true,
      no: false,
      ON: true,
      ' off ': false,
    },
    refuses: ['2', 't', 'null', 'constructor'],
  },
  uuid: {
    binder: uuid(),
    accepts: { [ID.toUpperCase()]: ID },
    refuses: [ID.slice(1), `${ID}0`, ID.replace('0', 'g')],
  },
  'a numeric enum': {
    binder: enumOf(Size),
    accepts: { '0': 0, large: 1, SMALL: 0 },
    refuses: ['2', '0.0', 'toString'],
  },
  'a string enum': {
    binder: enumOf(Direction),
    accepts: { DESC: 'desc', ascending: 'asc' },
    refuses: ['up', '0'],
  },
  'choices that differ in case': {
    binder: enumOf(['mb', 'MB']),
    accepts: { mb: 'mb', MB: 'MB' },
    refuses: ['Mb'],
  },
  timeOfDay: {
    binder: timeOfDay(),
    accepts: {
      '14:30': time(14, 30),
      '0:00:59': time(0, 0, 59),
      '2:30pm': time(14, 30),
      '12:05 AM': time(0, 5),
      '12 p.m.': time(12, 0),
      '9:15\u202fAM': time(9, 15),
    },
    refuses: ['24:00', '14', '13:00pm', '0:30am', '9:5', '9:60', '14.30'],
  },
  'number in de-DE': {
    binder: number({ locale: 'de-DE' }),
    accepts: {
      '1.234,5': 1234.5,
      '1234,5': 1234.5,
      '1.234': 1234,
      '-1 234 567': -1234567,
      '\u22121,5e2': -150,
      ',5': 0.5,
    },
    refuses: ['1.5', '0.123', '12.34.567', '1234.567', '1,234.5', '1.234 567', '1,2,3'],
  },
  'number in fr-FR': {
    binder: number({ locale: 'fr-FR' }),
    accepts: { '1 234,5': 1234.5, '1\u00a0234,5': 1234.5, '1\u202f234\u2009567': 1234567 },
    refuses: ['1.234', '12 34'],
  },
  'number in de-CH': {
    binder: number({ locale: 'de-CH' }),
    accepts: { "1'234.5": 1234.5, '1\u2019234': 1234, '1`234': 1234 },
    refuses: ['1,234', "1'23"],
  },
  'number in en-IN': {
    binder: number({ locale: 'en-IN' }),
    accepts: { '12,34,567.5': 1234567.5 },
    refuses: ['1,234,567'],
  },
  'number in ar-EG': {
    binder: number({ locale: 'ar-EG' }),
    accepts: { '١٬٢٣٤٫٥': 1234.5, '12': 12 },
    refuses: ['1,5'],
  },
  'decimal in en-US': {
    binder: decimal({ locale: 'en-US' }),
    accepts: { '32,000.90': '32000.90' },
    refuses: ['32,00', '1e'],
  },
};

describe.each(Object.entries(TEXT))('%s from text', (_name, { binder, accepts, refuses }) => {
  it.each(Object.entries(accepts))('reads %j', async (text, value) =>
    expect(await bindText(binder, text)).toStrictEqual(value),
  );
  for (const text of refuses) {
    it(`refuses "${text}"`, async () => expect(await bindText(binder, text)).toEqual(INVALID));
  }
  it.each(['', '  '])('takes %j as absent', async (text) =>
    expect(await bindText(binder, text)).toBeUndefined(),
  );
});

describe('JSON must use its types', () => {
  it.each([
    ['an integer', int(), 5, 5],
    ['a quoted integer', int(), '5', INVALID],
    ['a fraction for an integer', int(), 1.5, INVALID],
    ['an unsafe integer', int(), 2 ** 53, INVALID],
    ['an overflowed number', number(), Infinity, INVALID],
    ['a number for a string', string(), 5, INVALID],
    ['an empty string', string(), '', ''],
    ['an empty string for a UUID', uuid(), '', INVALID],
    ['1 for a boolean', boolean(), 1, INVALID],
    ['null', int(), null, null],
    ['an array for a scalar', int(), [1], INVALID],
    ['an object for a scalar', string(), {}, INVALID],
    ['a big integer in a string', bigint(), '9007199254740993', 9007199254740993n],
    ['a big integer that JSON has rounded', bigint(), 2 ** 53, INVALID],
    ['a decimal as a number', decimal(), 19.99, '19.99'],
    ['a tiny decimal', decimal(), -1.5e-7, '-0.00000015'],
    ['a decimal that JSON has rounded', decimal(), 0.1 + 0.2, INVALID],
    ["an enum member's name", enumOf(Size), 'large', 1],
    ["an enum's value", enumOf(Size), 1, 1],
    ['a string where a locale asks for one', number({ locale: 'de' }), '1,5', 1.5],
  ])('%s', async (_name, binder, sent, expected) => expect(await bindJson(binder, sent)).toEqual(expected));
});

describe('one key sent in several ways', () => {
  it.each([
    ['equal values are one', int(), query('v=1&V=01'), 1],
    ['a blank repeat does not count', int(), query('v=&v=2'), 2],
    ['different values conflict', int(), query('v=1&v=2'), refused('v conflicting_values')],
    ['keys beneath a scalar are refused', string(), query('v[a]=1'), INVALID],
    ['a bare key is true', boolean(), query('v'), true],
    ['a bare key is no string', string(), query('v'), undefined],
    ['keepEmpty keeps a blank', string({ keepEmpty: true }), query('v='), ''],
    ['a checkbox beats its hidden field', boolean(), formBody('v=false&v=on'), true],
    ['but not in a query', boolean(), query('v=false&v=on'), refused('v conflicting_values')],
    ['nor three times', boolean(), formBody('v=0&v=1&v=0'), refused('v conflicting_values')],
  ])('%s', async (_name, binder, request, expected) =>
    expect(await bind(request, binder, { name: 'v' })).toEqual(expected),
  );
});

describe('messages', () => {
  it.each([
    [int(), query('v=secret'), {}, 'v must be an integer'],
    [int(), jsonBody({ v: '5' }), {}, 'v must be an integer, not a JSON string'],
    [bigint(), jsonBody({ v: 1e20 }), {}, 'v has more digits than a JSON number keeps; send it as a string'],
    [enumOf(Size), query('v=9'), {}, 'v must be one of Small or Large'],
    [enumOf(Direction), query('v=9'), {}, 'v must be one of asc or desc'],
    [number({ locale: 'de' }), query('v=1.5'), {}, 'v must be a number, such as 12.345,5'],
    [int(), query('V=x'), { label: 'The size' }, 'The size must be an integer'],
    [int(), query('V={key}$%26'), { message: '{key}: {value} is no {type}' }, 'V: {key}$& is no integer'],
  ])('%#', async (binder, request, options, message) => {
    expect(await messages(request, binder, { name: 'v', ...options })).toEqual([message]);
  });
});

describe('acceptLanguage', () => {
  const binder = number({ locale: acceptLanguage(['en-US', 'de']) });
  it.each([
    ['de-AT,en;q=0.5', 1234],
    ['en-US,de;q=0.9', 1.234],
    ['ja', 1.234],
    [undefined, 1.234],
  ])('reads 1.234 under %j as %d', async (language, value) => {
    expect(
      await bind({ ...query('v=1.234'), headers: { 'Accept-Language': language } }, binder, { name: 'v' }),
    ).toBe(value);
  });

  it('refuses the value where a function gives an unknown tag', async () => {
    expect(await bindText(number({ locale: () => 'not a tag' }), '1')).toEqual(INVALID);
  });
});
