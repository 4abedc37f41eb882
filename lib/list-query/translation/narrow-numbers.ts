import type { Condition } from './conditions.js';

/**
 * A column that holds fewer numbers than its binder accepts. Postgres throws if a parameter does not fit a `smallint`
 * or a `real`. MySQL widens a `float` before it compares it, so that the stored 0.1 is no longer equal to 0.1.
 */
export type NarrowType = 'smallint' | 'real' | 'float';

const MAX_REAL = (2 - 2 ** -23) * 2 ** 127;

export function narrowTypeOf(sqlType: string, database: string): NarrowType | undefined {
  if (database === 'mysql') {
    // A `float(25)` is a double.
    const float = /^float(?:\((\d+)\))?/i.exec(sqlType);
    return float && Number(float[1] ?? 0) < 25 ? 'float' : undefined;
  }
  if (!/^(?:postgres|cockroach)/.test(database)) return undefined;
  if (/^(?:smallint|smallserial|int2)$/i.test(sqlType)) return 'smallint';
  return /^(?:real|float4)$/i.test(sqlType) ? 'real' : undefined;
}

/** Returns the nearest number that a column can hold, or `undefined` if `value` is within its range. */
export function nearestIn(type: NarrowType | undefined, value: unknown): number | undefined {
  if (!type) return undefined;
  const number = Number(value);
  if (type === 'smallint') {
    return number < -32_768 || number > 32_767 ? Math.min(Math.max(number, -32_768), 32_767) : undefined;
  }
  if (Math.abs(Math.fround(number)) === Infinity) return Math.sign(number) * MAX_REAL;
  return Math.fround(number) === 0 && number !== 0 ? 0 : undefined;
}

/** Rounds a value in the way that MySQL's `float` does when it stores it. */
export function roundedFor(type: NarrowType | undefined, value: unknown): unknown {
  return type === 'float' && nearestIn(type, value) === undefined ? Math.fround(Number(value)) : value;
}

/** The items of a list that the column can hold, as it stores them. The others match no row. */
export function heldBy(type: NarrowType | undefined, values: readonly unknown[]): unknown[] {
  return values
    .filter((value) => nearestIn(type, value) === undefined)
    .map((value) => roundedFor(type, value));
}

/** Returns a condition that finds the same rows, and only has numbers that the column can hold. */
export function withinRange(condition: Condition, type: NarrowType | undefined): Condition {
  const { operator, value } = condition;
  if (!type || operator === 'null') return condition;
  if (Array.isArray(value)) return { ...condition, value: heldBy(type, value) };
  const nearest = nearestIn(type, value);
  if (nearest === undefined) return { ...condition, value: roundedFor(type, value) };
  if (operator === 'eq' || operator === 'ne') {
    return { ...condition, operator: operator === 'eq' ? 'in' : 'nin', value: [] };
  }
  const [above, below] = Number(value) > nearest ? (['gt', 'lte'] as const) : (['gte', 'lt'] as const);
  return { ...condition, operator: operator.startsWith('gt') ? above : below, value: nearest };
}
