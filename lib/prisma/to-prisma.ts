import { isPlainObject, type Properties, toArray } from '../core/values.js';
import { DEFAULT_KEYS } from '../list-query/list-keys.js';
import { appCondition } from '../list-query/translation/app-condition.js';
import { rowsToFetch, treesOf } from '../list-query/translation/condition-tree.js';
import { isFinerThanMilliseconds } from '../list-query/translation/instants.js';
import type { FieldOf, ListQuery, TranslatorOptions } from '../list-query/types.js';
import { PrismaModel, type Provider } from './prisma-model.js';
import { nested, WhereRenderer } from './prisma-where.js';

// This type is not exported, so TypeScript inlines it in an app's declaration files instead of failing to name it.
type PrismaQuery = {
  where: object;
  orderBy: object[];
  skip: number;
  take: number;
};

export interface PrismaOptions<Field extends string> {
  /** Maps a field to another of the model's, or to a to-one relation's: `venue.city`. */
  columns?: { readonly [Name in Field]?: string };
  /** The datasource's. It is only needed without the model, and is then `'postgresql'` by default. */
  provider?: Provider;
}

/** A model of Prisma Client carries the types of its arguments under a symbol. */
type WhereOf<Model> = Model extends {
  [key: symbol]: { types: { operations: { findMany: { args: { where?: infer Where } } } } };
}
  ? Where
  : object;

const TIMESTAMP = /^(?:Timestamp|Timestamptz|DateTime)\b/;

function orderOf(
  { field, direction, nulls }: ListQuery['sort'][number],
  model: PrismaModel,
  hasCursors: boolean,
): object {
  const { path, isOptional = true, hasOptionalRelation, nativeType = '' } = model.columnOf(field);
  if (hasCursors && TIMESTAMP.test(nativeType) && isFinerThanMilliseconds(nativeType, model.provider)) {
    throw new TypeError(
      `toPrisma(): Prisma cannot read the microseconds of "${field}", so a cursor would lose rows. Give the column a precision of 3`,
    );
  }
  // Prisma only takes `nulls` for an optional column. Postgres sorts nulls as the highest values, and the others as the lowest.
  const areNullsLastAnyway = (model.provider === 'postgresql') === (direction === 'asc');
  if (nulls && !isOptional && hasOptionalRelation && !areNullsLastAnyway) {
    throw new TypeError(
      `toPrisma(): Prisma cannot put the rows that lack a relation last, if its column "${field}" is required. Make that column optional`,
    );
  }
  return nested(path, nulls && isOptional ? { sort: direction, nulls } : direction);
}

/**
 * Translates a list query into the arguments of Prisma's `findMany`. `columns` maps a field to another of the model's,
 * also in a to-one relation. `where` is a condition of your own, which every row must meet too.
 *
 * @example
 * prisma.show.findMany(toPrisma(query, prisma.show, { columns: { created: 'createdAt' }, where: { tenantId } }))
 */
export function toPrisma<Query extends ListQuery, Model extends { fields: object }>(
  query: Query,
  model: Model,
  ...options: TranslatorOptions<Query, keyof Model['fields'], { where?: WhereOf<Model>; provider?: Provider }>
): PrismaQuery;
/** Without the model, it goes by the list's declaration, and cannot translate a cursor. */
export function toPrisma<Query extends ListQuery>(
  query: Query,
  options?: PrismaOptions<FieldOf<Query>>,
): PrismaQuery;
export function toPrisma(query: ListQuery, second: object = {}, third: object = {}): PrismaQuery {
  const hasModel = (second as Properties).fields !== undefined;
  if (query.cursorFormat && !hasModel) {
    throw new TypeError(
      'toPrisma() needs the model for cursors. Call toPrisma(query, prisma.model, options)',
    );
  }
  const options: PrismaOptions<string> & { where?: Properties } = hasModel ? third : second;
  const model = new PrismaModel(hasModel ? second : undefined, options.columns, options.provider);
  const trees = treesOf(query, model);
  const conditions = new WhereRenderer(model).renderAll(trees, query.search?.key ?? DEFAULT_KEYS.search[0]);
  const own = appCondition(options, (value) => (isPlainObject(value) ? Object.values(value) : [])) ?? {};
  return {
    // The app's condition stays at the top, because Prisma ignores an empty `OR` anywhere else.
    where: conditions.length > 0 ? { ...own, AND: [...toArray(own.AND ?? []), ...conditions] } : own,
    orderBy: query.sort.map((sort) => orderOf(sort, model, query.cursorFormat !== undefined)),
    skip: query.offset,
    take: rowsToFetch(query),
  };
}
