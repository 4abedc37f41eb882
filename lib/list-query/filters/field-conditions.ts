import { LAST_INSTANT } from '../../binders/scalars/date.js';
import type { ScalarDefinition } from '../../binders/scalars/scalar.js';
import { type Properties, sameValue } from '../../core/values.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import type { Operator } from '../types.js';

const SIDES = {
  gt: { sign: 1, operators: ['gt', 'gte'] },
  gte: { sign: 1, operators: ['gt', 'gte'] },
  lt: { sign: -1, operators: ['lt', 'lte'] },
  lte: { sign: -1, operators: ['lt', 'lte'] },
} as const;

export type BoundOperator = keyof typeof SIDES;

export function isBound(operator: string): operator is BoundOperator {
  return Object.hasOwn(SIDES, operator);
}

/** One operator's value, as it was sent. */
export interface Operand {
  readonly operator: Exclude<Operator, 'between'>;
  readonly value: unknown;
  readonly node: ValueNode;
  /** Set for a day with no time, which stands for all of that day. */
  readonly nextMidnight?: Date;
}

/** Combines all operands of one field. */
export class FieldConditions {
  readonly filter: Properties = {};

  constructor(private readonly compare: ScalarDefinition<unknown>['compare']) {}

  /** Returns false if the operand contradicts an earlier one. */
  add({ operator, value, nextMidnight }: Operand): boolean {
    const { filter } = this;
    if (nextMidnight) this.addDay(operator, value as Date, nextMidnight);
    else if (isBound(operator)) this.addBound(operator, value);
    else if (operator === 'in') {
      filter.in = filter.in
        ? (filter.in as unknown[]).filter((one) => (value as unknown[]).includes(one))
        : value;
    } else if (operator === 'nin') filter.nin = [filter.nin ?? [], value].flat();
    else return sameValue((filter[operator] ??= value), value);
    return true;
  }

  private addDay(operator: Operator, midnight: Date, nextMidnight: Date): void {
    // The year 10000 is an error in Postgres, and sorts first in SQLite.
    const isLast = nextMidnight.getTime() > LAST_INSTANT;
    const end = isLast ? new Date(LAST_INSTANT) : nextMidnight;
    if (operator === 'eq' || operator === 'gte') this.addBound('gte', midnight);
    if (operator === 'eq' || operator === 'lte') this.addBound(isLast ? 'lte' : 'lt', end);
    if (operator === 'gt') this.addBound(isLast ? 'gt' : 'gte', end);
    if (operator === 'lt') this.addBound('lt', midnight);
  }

  /** If there are two bounds on the same side, the tighter one is kept. */
  private addBound(operator: BoundOperator, value: unknown): void {
    const { filter } = this;
    const { sign, operators } = SIDES[operator];
    const earlier = operators.find((other) => other in filter);
    const gain = earlier ? sign * this.compare!(value, filter[earlier]) : 1;
    if (gain < 0 || (gain === 0 && operator !== operators[0])) return;
    if (earlier) delete filter[earlier];
    filter[operator] = value;
  }
}
