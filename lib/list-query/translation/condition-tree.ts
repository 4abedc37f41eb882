import type { CursorFormat } from '../cursors/cursor-text.js';
import type { ListQuery } from '../types.js';
import { type Anchor, type Condition, conditionsOf } from './conditions.js';
import { storedSpanOf } from './instants.js';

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

/** What a cursor needs to know about a table's columns. */
export interface SortedColumns {
  /** The values of a field in the order that the database sorts them, if `<` and `>` cannot be used for it. */
  choicesInOrder(field: string): readonly unknown[] | undefined;
  /** Whether the column has no time zone, and the driver may read it in the server's. */
  isLocalTime?(field: string): boolean;
}

interface Step extends Omit<Condition, 'operator'> {
  readonly isAscending: boolean;
  readonly choices: readonly unknown[] | undefined;
}

function stepsOf({ sort, cursor = {}, cursorFormat }: ListQuery, columns: SortedColumns): Step[] {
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
      sent instanceof Date ? storedSpanOf(sent, columns.isLocalTime?.(field) ?? false) : [sent];
    const anchor: Anchor | undefined = end && { tieBreak, id: cursor[tieBreak], direction, end };
    const choices = isBoolean ? [false, true] : columns.choicesInOrder(field);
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
    rest: isComplete ? { all: limit ? [{ ...plain, operator: 'ne' }] : [] } : spelledOut,
    otherwise: { all: [beyond(plain, true), spelledOut] },
  };
}

/** Everything that a row must satisfy. */
export function treesOf(query: ListQuery, columns: SortedColumns): Tree[] {
  const { words = [], fields = [] } = query.search ?? {};
  const search = words.map((value): Tree => ({
    any: fields.map((field) => ({ field, operator: 'contains', value })),
  }));
  const steps = query.cursor ? stepsOf(query, columns) : undefined;
  return [...conditionsOf(query), ...search, ...(steps ? [afterCursor(steps)] : [])];
}

/** With cursors, one more row shows whether there is another page. */
export function rowsToFetch({ limit, cursorFormat }: ListQuery): number {
  return cursorFormat ? limit + 1 : limit;
}
