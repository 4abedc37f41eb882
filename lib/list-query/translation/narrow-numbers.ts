import type { Condition } from './conditions.js';

/* Postgres gives a parameter its column's type, and throws if it does not fit. Two types are narrower than their binders. */

const MAX_REAL = (2 - 2 ** -23) * 2 ** 127;

/** Returns the nearest number that a column can hold, or `undefined` if it can hold `value` itself. */
export function nearestIn(columnType: unknown, value: unknown): number | undefined {
  const number = Number(value);
  if (columnType === 'smallint' || columnType === 'int2') {
    return number < -32_768 || number > 32_767 ? Math.min(Math.max(number, -32_768), 32_767) : undefined;
  }
  if (columnType !== 'real' && columnType !== 'float4') return undefined;
  if (Math.abs(Math.fround(number)) === Infinity) return Math.sign(number) * MAX_REAL;
  return Math.fround(number) === 0 && number !== 0 ? 0 : undefined;
}

/** Returns a condition that finds the same rows, and only has numbers that the column can hold. */
export function withinRange(condition: Condition, columnType: unknown): Condition {
  const { operator, value } = condition;
  if (Array.isArray(value)) {
    return { ...condition, value: value.filter((own) => nearestIn(columnType, own) === undefined) };
  }
  const nearest = nearestIn(columnType, value);
  if (nearest === undefined) return condition;
  if (operator === 'eq' || operator === 'ne') {
    return { ...condition, operator: operator === 'eq' ? 'in' : 'nin', value: [] };
  }
  const [above, below] = Number(value) > nearest ? (['gt', 'lte'] as const) : (['gte', 'lt'] as const);
  return { ...condition, operator: operator.startsWith('gt') ? above : below, value: nearest };
}
