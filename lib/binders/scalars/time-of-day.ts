import type { Binder } from '../../engine/binder.js';
import { Refusal } from '../../errors/refusal.js';
import { ALWAYS, ScalarBinder } from './scalar.js';

/** A time on a 24-hour clock, with no date or zone. */
export interface TimeOfDay {
  hours: number;
  minutes: number;
  /** With their fraction, if one was sent. */
  seconds: number;
}

const TIME_PATTERN = /^(\d\d?)(?::([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?)?(?:\s?([aApP])\.?[mM]\.?)?$/;
/** The pattern for OpenAPI. Unlike our parser, it has to express which hours exist. */
const SCHEMA_PATTERN = String.raw`^(?:(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?|(?:0?[1-9]|1[0-2])(?::[0-5]\d){0,2} ?[aApP]\.?[mM]\.?)$`;

function parseTime(text: string): TimeOfDay | undefined {
  const [, hour, minutes, seconds, half] = TIME_PATTERN.exec(text) ?? [];
  const hours = Number(hour);
  const isReal = half ? hours >= 1 && hours <= 12 : minutes !== undefined && hours <= 23;
  if (!isReal) return undefined;
  return {
    hours: half ? (hours % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hours,
    minutes: Number(minutes ?? 0),
    seconds: Number(seconds ?? 0),
  };
}

const TIME_OF_DAY = new ScalarBinder<TimeOfDay>({
  typeName: 'time',
  gives: Object,
  expected: new Refusal('timeOfDay', { examples: ['14:30', '2:30pm'] }),
  schema: { type: 'string', pattern: SCHEMA_PATTERN, example: '14:30' },
  fromText: parseTime,
  takesJsonStrings: true,
  splitsOnCommas: ALWAYS,
});

/** Binds a time such as `14:30`, `14:30:15.25`, `2:30pm` or `12:05 AM`. */
export function timeOfDay(): Binder<TimeOfDay> {
  return TIME_OF_DAY;
}
