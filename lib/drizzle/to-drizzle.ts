import {
  asc,
  type Column,
  desc,
  getTableColumns,
  getTableName,
  is,
  Param,
  SQL,
  sql,
  type Table,
} from 'drizzle-orm';
import { aliasedNameOf, asSubquery } from '../internals/drizzle.js';
import { appCondition } from '../list-query/translation/app-condition.js';
import { rowsToFetch, treesOf } from '../list-query/translation/condition-tree.js';
import {
  type Dialect,
  firstDayFrom,
  SqlRenderer,
  type SqlWriter,
  widerTypeFor,
} from '../list-query/translation/sql.js';
import type { FieldOf, ListQuery } from '../list-query/types.js';

// This type is not exported, so TypeScript inlines it in an app's declaration files instead of failing to name it.
type DrizzleQuery = {
  /** `undefined` if nothing is filtered. */
  where: SQL | undefined;
  orderBy: SQL[];
  offset: number;
  limit: number;
};

/** SQLite's integer columns have a `mode`. */
type AnyColumn = Column & { mode?: string };

const DIALECTS: [Dialect, RegExp][] = [
  ['postgres', /^Pg/],
  ['mysql', /^(?:MySql|SingleStore)/],
  ['sqlite', /^SQLite/],
];

function parameterFor(column: AnyColumn, value: unknown, dialect: Dialect): SQL {
  const type = column.getSQLType();
  // A `Date` for a MySQL `date` column would be sent in the server's zone.
  if (type === 'date') return sql`${value instanceof Date ? firstDayFrom(value) : value}`;
  const wider = widerTypeFor(type, value, dialect);
  if (wider) return sql`CAST(${value} AS ${sql.raw(wider)})`;
  // Drizzle would round this down to a whole second.
  if (column.mode === 'timestamp' && value instanceof Date) return sql`${value.getTime() / 1000}`;
  if (column.dataType === 'string' && value instanceof Date) {
    return sql`${dialect === 'mysql' ? value.toISOString().slice(0, -1) : value.toISOString()}`;
  }
  return sql`${sql.param(column.dataType === 'date' && typeof value === 'string' ? new Date(value) : value, column)}`;
}

/** Postgres keeps microseconds by default, and MySQL keeps whole seconds. */
function hasFinerThanMilliseconds(column: AnyColumn, dialect: Dialect): boolean {
  if (column.getSQLType() === 'date') return false;
  return dialect === 'sqlite'
    ? column.dataType === 'string'
    : Number(/\((\d)\)/.exec(column.getSQLType())?.[1] ?? (dialect === 'mysql' ? 0 : 6)) > 3;
}

function writerFor(table: Table, columnOf: (field: string) => AnyColumn, dialect: Dialect): SqlWriter<SQL> {
  const aliased = aliasedNameOf(table)?.map((name) => sql.identifier(name));
  const from = aliased ? sql`${sql.join(aliased, sql`.`)} ${table}` : table;
  return {
    dialect,
    sql,
    raw: sql.raw,
    join: (parts, separator) => sql.join(parts, sql.raw(separator)),
    column: (field) => sql`${columnOf(field)}`,
    value: (field, value) => parameterFor(columnOf(field), value, dialect),
    text: (text) => sql`${text}`,
    lookUp(field, where) {
      const inTable = (own: string): SQL => {
        if (getTableName(columnOf(own).table) === getTableName(table)) return sql`${columnOf(own)}`;
        throw new TypeError(
          `toDrizzle(): a cursor cannot hold the microseconds of "${field}", and "${own}" is in another table, where we cannot look them up. Give the column a precision of 3`,
        );
      };
      if (!hasFinerThanMilliseconds(columnOf(field), dialect)) return undefined;
      return sql`${asSubquery(sql`SELECT ${inTable(field)} FROM ${from} WHERE ${where(inTable)}`)}`;
    },
  };
}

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
  const all = new Map<string, Column | undefined>(
    Object.entries({ ...getTableColumns(table), ...options.columns }),
  );
  const columnOf = (field: string): Column => {
    const column = all.get(field);
    if (!column) {
      throw new TypeError(`toDrizzle(): the table has no column "${field}". Map it with the option columns`);
    }
    return column;
  };
  const [{ columnType }] = Object.values(getTableColumns(table));
  const dialect = DIALECTS.find(([, pattern]) => pattern.test(columnType))?.[0] ?? 'other';

  // MySQL sorts an enum in its declared order, but compares it as text.
  const trees = treesOf(query, (field) =>
    dialect === 'mysql' && columnOf(field).getSQLType().startsWith('enum')
      ? columnOf(field).enumValues
      : undefined,
  );
  const ours =
    trees.length > 0
      ? new SqlRenderer(writerFor(table, columnOf, dialect)).render({ all: trees })
      : undefined;
  const own = appCondition(options, partsOf);
  return {
    where: own ? sql`((${own})${ours ? sql` AND ${ours}` : sql``})` : ours,
    orderBy: query.sort.flatMap(({ field, direction, nulls }) => {
      const order = (direction === 'asc' ? asc : desc)(columnOf(field));
      if (!nulls) return order;
      return dialect === 'mysql' ? [sql`${columnOf(field)} is null`, order] : sql`${order} nulls last`;
    }),
    offset: query.offset,
    limit: rowsToFetch(query),
  };
}
