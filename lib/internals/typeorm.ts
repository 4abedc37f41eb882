import type { FindOperator } from 'typeorm';

/*
 * TypeORM, checked on 0.3 and 1. It applies a column's transformer by calling `transformValue` on the operator. That
 * would also transform the `undefined` of `IsNull`, and in 0.3 the operators inside `And` and `Or`.
 */

/** Makes `combined` apply a column's transformer to `parts`, and to nothing else. */
export function transformedAs(
  combined: FindOperator<unknown>,
  parts: readonly FindOperator<unknown>[],
): FindOperator<unknown> {
  combined.transformValue = (transformer) => parts.forEach((part) => part.transformValue(transformer));
  return combined;
}
