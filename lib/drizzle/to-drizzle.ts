import { asc, type Column, desc, is, Param, SQL, sql, type Table } from 'drizzle-orm';
import { appCondition } from '../list-query/translation/app-condition.js';
import { rowsToFetch, treesOf } from '../list-query/translation/condition-tree.js';
import type { FieldOf, ListQuery } from '../list-query/types.js';
import { TableSql } from './table-sql.js';

// This type is not exported, so TypeScript inlines it in an app's declaration files instead of failing to name it.
type DrizzleQuery = {
  /** `undefined` if nothing is filtered. */
  where: SQL | undefined;
  orderBy: SQL[];
  offset: number;
  limit: number;
};

function partsOf(value: object): unknown[] {
  return is(value, SQL) ? value.queryChunks : is(value, Param) ? [value.value] : [];
}

/**
 * Translates a list query into Drizzle's clauses. `columns` maps a field to a column with another name, or in another
 * table. `where` is a condition of your own, which every row must meet too.
 *
 * @example
 * const { where, orderBy, offset, limit } = toDrizzle(query, events, { columns: { created: events.createdAt } });
 * db.select().from(events).where(where).orderBy(...orderBy).offset(offset).limit(limit);
 */
export function toDrizzle<Query extends ListQuery>(
  query: Query,
  table: Table,
  options: { columns?: { readonly [Field in FieldOf<Query>]?: Column }; where?: SQL } = {},
): DrizzleQuery {
  const tableSql = new TableSql(table, options.columns);
  const trees = treesOf(query, tableSql);
  const ours = trees.length > 0 ? tableSql.render({ all: trees }) : undefined;
  const own = appCondition(options, partsOf);
  return {
    where: own ? sql`((${own})${ours ? sql` AND ${ours}` : sql``})` : ours,
    orderBy: query.sort.flatMap(({ field, direction, nulls }) => {
      const column = tableSql.columnOf(field);
      const order = (direction === 'asc' ? asc : desc)(column);
      if (!nulls) return order;
      return tableSql.dialect === 'mysql' ? [sql`${column} is null`, order] : sql`${order} nulls last`;
    }),
    offset: query.offset,
    limit: rowsToFetch(query),
  };
}
