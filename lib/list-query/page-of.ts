import { isObject } from '../core/values.js';
import { type CursorFormat, encodeCursor } from './cursors/cursor-text.js';
import { fromCursorText, toCursorText } from './cursors/cursor-values.js';
import { columnPath } from './translation/conditions.js';
import type { CursorQuery, FieldOf, ListQuery } from './types.js';

// These types are not exported, so TypeScript inlines them in an app's declaration files instead of failing to name them.
type CursorPage<Row> = {
  items: Row[];
  size: number;
  /** `null` on the last page. */
  nextCursor: string | null;
};
type NumberedPage<Row> = { items: Row[]; page: number; size: number; total?: number; pages?: number };

type PageOptions<Query extends ListQuery> = {
  /** The number of rows on all pages. A page with cursors does not show it. */
  total?: number;
  /** Maps a sort field to its path in a row, such as `createdAt` or `venue.city`. */
  columns?: { readonly [Field in FieldOf<Query>]?: string };
};

function valueIn(row: unknown, field: string, columns: PageOptions<ListQuery>['columns']): unknown {
  const path = columnPath(field, columns);
  const value = path.reduce(
    (holder, name) => (isObject(holder) ? holder[name] : holder === null ? null : undefined),
    row,
  );
  if (value !== undefined) return value;
  throw new TypeError(
    `pageOf(): a row has no "${path.join('.')}". Select it, or map the sort field "${field}" with the option columns`,
  );
}

function cursorAt(values: readonly unknown[], format: CursorFormat): string {
  const texts = format.fields.map(({ field, type, isNullable }, at) => {
    if (values[at] === null && isNullable) return null;
    const text = values[at] === null ? undefined : toCursorText(values[at], type);
    if (text !== undefined && fromCursorText(text, type) !== undefined) return text;
    const fix =
      values[at] === null
        ? 'Add it to sort.nullsLast'
        : 'Give it a binder in page.cursor that fits its column';
    throw new TypeError(
      `pageOf(): a row has a value for the sort field "${field}" that a cursor cannot hold. ${fix}`,
    );
  });
  return encodeCursor(texts, format);
}

/**
 * Makes the response for the rows that a list query has found.
 *
 * @example
 * pageOf(query, await shows.find(toTypeOrm(query, shows)))  // { items, size, nextCursor }, or { items, page, size }
 */
export function pageOf<Row, Query extends ListQuery>(
  query: Query,
  rows: readonly Row[],
  options?: PageOptions<Query>,
): Query extends CursorQuery ? CursorPage<Row> : NumberedPage<Row>;
export function pageOf(
  query: ListQuery,
  rows: readonly unknown[],
  { total, columns }: PageOptions<ListQuery> = {},
): object {
  const { page, limit: size } = query;
  const format = query.cursorFormat as CursorFormat | undefined;
  if (!format) {
    return {
      items: [...rows],
      page,
      size,
      ...(total !== undefined && { total, pages: Math.ceil(total / size) }),
    };
  }

  const items = rows.slice(0, size);
  // This also runs for the last page, so that a wrong mapping shows in a test with only a few rows.
  const last =
    items.length > 0 ? format.fields.map(({ field }) => valueIn(items.at(-1), field, columns)) : [];
  return { items, size, nextCursor: rows.length > size ? cursorAt(last, format) : null };
}
