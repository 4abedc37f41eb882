import { date } from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { bind, bindJson, bindText, INVALID, messages, query } from '../support/bind.js';

const oslo = date({ timeZone: 'Europe/Oslo' });

describe('date', () => {
  it.each([
    ['2024-02-29', '2024-02-29T00:00Z'],
    ['2021-04-01T14:12', '2021-04-01T14:12Z'],
    ['2021-04-01 14:12:56', '2021-04-01T14:12:56Z'],
    ['2021-04-01t14:12:56.5z', '2021-04-01T14:12:56.500Z'],
    ['2021-04-01T14:12:56.1234567Z', '2021-04-01T14:12:56.123Z'],
    ['2021-04-01T14:12:56-0530', '2021-04-01T19:42:56Z'],
    ['2021-04-01T14:12:56 01:00', '2021-04-01T13:12:56Z'],
    ['2021-04-01 01:00', '2021-04-01T01:00Z'],
    ['2021-04-01T24:00', '2021-04-02T00:00Z'],
    ['0050-01-01', '0050-01-01T00:00Z'],
    ['20210401T141256Z', '2021-04-01T14:12:56Z'],
    ['2021-W13-4', '2021-04-01T00:00Z'],
    ['2021-091T10:00Z', '2021-04-01T10:00Z'],
    ['/Date(1319144453250)/', '2011-10-20T21:00:53.250Z'],
    ['/Date(-1000+0200)/', '1969-12-31T23:59:59Z'],
    ['Thu, 01 Apr 2021 14:12:56 GMT', '2021-04-01T14:12:56Z'],
  ])('reads %s', async (text, instant) => expect(await bindText(date(), text)).toEqual(new Date(instant)));

  it.each([
    ...[
      '2021-02-30',
      '2023-02-29',
      '1900-02-29',
      '2021-13-01',
      '2021-04-00',
      '2021-4-1',
      '2021',
      '2021-04',
      '1',
    ],
    ...[
      '2021-04-01T24:01',
      '2021-04-01T10:60',
      '2021-04-01T10:00:60',
      '2021-04-01T10:00+24:00',
      '2021-04-01Z',
    ],
    ...[
      '03/04/2021',
      '1617286376',
      'April 1, 2021',
      'Fri, 01 Apr 2021 14:12:56 GMT',
      '/Date(9999999999999999)/',
      '2021-366',
    ],
  ])('refuses %s', async (text) => expect(await bindText(date(), text)).toEqual(INVALID));

  it('repairs a + that the query string turned into a space', async () => {
    expect(await bind(query('v=2021-04-01T14:12:56+01:00'), date(), { name: 'v' })).toEqual(
      new Date('2021-04-01T13:12:56Z'),
    );
  });

  it('takes a JSON string, but no timestamp', async () => {
    expect(await bindJson(date(), '2021-04-01')).toEqual(new Date('2021-04-01'));
    expect(await bindJson(date(), 1617286376000)).toEqual(INVALID);
  });

  it.each([
    ['a zone in summer', oslo, '2021-07-01T12:00', '2021-07-01T10:00Z'],
    ['a zone in winter', oslo, '2021-01-01', '2020-12-31T23:00Z'],
    ['an offset over the zone', oslo, '2021-10-31T02:30+01:00', '2021-10-31T01:30Z'],
    [
      'a day whose midnight was skipped',
      date({ timeZone: 'America/Sao_Paulo' }),
      '2018-11-04',
      '2018-11-04T03:00Z',
    ],
    ['a format', date({ format: 'dd-MMM-yyyy' }), '05-jan-2021', '2021-01-05T00:00Z'],
    ['the second format', date({ format: ['dd-MMM-yyyy', 'd.M.yyyy'] }), '3.4.2021', '2021-04-03T00:00Z'],
    [
      'a format in a zone',
      date({ format: 'd.M.yyyy H:mm', timeZone: 'Europe/Oslo' }),
      '1.7.2021 12:00',
      '2021-07-01T10:00Z',
    ],
    [
      "a format's own offset",
      date({ format: 'd.M.yyyy H:mmZZ', timeZone: 'Europe/Oslo' }),
      '1.7.2021 12:00 05:00',
      '2021-07-01T07:00Z',
    ],
    [
      "a format's names in a locale",
      date({ format: 'd MMMM yyyy', locale: 'fr' }),
      '1 août 2021',
      '2021-08-01T00:00Z',
    ],
    ['a British short date', date({ locale: 'en-GB' }), '03/04/2021', '2021-04-03T00:00Z'],
    ['an American short date and time', date({ locale: 'en-US' }), '3/4/2021 2:30 PM', '2021-03-04T14:30Z'],
    ['ISO beside a locale', date({ locale: 'de' }), '2021-04-03', '2021-04-03T00:00Z'],
  ])('reads %s', async (_name, binder, text, instant) =>
    expect(await bindText(binder, text)).toEqual(new Date(instant)),
  );

  it.each([
    [oslo, '2021-03-28T02:30', /does not exist in Europe\/Oslo/],
    [oslo, '2021-10-31T02:30', /happens twice in Europe\/Oslo; add its offset/],
    [date({ format: 'dd-MMM-yyyy' }), '2021-01-05', /in the format dd-MMM-yyyy/],
    [date({ locale: 'en-GB' }), '12/31/2021', /such as 31\/12\/2021/],
    [date({ locale: 'en-GB' }), '03/04/21', /such as 31\/12\/2021/],
  ])('says why it refuses (%#)', async (binder, text, message) => {
    expect(await messages(query(`v=${text}`), binder, { name: 'v' })).toEqual([
      expect.stringMatching(message),
    ]);
  });
});
