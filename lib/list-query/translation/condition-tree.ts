import { LAST_INSTANT } from '../../binders/scalars/date.js';
import type { CursorFormat } from '../cursors/cursor-text.js';
import type { ListQuery } from '../types.js';
import { type Anchor, type Condition, conditionsOf } from './conditions.js';
import { END_OF_TIME, storedSpanOf } from './instants.js';
import type { NarrowType } from './narrow-numbers.js';

/* The logic of filters, search and cursors is written once, as this tree. A translator only renders it. */

export type Tree =
  Condition | { readonly all: readonly Tree[] } | { readonly any: readonly Tree[] } | RowComparison;

/** Compares several fields as one row, so that the database can start its index scan at the cursor. */
export interface RowComparison {
  /** They all have the same operator. */
  readonly row: readonly Condition[];
  /** What must hold besides. */
  readonly rest: Tree;
  /** Finds the same rows, for a database that does not use an index to compare rows. */
  readonly otherwise: Tree;
}

/** What the conditions depend on, apart from the query. */
export interface TableFacts {
  /** The last instant that the driver can send, if that is before the end of the year 9999. */
  readonly lastInstant?: number;
  narrowTypeOf(field: string): NarrowType | undefined;
  /** The values of a field in the order that the database sorts them, if `<` and `>` cannot be used for it. */
  choicesInOrder(field: string): readonly unknown[] | undefined;
  /** Whether the column has no time zone, and the driver may read it in the server's. */
  isLocalTime?(field: string): boolean;
}

interface Step extends Omit<Condition, 'operator'> {
  readonly isAscending: boolean;
  readonly choices: readonly unknown[] | undefined;
}

function stepsOf({ sort, cursor = {}, cursorFormat }: ListQuery, table: TableFacts): Step[] {
  const { fields, tieBreak } = cursorFormat as CursorFormat;
  if (sort.length !== fields.length || sort.some(({ field }, at) => field !== fields[at].field)) {
    throw new TypeError('The sort of a list query with cursors cannot be changed. Use sort.default instead');
  }
  // No two rows have the same tie-break, so the fields after it never matter.
  const count = fields.findIndex(({ field }) => field === tieBreak) + 1;
  return fields.slice(0, count).map(({ field, type, isNullable }, at) => {
    const { direction } = sort[at];
    const isBoolean = type.kind === 'boolean';
    const sent = cursor[field];
    const [value, end] =
      sent instanceof Date ? storedSpanOf(sent, table.isLocalTime?.(field) ?? false) : [sent];
    const anchor: Anchor | undefined = end && {
      tieBreak,
      id: cursor[tieBreak],
      direction,
      end: end.getTime() > (table.lastInstant ?? LAST_INSTANT) ? END_OF_TIME : end,
    };
    const choices = isBoolean ? [false, true] : table.choicesInOrder(field);
    return {
      field,
      value,
      isNullable,
      isCalendarDate: type.kind === 'day',
      isBoolean,
      isOfCursor: true,
      anchor,
      choices,
      isAscending: direction === 'asc',
    };
  });
}

/** The rows whose value comes after the cursor's, apart from nulls. */
function beyond(step: Step, orEqual: boolean = false): Condition {
  const { choices, isAscending, value } = step;
  if (!choices) return { ...step, operator: `${isAscending ? 'gt' : 'lt'}${orEqual ? 'e' : ''}` };
  const sorted = isAscending ? choices : choices.toReversed();
  const at = sorted.findIndex((choice) => String(choice) === String(value));
  return { ...step, operator: 'in', value: sorted.slice(orEqual ? at : at + 1) };
}

function after([step, ...rest]: readonly Step[]): Tree {
  if (rest.length === 0) return beyond(step);
  const isNull: Condition = { ...step, operator: 'null', value: true };
  if (step.value === null) return { all: [isNull, after(rest)] };
  const tied: Tree = { all: [{ ...step, operator: 'eq' }, after(rest)] };
  return { any: [beyond(step), tied, ...(step.isNullable ? [isNull] : [])] };
}

function afterCursor(steps: readonly Step[]): Tree {
  const [first] = steps;
  const spelledOut = after(steps);
  const end = steps.findIndex(
    ({ isNullable, isAscending }) => isNullable || isAscending !== first.isAscending,
  );
  if (end === 0 || steps.length === 1) return spelledOut;
  const limit = first.isAscending ? undefined : first.anchor?.end;
  const plain = { ...first, anchor: undefined, value: limit ?? first.value };
  // If the row has every field, it needs no repeating, and each repeat would look up the exact instant again.
  const isComplete = end === -1 && !steps.slice(1).some(({ anchor }) => anchor);
  return {
    row: steps
      .slice(0, end === -1 ? undefined : end)
      .map((step) => beyond({ ...step, choices: undefined }, !isComplete)),
    // If the cursor's row has gone, `limit` takes its place, and belongs to the previous page.
    rest: isComplete
      ? { all: limit && limit !== END_OF_TIME ? [{ ...plain, operator: 'ne' }] : [] }
      : spelledOut,
    otherwise: { all: [beyond(plain, true), spelledOut] },
  };
}

function checkCursorFields({ sort }: ListQuery, table: TableFacts): void {
  const inexact = sort.find(({ field }) => table.narrowTypeOf(field) === 'float');
  if (inexact) {
    throw new TypeError(
      `MySQL rounds the FLOAT column "${inexact.field}" when it is read, so a cursor would lose rows. Make it a DOUBLE or a DECIMAL`,
    );
  }
}

/** Everything that a row must satisfy. */
export function treesOf(query: ListQuery, table: TableFacts): Tree[] {
  const { words = [], fields = [] } = query.search ?? {};
  const search = words.map((value): Tree => ({
    any: fields.map((field) => ({ field, operator: 'contains', value })),
  }));
  if (query.cursorFormat) checkCursorFields(query, table);
  const steps = query.cursor ? stepsOf(query, table) : undefined;
  return [...conditionsOf(query, table.lastInstant), ...search, ...(steps ? [afterCursor(steps)] : [])];
}

/** With cursors, one more row shows whether there is another page. */
export function rowsToFetch({ limit, cursorFormat }: ListQuery): number {
  return cursorFormat ? limit + 1 : limit;
}
