import { exceptionFor } from '../errors/model-binding.exception.js';
import { Refusal } from '../errors/refusal.js';
import { TEXT_OPERATORS } from '../list-query/filters/operators.js';
import type { Tree } from '../list-query/translation/condition-tree.js';
import type { Condition } from '../list-query/translation/conditions.js';
import { withinRange } from '../list-query/translation/narrow-numbers.js';
import type { PrismaColumn, PrismaModel } from './prisma-model.js';

const NAMES: Partial<Record<Condition['operator'], string>> = { eq: 'equals', ne: 'not', nin: 'notIn' };
/** Prisma sends SQLite at most 999 parameters. This leaves room for paging and for the app's own condition. */
const MAX_SQLITE_VALUES = 950;

export function nested(path: readonly string[], value: unknown): object {
  return path.reduceRight((inner, name) => ({ [name]: inner }), value) as object;
}

/** For a query that binds, but that Prisma cannot run on SQLite. */
function refuse(refusal: Refusal, key: string): never {
  throw exceptionFor([{ error: refusal.at(key, 'query'), builtIn: refusal }]);
}

/** Renders a tree of conditions as Prisma's `where`. */
export class WhereRenderer {
  private valueCount = 0;
  private longestList = { key: '', length: 0 };

  constructor(private readonly model: PrismaModel) {}

  /** `searchKey` names the search in an error. */
  renderAll(trees: readonly Tree[], searchKey: string): object[] {
    const all = trees.map((tree) =>
      this.render(tree, 'field' in tree ? `${tree.field}:${tree.operator}` : searchKey),
    );
    const excess = this.valueCount - MAX_SQLITE_VALUES;
    if (this.model.provider !== 'sqlite' || excess <= 0) return all;
    return refuse(
      new Refusal('tooManyValues', { max: Math.max(this.longestList.length - excess, 0) }),
      this.longestList.key,
    );
  }

  private render(tree: Tree, key: string): object {
    if ('all' in tree) return { AND: tree.all.map((own) => this.render(own, key)) };
    if ('any' in tree) return { OR: tree.any.map((own) => this.render(own, key)) };
    if ('row' in tree) return this.render(tree.otherwise, key);
    const column = this.model.columnOf(tree.field);
    // Prisma cannot cast a parameter to a wider type.
    return this.condition(withinRange(tree, this.model.narrowTypeOf(tree.field)), column, key);
  }

  private condition(condition: Condition, column: PrismaColumn, key: string): object {
    const { operator, value } = condition;
    const length = Array.isArray(value) ? value.length : 1;
    this.valueCount += length;
    if (length > this.longestList.length) this.longestList = { key, length };
    const nullTests = this.nullTests(condition, column);
    if (operator === 'null') return value ? this.anyOf(nullTests, column) : this.notNull(column);
    const own =
      this.amongBooleans(condition, column) ?? nested(column.path, this.filterOf(condition, column, key));
    return operator === 'ne' || operator === 'nin' ? this.anyOf([own, ...nullTests], column) : own;
  }

  /** Prisma throws on a test for null where a column is required. A row may also lack the relation that has the column. */
  private nullTests({ isNullable, operator }: Condition, { path, isOptional }: PrismaColumn): object[] {
    const ofColumn = (isOptional ?? (isNullable || operator === 'null')) ? [nested(path, null)] : [];
    return path.length > 1 ? [...ofColumn, { NOT: nested(path.slice(0, -1), { is: {} }) }] : ofColumn;
  }

  private notNull({ path, isOptional = true }: PrismaColumn): object {
    if (isOptional) return nested(path, { not: null });
    return path.length > 1 ? nested(path.slice(0, -1), { is: {} }) : {};
  }

  /** Prisma ignores an empty `OR` inside another condition. */
  private anyOf(conditions: readonly object[], { path, type }: PrismaColumn): object {
    if (conditions.length > 0) return conditions.length > 1 ? { OR: conditions } : conditions[0];
    return type === 'Boolean' ? { AND: [nested(path, true), nested(path, false)] } : nested(path, { in: [] });
  }

  /** A boolean has no `in` or `notIn`. */
  private amongBooleans({ operator, value, isBoolean }: Condition, column: PrismaColumn): object | undefined {
    if (!Array.isArray(value) || !(isBoolean || column.type === 'Boolean' || typeof value[0] === 'boolean')) {
      return undefined;
    }
    const allowed = [true, false].filter((own) => value.includes(own) === (operator === 'in'));
    return this.anyOf(
      allowed.map((own) => nested(column.path, { equals: own })),
      { ...column, type: 'Boolean' },
    );
  }

  private filterOf(condition: Condition, { type }: PrismaColumn, key: string): object {
    const { operator, value, isCalendarDate } = condition;
    if (TEXT_OPERATORS.includes(operator)) return this.textFilter(condition, key);
    const stored = (own: unknown): unknown => {
      if (typeof own !== 'string') return own;
      // Prisma has one type for dates and instants. On SQLite, it throws for a decimal that no double can hold.
      if (isCalendarDate || type === 'DateTime') return new Date(own);
      const isTooLarge =
        this.model.provider === 'sqlite' && type !== 'String' && /^-?\d{309,}(?:\.\d+)?$/.test(own);
      return isTooLarge ? `${own.startsWith('-') ? '-' : ''}1e308` : own;
    };
    return { [NAMES[operator] ?? operator]: Array.isArray(value) ? value.map(stored) : stored(value) };
  }

  /** Prisma does not escape the text in a `LIKE` pattern. It names no escape character, and SQLite has no default. */
  private textFilter({ operator, value }: Condition, key: string): object {
    const { provider } = this.model;
    const text = String(value);
    if (provider === 'sqlite') {
      return /[%_]/.test(text) ? refuse(new Refusal('noWildcards'), key) : { [operator]: text };
    }
    return {
      [operator]: text.replace(/[\\%_]/g, '\\$&'),
      ...(provider !== 'mysql' && { mode: 'insensitive' }),
    };
  }
}
