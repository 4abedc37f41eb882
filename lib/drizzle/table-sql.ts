import {
  type Column,
  getTableColumns,
  getTableName,
  SQL,
  sql,
  type SQLWrapper,
  StringChunk,
  type Table,
} from 'drizzle-orm';
import { aliasedNameOf, asSubquery } from '../internals/drizzle.js';
import type { TableFacts, Tree } from '../list-query/translation/condition-tree.js';
import {
  END_OF_TIME,
  endOfTimeText,
  firstDayFrom,
  isFinerThanMilliseconds,
} from '../list-query/translation/instants.js';
import { type NarrowType, narrowTypeOf } from '../list-query/translation/narrow-numbers.js';
import type { Sql } from '../list-query/translation/sql-text.js';
import { type Clauses, type Dialect, SqlRenderer, type SqlWriter } from '../list-query/translation/sql.js';

/** SQLite's integer columns have a `mode`. */
type AnyColumn = Column & { mode?: string };

const DIALECTS: [Dialect, RegExp][] = [
  ['postgres', /^Pg/],
  ['mysql', /^(?:MySql|SingleStore)/],
  ['sqlite', /^SQLite/],
];

function toSql(parts: Sql<SQLWrapper>): SQL {
  return new SQL(parts.map((part) => (typeof part === 'string' ? new StringChunk(part) : part)));
}

function parameterFor(column: AnyColumn, value: unknown, dialect: Dialect): SQLWrapper {
  // A `Date` for a MySQL `date` column would be sent in the server's zone.
  if (column.getSQLType() === 'date') return sql.param(value instanceof Date ? firstDayFrom(value) : value);
  if (value === END_OF_TIME && /^(?:timestamp|datetime)/.test(column.getSQLType())) {
    return sql.param(endOfTimeText(dialect));
  }
  // Drizzle would round this down to a whole second.
  if (column.mode === 'timestamp' && value instanceof Date) return sql.param(value.getTime() / 1000);
  if (column.dataType === 'string' && value instanceof Date) {
    return sql.param(dialect === 'mysql' ? value.toISOString().slice(0, -1) : value.toISOString());
  }
  return sql.param(column.dataType === 'date' && typeof value === 'string' ? new Date(value) : value, column);
}

/** Writes SQL for the fields of one table. */
export class TableSql implements TableFacts {
  readonly dialect: Dialect;
  private readonly columns: ReadonlyMap<string, AnyColumn | undefined>;

  constructor(
    private readonly table: Table,
    mapped: Readonly<Record<string, Column | undefined>> | undefined,
  ) {
    const own = getTableColumns(table);
    const [{ columnType }] = Object.values(own);
    this.dialect = DIALECTS.find(([, pattern]) => pattern.test(columnType))?.[0] ?? 'other';
    this.columns = new Map(Object.entries({ ...own, ...mapped }));
  }

  columnOf(field: string): AnyColumn {
    const column = this.columns.get(field);
    if (column) return column;
    throw new TypeError(`toDrizzle(): the table has no column "${field}". Map it with the option columns`);
  }

  /** MySQL sorts an enum in its declared order, but compares it as text. */
  choicesInOrder(field: string): readonly unknown[] | undefined {
    const column = this.columnOf(field);
    return this.dialect === 'mysql' && column.getSQLType().startsWith('enum') ? column.enumValues : undefined;
  }

  /** We cannot know what number a custom type sends. */
  narrowTypeOf(field: string): NarrowType | undefined {
    const column = this.columnOf(field);
    return column.dataType === 'custom' ? undefined : narrowTypeOf(column.getSQLType(), this.dialect);
  }

  render(tree: Tree): SQL {
    const { dialect } = this;
    const writer: SqlWriter<SQLWrapper> = {
      dialect,
      column: (field) => [this.columnOf(field)],
      narrowTypeOf: (field) => this.narrowTypeOf(field),
      stored: (_field, value) => value,
      parameter: (field, value) => [parameterFor(this.columnOf(field), value, dialect)],
      text: (text) => [sql.param(text)],
      lookUp: (field, clauses) => (this.hasMicroseconds(field) ? [this.subquery(field, clauses)] : undefined),
    };
    return toSql(new SqlRenderer(writer).render(tree));
  }

  private hasMicroseconds(field: string): boolean {
    const column = this.columnOf(field);
    const type = column.getSQLType();
    if (type === 'date') return false;
    return this.dialect === 'sqlite'
      ? column.dataType === 'string'
      : isFinerThanMilliseconds(type, this.dialect);
  }

  private subquery(field: string, clauses: Clauses<SQLWrapper>): SQLWrapper {
    const { table } = this;
    const inTable = (own: string): Column[] => {
      if (getTableName(this.columnOf(own).table) === getTableName(table)) return [this.columnOf(own)];
      throw new TypeError(
        `toDrizzle(): a cursor cannot hold the microseconds of "${field}", and "${own}" is in another table, where we cannot look them up. Give the column a precision of 3`,
      );
    };
    const aliased = aliasedNameOf(table)?.map((name) => sql.identifier(name));
    const from = aliased ? sql`${sql.join(aliased, sql`.`)} ${table}` : table;
    const { select, where } = clauses(inTable);
    return asSubquery(toSql(['SELECT ', ...select, ' FROM ', from, ' WHERE ', ...where]));
  }
}
