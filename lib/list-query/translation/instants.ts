import { LAST_INSTANT } from '../../binders/scalars/date.js';
import { DAY } from '../../binders/scalars/iso-date.js';

/** The instant after `date`. The year 10000 is an error in Postgres, so the last one has none. */
export function nextMillisecond(date: Date): Date | undefined {
  return date.getTime() < LAST_INSTANT ? new Date(date.getTime() + 1) : undefined;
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
export function storedSpanOf(date: Date, isLocalTime: boolean): [start: Date, end: Date | undefined] {
  const end = nextMillisecond(date);
  if (!isLocalTime || !end) return [date, end];
  const time = date.getTime();
  const skipped = Math.max(clockChange(time - DAY, time), 0);
  return [
    clockChange(time - skipped, time) > 0 ? new Date(time - skipped) : date,
    new Date(time + 1 - Math.min(clockChange(time, time + 1), 0)),
  ];
}
