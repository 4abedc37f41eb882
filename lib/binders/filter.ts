import { listChoices } from '../errors/messages.js';
import { CONFLICT, Refusal } from '../errors/refusal.js';
import { andThen, mapAll, type MaybePromise } from '../maybe-async.js';
import { foldName } from '../sources/key-names.js';
import type { ValueNode } from '../sources/value-node.js';
import { sameValue, type Properties } from '../values.js';
import type { Binder, BinderLike, Bound } from './binder.js';
import type { Field } from './field.js';
import { listOf } from './list.js';
import { Recipe } from './recipe.js';
import type { PlannedBinder, Shape, Slot } from './slot.js';

const DEFAULT_OPERATORS = ['eq', 'gt', 'gte', 'lt', 'lte'] as const;
const LIST_OPERATORS = ['in', 'nin', 'not_in'] as const;

type DefaultOperator = (typeof DEFAULT_OPERATORS)[number];

/** What `colonSuffixed` gives: a value for each operator that was sent, such as `{ gte, lt }`. */
export type Filter<T, Operator extends string = DefaultOperator> = {
  [Name in Operator]?: Name extends (typeof LIST_OPERATORS)[number] ? T[] : T;
};

class FilterBinder implements PlannedBinder {
  readonly shape: Shape;
  readonly typeName = 'filter';
  private readonly byFoldedName: ReadonlyMap<string, string>;

  constructor(private readonly operators: ReadonlyMap<string, Slot>) {
    this.shape = { kind: 'filter', operators };
    this.byFoldedName = new Map([...operators.keys()].map((name) => [foldName(name), name]));
  }

  bind(field: Field): MaybePromise<unknown> {
    const { node } = field;
    if (!node) return undefined;
    if (node.isNull()) return null;

    const bare = node.withoutKeys();
    const operands = bare ? [bare, ...node.children('name')] : node.children('name');
    const filter: Properties = {};
    const bound = mapAll(operands, (operand, position) => {
      const operator = this.operatorOf(operand === bare ? 'eq' : String(operand.name));
      if (operator === undefined) return this.refuseOperator(field, operand, position, operand === bare);
      const part = field.child(this.operators.get(operator)!, position, operand);
      return andThen(part.read(), (value) => ({ operator, part, value }));
    });

    return andThen(bound, (results) => {
      let isEmpty = true;
      for (const result of results) {
        if (!result) continue;
        const { operator, part, value } = result;
        if (value !== undefined) {
          const earlier = Object.hasOwn(filter, operator) ? filter[operator] : undefined;
          if (Array.isArray(earlier) && Array.isArray(value)) filter[operator] = earlier.concat(value);
          else if (earlier === undefined || sameValue(earlier, value)) filter[operator] = value;
          else part.refuse(CONFLICT);
          isEmpty = false;
        }
        field.failed ||= part.failed;
      }
      return field.failed || isEmpty ? undefined : filter;
    });
  }

  private operatorOf(sent: string): string | undefined {
    return this.operators.has(sent) ? sent : this.byFoldedName.get(foldName(sent));
  }

  private refuseOperator(field: Field, operand: ValueNode, position: number, isBare: boolean): undefined {
    if (isBare && operand.isBlank()) return undefined;
    const problem = isBare ? 'needs an operator' : 'has an operator that is not known';
    const refusal = new Refusal(
      `${problem}; use ${listChoices([...this.operators.keys()])}`,
      'unknown_operator',
    );
    const [anySlot] = this.operators.values();
    field.failed = true;
    return field.child(anySlot, position, operand).refuse(refusal);
  }
}

/**
 * A value behind operators: `created:gte=`, `created[gte]=`, `created.gte=` or a JSON object. The bare key is
 * `eq`. The default operators are `eq`, `gt`, `gte`, `lt` and `lte`; `in`, `nin` and `not_in` take lists.
 *
 * @example
 * colonSuffixed(date())  // ?created:gte=2021-04-01&created:lt=2022-01-01
 */
export function colonSuffixed<B extends BinderLike, const Operator extends string = DefaultOperator>(
  item: B,
  options?: { operators?: readonly Operator[] },
): Binder<Filter<Bound<B>, Operator>> {
  return new Recipe((planner) => {
    const operators: readonly string[] = options?.operators ?? DEFAULT_OPERATORS;
    if (operators.length === 0)
      planner.mistake('colonSuffixed() has no operators. List some, or leave the option out');
    const single = planner.item(item);
    const slotFor = (operator: string): Slot =>
      LIST_OPERATORS.some((name) => foldName(name) === foldName(operator))
        ? planner.item(listOf(item, { splits: 'text' }))
        : single;
    return new FilterBinder(new Map(operators.map((operator) => [operator, slotFor(operator)])));
  });
}
