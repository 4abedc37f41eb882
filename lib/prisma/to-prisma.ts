import { ModelBindingException } from '../errors/model-binding.exception.js';
import { columnPath, type Condition, conditionsOf } from '../list-query/conditions.js';
import { TEXT_OPERATORS } from '../list-query/operators.js';
import type { FieldOf, ListQuery } from '../list-query/types.js';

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
  /** The datasource's. Default `'postgresql'`. */
  provider?: 'postgresql' | 'cockroachdb' | 'mysql' | 'sqlite';
}

const NAMES: Partial<Record<Condition['operator'], string>> = { eq: 'equals', ne: 'not', nin: 'notIn' };

function nested(path: readonly string[], value: unknown): object {
  return path.reduceRight((inner, name) => ({ [name]: inner }), value) as object;
}

/** Prisma does not escape the text in a `LIKE` pattern. It names no escape character, and SQLite has no default. */
function textFilter({ field, operator, value }: Condition, provider: string): object {
  const text = String(value);
  if (provider !== 'sqlite') {
    return {
      [operator]: text.replace(/[\\%_]/g, '\\$&'),
      ...(provider !== 'mysql' && { mode: 'insensitive' }),
    };
  }
  if (!/[%_]/.test(text)) return { [operator]: text };
  const key = `${field}:${operator}`;
  throw new ModelBindingException([
    { key, source: 'query', code: 'invalid_value', message: `${key} cannot have % or _ in it` },
  ]);
}

function filterOf(condition: Condition, provider: string): object | null {
  const { operator, value, isCalendarDate } = condition;
  if (operator === 'null') return value ? null : { not: null };
  if (TEXT_OPERATORS.includes(operator)) return textFilter(condition, provider);
  // Prisma has one type for dates and instants.
  const stored = (own: unknown): unknown => (isCalendarDate ? new Date(own as string) : own);
  return { [NAMES[operator] ?? operator]: Array.isArray(value) ? value.map(stored) : stored(value) };
}

/** A boolean has no `in` or `notIn`. */
function amongBooleans(
  { operator, value, isBoolean }: Condition,
  path: readonly string[],
): object | undefined {
  if (!Array.isArray(value) || !(isBoolean || typeof value[0] === 'boolean')) return undefined;
  const equalTo = (all: readonly boolean[]): object[] => all.map((own) => nested(path, { equals: own }));
  const allowed = [true, false].filter((own) => value.includes(own) === (operator === 'in'));
  return allowed.length > 0 ? { OR: equalTo(allowed) } : { AND: equalTo([true, false]) };
}

/**
 * Translates a list query into the arguments of Prisma's `findMany`.
 *
 * @example
 * prisma.event.findMany(toPrisma(query, { columns: { created: 'createdAt' } }))
 */
export function toPrisma<Query extends ListQuery>(
  query: Query,
  { columns, provider = 'postgresql' }: PrismaOptions<FieldOf<Query>> = {},
): PrismaQuery {
  const conditions = conditionsOf(query).map((condition) => {
    const path = columnPath(condition.field, columns);
    const own = amongBooleans(condition, path) ?? nested(path, filterOf(condition, provider));
    // Prisma throws on a test for null where a column is required.
    const keepsNulls = condition.isNullable && (condition.operator === 'ne' || condition.operator === 'nin');
    return keepsNulls ? { OR: [own, nested(path, null)] } : own;
  });
  return {
    where: conditions.length > 0 ? { AND: conditions } : {},
    orderBy: query.sort.map(({ field, direction, nulls }) =>
      nested(columnPath(field, columns), nulls ? { sort: direction, nulls } : direction),
    ),
    skip: query.offset,
    take: query.limit,
  };
}
