import type { Tree } from './condition-tree.js';
import type { Condition } from './conditions.js';
import { END_OF_TIME } from './instants.js';
import { heldBy, type NarrowType, nearestIn, roundedFor } from './narrow-numbers.js';
import { join, type Sql, sql } from './sql-text.js';

export type Dialect = 'postgres' | 'mysql' | 'sqlite' | 'other';

/** Writes the clauses of a subquery, given its columns. */
export type Clauses<Part> = (column: (field: string) => Sql<Part>) => { select: Sql<Part>; where: Sql<Part> };

/** Makes pieces of SQL for one table. A client's text only ever goes through `parameter` and `text`. */
export interface SqlWriter<Part> {
  readonly dialect: Dialect;
  column(field: string): Sql<Part>;
  narrowTypeOf(field: string): NarrowType | undefined;
  /** Converts a value to the form that the field's column stores. */
  stored(field: string, value: unknown): unknown;
  parameter(field: string, stored: unknown): Sql<Part>;
  text(text: string): Sql<Part>;
  /** A subquery that reads a field of one row. It is `undefined` if the column has no finer values than a `Date`. */
  lookUp(field: string, clauses: Clauses<Part>): Sql<Part> | undefined;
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

function asBinaryText<Part>(text: Sql<Part>): Sql<Part> {
  return sql`CONVERT(${text} USING utf8mb4) COLLATE utf8mb4_bin`;
}

/** Renders a tree of conditions as SQL. */
export class SqlRenderer<Part> {
  constructor(private readonly writer: SqlWriter<Part>) {}

  render(tree: Tree): Sql<Part> {
    if ('all' in tree) return this.joined(tree.all, ' AND ', '1 = 1');
    if ('any' in tree) return this.joined(tree.any, ' OR ', '1 = 0');
    if (!('row' in tree)) return this.condition(tree);
    if (this.writer.dialect !== 'postgres') return this.render(tree.otherwise);
    const columns = tree.row.map(({ field }) => this.writer.column(field));
    const operands = tree.row.map((own) => this.operand(own));
    const comparison = [COMPARISONS[tree.row[0].operator]!];
    return sql`(${join(columns, ', ')}) ${comparison} (${join(operands, ', ')}) AND ${this.render(tree.rest)}`;
  }

  private joined(trees: readonly Tree[], separator: string, ifEmpty: string): Sql<Part> {
    const parts = trees.map((tree) => this.render(tree));
    return parts.length > 0 ? sql`(${join(parts, separator)})` : [ifEmpty];
  }

  private condition(condition: Condition): Sql<Part> {
    const { writer } = this;
    const { field, operator, value, isOfCursor } = condition;
    const column = writer.column(field);
    if (operator === 'null') return value ? sql`${column} IS NULL` : sql`${column} IS NOT NULL`;
    const isList = operator === 'in' || operator === 'nin';
    if (!isList && !COMPARISONS[operator]) return this.like(condition, column);
    const items = isList ? this.items(field, value as unknown[]) : undefined;
    if (items?.length === 0) return [operator === 'in' ? '1 = 0' : '1 = 1'];

    // MySQL throws if a column's charset cannot hold the text. A cursor's value came from the column, and keeps its collation.
    const isFilterWithEmoji =
      writer.dialect === 'mysql' && !isOfCursor && /[\u{10000}-\u{10ffff}]/u.test(String(value));
    const left = isFilterWithEmoji ? asBinaryText(column) : column;
    const test = items
      ? sql`${left} ${[operator === 'in' ? 'IN' : 'NOT IN']} (${join(items, ', ')})`
      : sql`${left} ${[COMPARISONS[operator]!]} ${this.operand(condition)}`;
    const includesNulls = !isOfCursor && (operator === 'ne' || operator === 'nin');
    return includesNulls ? sql`(${test} OR ${column} IS NULL)` : test;
  }

  /** Postgres would throw for a number that does not fit its column, so such a parameter gets a wider type. */
  private value(field: string, value: unknown): Sql<Part> {
    const { writer } = this;
    const type = writer.narrowTypeOf(field);
    const stored = writer.stored(field, value);
    const parameter = writer.parameter(field, roundedFor(type, stored));
    const fits = type === 'float' || nearestIn(type, stored) === undefined;
    return fits ? parameter : sql`CAST(${parameter} AS double precision)`;
  }

  /** Leaves out the numbers that do not fit, because a wider type would apply to the whole list. */
  private items(field: string, values: readonly unknown[]): Sql<Part>[] {
    const { writer } = this;
    const stored = values.map((value) => writer.stored(field, value));
    return heldBy(writer.narrowTypeOf(field), stored).map((own) => writer.parameter(field, own));
  }

  /**
   * A cursor has an instant's millisecond, and its row has the exact value. If that row has gone or changed, we take the
   * end of the millisecond that loses no rows.
   */
  private operand({ field, operator, value, anchor }: Condition): Sql<Part> {
    const { writer } = this;
    const start = this.value(field, value);
    if (!anchor) return start;
    const end = this.value(field, anchor.end);
    const isEndIncluded = anchor.end === END_OF_TIME;
    // The range is not in `where`, so that the database always finds the row by its key.
    const exact = writer.lookUp(field, (column) => ({
      select: sql`CASE WHEN ${column(field)} >= ${start} AND ${column(field)} ${[isEndIncluded ? '<=' : '<']} ${end} THEN ${column(field)} END`,
      where: sql`${column(anchor.tieBreak)} = ${this.value(anchor.tieBreak, anchor.id)}`,
    }));
    if (!exact) return start;
    const isDescending = anchor.direction === 'desc';
    if (isDescending && operator === 'eq' && !isEndIncluded) return exact;
    return sql`COALESCE(${exact}, ${isDescending ? end : start})`;
  }

  private like(condition: Condition, column: Sql<Part>): Sql<Part> {
    const { text, dialect } = this.writer;
    const sent = String(condition.value);
    if (dialect === 'sqlite' && sent.length <= MAX_GLOB_LENGTH && /(?![a-zA-Z])\p{Cased}/u.test(sent)) {
      return sql`${column} GLOB ${text(globPattern(condition))}`;
    }
    const pattern = text(likePattern(condition));
    // MySQL's usual collations also ignore accents. Postgres has no `lower` for an enum, a UUID or a number.
    if (dialect === 'mysql') {
      return sql`LOWER(${asBinaryText(column)}) LIKE LOWER(${asBinaryText(pattern)}) ESCAPE '!'`;
    }
    return sql`LOWER(${dialect === 'postgres' ? sql`CAST(${column} AS text)` : column}) LIKE LOWER(${pattern}) ESCAPE '!'`;
  }
}
