import { DAY } from '../../binders/scalars/iso-date.js';
import type { Tree } from './condition-tree.js';
import { type Condition, nextMillisecond } from './conditions.js';

export type Dialect = 'postgres' | 'mysql' | 'sqlite' | 'other';

/** Makes pieces of SQL for one table. A client's text only ever goes through `value` and `text`, which make parameters. */
export interface SqlWriter<Sql> {
  readonly dialect: Dialect;
  sql(strings: TemplateStringsArray, ...parts: Sql[]): Sql;
  raw(text: string): Sql;
  join(parts: Sql[], separator: string): Sql;
  column(field: string): Sql;
  /** A parameter in the form that the field's column stores. */
  value(field: string, value: unknown): Sql;
  text(text: string): Sql;
  /** A subquery for a field of the one row that meets `where`. It is `undefined` if the column has no finer values than a `Date`. */
  lookUp(field: string, where: (column: (field: string) => Sql) => Sql): Sql | undefined;
}

const COMPARISONS: Partial<Record<Condition['operator'], string>> = {
  eq: '=',
  ne: '<>',
  gt: '>',
  gte: '>=',
  lt: '<',
  lte: '<=',
};
/** A pattern for GLOB is several times as long as its text, and SQLite takes 50,000 bytes. */
const MAX_GLOB_LENGTH = 4000;

/** Unlike a backslash, `!` needs no escape of its own in any database's string literals. */
export function likePattern({ operator, value }: Condition): string {
  const text = String(value).replace(/[!%_[]/g, '!$&');
  return `${operator === 'startsWith' ? '' : '%'}${text}${operator === 'endsWith' ? '' : '%'}`;
}

/** SQLite's `lower` only knows ASCII, so this spells out both cases of each letter. */
function globPattern({ operator, value }: Condition): string {
  const text = String(value).replace(/[*?[]|\p{Cased}/gu, (letter) => {
    const cases = [letter, letter.toLowerCase(), letter.toUpperCase()].filter((own) => [...own].length === 1);
    return `[${[...new Set(cases)].join('')}]`;
  });
  return `${operator === 'startsWith' ? '' : '*'}${text}${operator === 'endsWith' ? '' : '*'}`;
}

/** The first day that does not start before an instant. A bound on a `date` column must be rounded up to it. */
export function firstDayFrom(instant: Date): string {
  const midnight = new Date(Math.ceil(instant.getTime() / DAY) * DAY);
  return (midnight.getUTCFullYear() > 9999 ? instant : midnight).toISOString().slice(0, 10);
}

/** Postgres gives a parameter its column's type, and throws if it does not fit. This returns a type to cast it to. */
export function widerTypeFor(columnType: unknown, value: unknown, dialect: Dialect): string | undefined {
  if (dialect !== 'postgres') return undefined;
  if (columnType === 'smallint' || columnType === 'int2') return 'bigint';
  // A value that fits is left alone, because 0.1 as a real is not equal to 0.1 as a double.
  const isReal = (columnType === 'real' || columnType === 'float4') && Number(value) !== 0;
  return isReal && [0, Infinity].includes(Math.abs(Math.fround(Number(value))))
    ? 'double precision'
    : undefined;
}

/** Renders a tree of conditions as SQL. */
export class SqlRenderer<Sql> {
  constructor(private readonly writer: SqlWriter<Sql>) {}

  render(tree: Tree): Sql {
    const { writer } = this;
    const { sql, join, raw } = writer;
    if ('all' in tree || 'any' in tree) {
      const [trees, word, ifEmpty] =
        'all' in tree ? [tree.all, ' AND ', '1 = 1'] : [tree.any, ' OR ', '1 = 0'];
      return trees.length > 0
        ? sql`(${join(
            trees.map((own) => this.render(own)),
            word,
          )})`
        : raw(ifEmpty);
    }
    if (!('row' in tree)) return this.condition(tree);
    if (writer.dialect !== 'postgres') return this.render(tree.otherwise);
    const columns = join(
      tree.row.map(({ field }) => writer.column(field)),
      ', ',
    );
    return sql`(${columns}) ${raw(COMPARISONS[tree.row[0].operator]!)} (${join(
      tree.row.map((own) => this.operand(own)),
      ', ',
    )}) AND ${this.render(tree.rest)}`;
  }

  private condition(condition: Condition): Sql {
    const { writer } = this;
    const { sql, raw } = writer;
    const { field, operator, value } = condition;
    const column = writer.column(field);
    if (operator === 'null') return value ? sql`${column} IS NULL` : sql`${column} IS NOT NULL`;
    const isList = operator === 'in' || operator === 'nin';
    if (!isList && !COMPARISONS[operator]) return this.like(condition, column);
    if (isList && (value as unknown[]).length === 0) return raw(operator === 'in' ? '1 = 0' : '1 = 1');

    // MySQL throws if a column's charset cannot hold the text. A cursor's value came from the column, and keeps its collation.
    const isFilterWithEmoji =
      writer.dialect === 'mysql' && !condition.isOfCursor && /[\u{10000}-\u{10ffff}]/u.test(String(value));
    const left = isFilterWithEmoji ? this.asBinaryText(column) : column;
    const test = isList
      ? sql`${left} ${raw(operator === 'in' ? 'IN' : 'NOT IN')} (${writer.join(
          (value as unknown[]).map((own) => writer.value(field, own)),
          ', ',
        )})`
      : sql`${left} ${raw(COMPARISONS[operator]!)} ${this.operand(condition)}`;
    return operator === 'ne' || operator === 'nin' ? sql`(${test} OR ${column} IS NULL)` : test;
  }

  /**
   * A cursor has an instant's millisecond, and its row has the exact value. If that row has gone or changed, we take the
   * end of the millisecond that loses no rows.
   */
  private operand({ field, operator, value, anchor }: Condition): Sql {
    const { writer } = this;
    const { sql } = writer;
    const end = anchor && nextMillisecond(value as Date);
    const exact =
      end &&
      writer.lookUp(field, (column) => {
        const inMillisecond = sql`${column(field)} >= ${writer.value(field, value)} AND ${column(field)} < ${writer.value(field, end)}`;
        return sql`${column(anchor.tieBreak)} = ${writer.value(anchor.tieBreak, anchor.id)} AND ${inMillisecond}`;
      });
    if (!exact) return writer.value(field, value);
    const isDescending = anchor.direction === 'desc';
    return isDescending && operator === 'eq'
      ? exact
      : sql`COALESCE(${exact}, ${writer.value(field, isDescending ? end : value)})`;
  }

  private like(condition: Condition, column: Sql): Sql {
    const { sql, text, dialect } = this.writer;
    const sent = String(condition.value);
    if (dialect === 'sqlite' && sent.length <= MAX_GLOB_LENGTH && /(?![a-zA-Z])\p{Cased}/u.test(sent)) {
      return sql`${column} GLOB ${text(globPattern(condition))}`;
    }
    const pattern = text(likePattern(condition));
    // MySQL's usual collations also ignore accents. Postgres has no `lower` for an enum, a UUID or a number.
    if (dialect === 'mysql') {
      return sql`LOWER(${this.asBinaryText(column)}) LIKE LOWER(${this.asBinaryText(pattern)}) ESCAPE '!'`;
    }
    return sql`LOWER(${dialect === 'postgres' ? sql`CAST(${column} AS text)` : column}) LIKE LOWER(${pattern}) ESCAPE '!'`;
  }

  private asBinaryText(part: Sql): Sql {
    return this.writer.sql`CONVERT(${part} USING utf8mb4) COLLATE utf8mb4_bin`;
  }
}
