import { ScalarBinder } from '../../binders/scalars/scalar.js';
import type { ValuePlan } from '../../engine/value-plan.js';
import { foldName } from '../../sources/keys/key-names.js';
import type { Operator } from '../types.js';

const EQUALITY: readonly Operator[] = ['eq', 'ne', 'in', 'nin'];
const RANGE: readonly Operator[] = ['gt', 'gte', 'lt', 'lte', 'between'];
export const TEXT_OPERATORS: readonly Operator[] = ['contains', 'startsWith', 'endsWith'];
export const OPERATORS: readonly Operator[] = [...EQUALITY, ...RANGE, ...TEXT_OPERATORS, 'null'];

export function operatorNamed(name: string): Operator | undefined {
  return OPERATORS.find((operator) => foldName(operator) === foldName(name));
}

/** What Django, json-server, Ransack and similar APIs call our operators. */
const OTHER_NAMES: Partial<Record<Operator, string>> = {
  eq: 'exact iexact equals',
  ne: 'not neq noteq',
  nin: 'notin',
  gte: 'ge gteq',
  lte: 'le lteq',
  between: 'range',
  contains: 'like ilike icontains cont',
  startsWith: 'istartswith',
  endsWith: 'iendswith',
  null: 'isnull notnull isnotnull',
};

export function operatorInDialect(name: string): Operator | undefined {
  return (
    operatorNamed(name) ??
    OPERATORS.find((operator) => OTHER_NAMES[operator]?.split(' ').includes(foldName(name)))
  );
}

/** The operators that a field's type has. */
export function operatorsFor({ binder, isNullable }: ValuePlan): Operator[] {
  const form = binder instanceof ScalarBinder ? binder.form : undefined;
  const isText = form?.verbatim && form.gives === String && !form.splitsOnCommas;
  return [
    ...(binder.gives === Date ? (['eq'] as const) : EQUALITY),
    ...(form?.compare ? RANGE : []),
    ...(isText ? TEXT_OPERATORS : []),
    ...(isNullable ? (['null'] as const) : []),
  ];
}
