import type { Column, SQL, Table } from 'drizzle-orm';
import {
  and,
  asc,
  desc,
  eq,
  getTableColumns,
  gt,
  gte,
  inArray,
  isNotNull,
  isNull,
  lt,
  lte,
  ne,
  notInArray,
  or,
  sql,
} from 'drizzle-orm';
import { toArray } from '../core/values.js';
import { type Condition, conditionsOf, LIKE_ESCAPE, likePattern } from '../list-query/conditions.js';
import type { FieldOf, ListQuery } from '../list-query/types.js';

// This type is not exported, so TypeScript inlines it in an app's declaration files instead of failing to name it.
type DrizzleQuery = {
  /** `undefined` if nothing is filtered. */
  where: SQL | undefined;
  orderBy: SQL[];
  offset: number;
  limit: number;
};

const COMPARISONS = { eq, gt, gte, lt, lte };

/** A column's `mode` says whether it wants a date as a `Date` or as text. */
function forColumn({ dataType }: Column, value: unknown): unknown {
  if (dataType === 'date' && typeof value === 'string') return new Date(value);
  return dataType === 'string' && value instanceof Date ? value.toISOString() : value;
}

function sqlOf(condition: Condition, column: Column): SQL | undefined {
  const { operator, value } = condition;
  const values = toArray(value).map((own) => forColumn(column, own));
  const keepingNulls = (test: SQL): SQL | undefined => or(test, isNull(column));
  switch (operator) {
    case 'ne':
      return keepingNulls(ne(column, values[0]));
    case 'in':
      return inArray(column, values);
    case 'nin':
      return keepingNulls(notInArray(column, values));
    case 'null':
      return value ? isNull(column) : isNotNull(column);
    case 'contains':
    case 'startsWith':
    case 'endsWith':
      return sql`lower(${column}) like lower(${likePattern(condition)}) escape '${sql.raw(LIKE_ESCAPE)}'`;
    default:
      return COMPARISONS[operator](column, values[0]);
  }
}

/**
 * Translates a list query into Drizzle's clauses. `columns` maps a field to a column with another name, or in another
 * table.
 *
 * @example
 * const { where, orderBy, offset, limit } = toDrizzle(query, events, { columns: { created: events.createdAt } });
 * db.select().from(events).where(where).orderBy(...orderBy).offset(offset).limit(limit);
 */
export function toDrizzle<Query extends ListQuery>(
  query: Query,
  table: Table,
  { columns }: { columns?: { readonly [Field in FieldOf<Query>]?: Column } } = {},
): DrizzleQuery {
  const all = new Map<string, Column | undefined>(Object.entries({ ...getTableColumns(table), ...columns }));
  const columnOf = (field: string): Column => {
    const column = all.get(field);
    if (!column) {
      throw new TypeError(`toDrizzle(): the table has no column "${field}". Map it with the option columns`);
    }
    return column;
  };
  return {
    where: and(...conditionsOf(query).map((condition) => sqlOf(condition, columnOf(condition.field)))),
    orderBy: query.sort.map(({ field, direction, nulls }) => {
      const order = (direction === 'asc' ? asc : desc)(columnOf(field));
      return nulls ? sql`${order} nulls last` : order;
    }),
    offset: query.offset,
    limit: query.limit,
  };
}
