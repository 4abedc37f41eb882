import type { FindOperator } from 'typeorm';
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
import type { Condition } from '../list-query/translation/conditions.js';
import { likePattern } from '../list-query/translation/sql.js';

let parameterCount = 0;

/** A query may hold several translations, and all of its parameters share one set of names. */
export function newParameterName(): string {
  return `listQuery${parameterCount++}`;
}

/** `ILike` cannot name an escape character, and SQLite has none of its own. */
function like(condition: Condition): FindOperator<unknown> {
  const parameter = newParameterName();
  return Raw((column) => `LOWER(${column}) LIKE LOWER(:${parameter}) ESCAPE '!'`, {
    [parameter]: likePattern(condition),
  });
}

const orIsNull = (test: FindOperator<unknown>): FindOperator<unknown> =>
  transformedAs(Or(test, IsNull()), [test]);

const TRANSLATIONS: Record<Condition['operator'], (condition: Condition) => FindOperator<unknown>> = {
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

/** Sets the value at a path in find options. */
export function update<T>(
  target: Properties,
  [name, ...rest]: readonly string[],
  change: (earlier: T | undefined) => T,
): void {
  if (rest.length === 0) target[name] = change(target[name] as T | undefined);
  else update((target[name] ??= {}) as Properties, rest, change);
}

/** Translates a condition without knowing the database. */
export function operatorFor(condition: Condition): FindOperator<unknown> {
  return TRANSLATIONS[condition.operator](condition);
}

export function allOf(...operators: FindOperator<unknown>[]): FindOperator<unknown> {
  return transformedAs(And(...operators), operators);
}
