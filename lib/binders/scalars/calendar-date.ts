import type { Binder } from '../../engine/binder.js';
import { Refusal } from '../../errors/refusal.js';
import { parseIsoDate } from './iso-date.js';
import { ALWAYS, naturalOrder, ScalarBinder } from './scalar.js';

export const CALENDAR_DATE: ScalarBinder<string> = new ScalarBinder<string>({
  typeName: 'date',
  gives: String,
  expected: new Refusal('calendarDate', { example: '2021-12-31' }),
  schema: { type: 'string', format: 'date' },
  fromText: (text) => (/^\d{4}-\d\d-\d\d$/.test(text) && parseIsoDate(text) ? text : undefined),
  takesJsonStrings: true,
  splitsOnCommas: ALWAYS,
  compare: naturalOrder,
});

/** Binds a day with no time or zone, such as a birthday. The value stays a string: `2021-04-30`. */
export function calendarDate(): Binder<string> {
  return CALENDAR_DATE;
}
