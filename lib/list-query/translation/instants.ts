import { LAST_INSTANT } from '../../binders/scalars/date.js';
import { DAY } from '../../binders/scalars/iso-date.js';

/**
 * Stands for the last microsecond of the year 9999. Not every database and driver can take a later instant, so we use
 * this inclusive bound instead. Where a column has no microseconds, it can be sent like any other date.
 */
export const END_OF_TIME: Date = new Date(LAST_INSTANT);

export function endOfTimeText(database: string): string {
  return `9999-12-31 23:59:59.999999${database === 'postgres' ? '+00' : ''}`;
}

export function nextMillisecond(date: Date): Date {
  return new Date(date.getTime() + 1);
}

/** The first day that does not start before an instant. A bound on a `date` column must be rounded up to it. */
export function firstDayFrom(instant: Date): string {
  const midnight = new Date(Math.ceil(instant.getTime() / DAY) * DAY);
  return (midnight.getUTCFullYear() > 9999 ? instant : midnight).toISOString().slice(0, 10);
}

/** `type` is a timestamp's, such as `timestamptz(3)`. By default, Postgres keeps microseconds and MySQL whole seconds. */
export function isFinerThanMilliseconds(type: string, database: string): boolean {
  return Number(/\((\d)\)/.exec(type)?.[1] ?? (database === 'mysql' ? 0 : 6)) > 3;
}

/** How many milliseconds the server's clocks were put forward between two instants. It is negative if they were put back. */
function clockChange(from: number, to: number): number {
  return (new Date(from).getTimezoneOffset() - new Date(to).getTimezoneOffset()) * 60_000;
}

/**
 * Returns the bounds of the stored values that a driver may have read as `date`. That is its millisecond, unless the
 * column has no zone and is read in the server's. Such a column can hold a time that the clocks skip, which the driver
 * reads as an hour later. And when they go back, the next millisecond is written as an hour earlier.
 */
export function storedSpanOf(date: Date, isLocalTime: boolean): [start: Date, end: Date] {
  if (!isLocalTime) return [date, nextMillisecond(date)];
  const time = date.getTime();
  const skipped = Math.max(clockChange(time - DAY, time), 0);
  return [
    clockChange(time - skipped, time) > 0 ? new Date(time - skipped) : date,
    new Date(time + 1 - Math.min(clockChange(time, time + 1), 0)),
  ];
}
