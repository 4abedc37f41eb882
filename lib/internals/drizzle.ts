/*
 * Drizzle, checked on 0.45. We assume the symbols under which a table keeps its names, and that a relational query
 * renames the columns in `SQL` objects, but not those inside another object that has `getSQL`.
 */

/** If `table` is an alias, this returns the schema and the name of the table that it stands for. */
export function aliasedNameOf(table: object): string[] | undefined {
  const get = (name: string): unknown => (table as Record<symbol, unknown>)[Symbol.for(`drizzle:${name}`)];
  return get('IsAlias') ? ([get('Schema') ?? [], get('OriginalName')].flat() as string[]) : undefined;
}

/** Returns a piece of SQL that Drizzle puts in parentheses, and whose columns keep the name of their own table. */
export function asSubquery<Sql>(sql: Sql): { getSQL(): Sql } {
  return { getSQL: () => sql };
}
