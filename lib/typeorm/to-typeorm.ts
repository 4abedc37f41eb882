import type { FindOperator, FindOptionsOrder, FindOptionsWhere } from 'typeorm';
import {
  And,
  Equal,
  In,
  IsNull,
  LessThan,
  LessThanOrEqual,
  MoreThan,
  MoreThanOrEqual,
  Not,
  Or,
  Raw,
} from 'typeorm';
import type { Properties } from '../core/values.js';
import { transformedAs } from '../internals/typeorm.js';
import type { Condition } from '../list-query/conditions.js';
import { columnPath, conditionsOf, LIKE_ESCAPE, likePattern } from '../list-query/conditions.js';
import type { FieldOf, ListQuery } from '../list-query/types.js';

// This type is not exported, so TypeScript inlines it in an app's declaration files instead of failing to name it.
type TypeOrmQuery<Entity> = {
  where: FindOptionsWhere<Entity>;
  order: FindOptionsOrder<Entity>;
  skip: number;
  take: number;
};

/** `ILike` cannot name an escape character, and SQLite has none of its own. */
function like(condition: Condition, position: number): FindOperator<unknown> {
  const parameter = `listQuery${position}`;
  return Raw((column) => `LOWER(${column}) LIKE LOWER(:${parameter}) ESCAPE '${LIKE_ESCAPE}'`, {
    [parameter]: likePattern(condition),
  });
}

const orIsNull = (test: FindOperator<unknown>): FindOperator<unknown> =>
  transformedAs(Or(test, IsNull()), [test]);

const TRANSLATIONS: Record<
  Condition['operator'],
  (condition: Condition, position: number) => FindOperator<unknown>
> = {
  eq: ({ value }) => Equal(value),
  ne: ({ value }) => orIsNull(Not(Equal(value))),
  in: ({ value }) => In(value as unknown[]),
  nin: ({ value }) => orIsNull(Not(In(value as unknown[]))),
  gt: ({ value }) => MoreThan(value),
  gte: ({ value }) => MoreThanOrEqual(value),
  lt: ({ value }) => LessThan(value),
  lte: ({ value }) => LessThanOrEqual(value),
  contains: like,
  startsWith: like,
  endsWith: like,
  null: ({ value }) => transformedAs(value ? IsNull() : Not(IsNull()), []),
};

function update<T>(
  target: Properties,
  [name, ...rest]: readonly string[],
  change: (earlier: T | undefined) => T,
): void {
  if (rest.length === 0) target[name] = change(target[name] as T | undefined);
  else update((target[name] ??= {}) as Properties, rest, change);
}

/**
 * Translates a list query into find options. `columns` maps a field to another property, also in a to-one relation.
 *
 * @example
 * events.findAndCount(toTypeOrm(query, { columns: { created: 'createdAt', city: 'venue.city' } }))
 */
export function toTypeOrm<Entity = object, Query extends ListQuery = ListQuery>(
  query: Query,
  { columns }: { columns?: { readonly [Field in FieldOf<Query>]?: string } } = {},
): TypeOrmQuery<Entity> {
  const where: Properties = {};
  const order: Properties = {};
  conditionsOf(query).forEach((condition, position) => {
    const own = TRANSLATIONS[condition.operator](condition, position);
    update<FindOperator<unknown>>(where, columnPath(condition.field, columns), (earlier) =>
      earlier ? transformedAs(And(earlier, own), [earlier, own]) : own,
    );
  });
  for (const { field, direction, nulls } of query.sort) {
    const own = nulls ? { direction: direction.toUpperCase(), nulls: 'LAST' } : direction.toUpperCase();
    update(order, columnPath(field, columns), (earlier) => earlier ?? own);
  }
  return {
    where: where as FindOptionsWhere<Entity>,
    order: order as FindOptionsOrder<Entity>,
    skip: query.offset,
    take: query.limit,
  };
}
