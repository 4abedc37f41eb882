import { listChoices } from '../errors/messages.js';
import { CONFLICT, overLimit, Refusal } from '../errors/refusal.js';
import { andThen, mapAll, type MaybePromise } from '../maybe-async.js';
import { foldName } from '../sources/key-names.js';
import type { ValueNode } from '../sources/value-node.js';
import { sameValue, type Properties } from '../values.js';
import type { Binder, BinderLike, Bound } from './binder.js';
import type { Field } from './field.js';
import { listOf } from './list.js';
import { Recipe } from './recipe.js';
import { ScalarBinder } from './scalar.js';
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
  private readonly bySpelling: ReadonlyMap<string, string>;

  constructor(private readonly operators: ReadonlyMap<string, Slot>) {
    this.shape = { kind: 'filter', operators };
    const names = [...operators.keys()];
    this.bySpelling = new Map([
      ...names.map((name) => [foldName(name), name] as const),
      ...names.map((name) => [name, name] as const),
    ]);
  }

  bind(field: Field): MaybePromise<unknown> {
    const { node } = field;
    if (!node) return undefined;
    if (node.isNull()) return null;
    return this.bindQuickly(node, field) ?? this.bindOperands(node, field);
  }

  /** Different operators with one good scalar each; else `undefined`. */
  private bindQuickly(node: ValueNode, field: Field): Properties | undefined {
    let filter: Properties | undefined;
    for (const { name, value: sent } of node.leaves() ?? []) {
      const binder = this.operators.get(name)?.binder;
      const value = binder instanceof ScalarBinder ? binder.quick(sent, node.source, field) : undefined;
      if (value === undefined || filter?.[name] !== undefined) return undefined;
      (filter ??= {})[name] = value;
    }
    return filter;
  }

  private bindOperands(node: ValueNode, field: Field): MaybePromise<unknown> {
    const { limits } = field.run;
    const bare = node.withoutKeys();
    const operands = node.children('name');
    if (bare) operands.unshift(bare);
    const values = mapAll(operands, (operand, position) =>
      this.bindOperand(field, operand, position, operand === bare),
    );
    return andThen(values, (all) => {
      let filter: Properties | undefined;
      for (let at = 0; at < all.length; at++) {
        if (all[at] === undefined) continue;
        const operator = this.operatorOf(operands[at], operands[at] === bare)!;
        const [earlier, value] = [
          filter && Object.hasOwn(filter, operator) ? filter[operator] : undefined,
          all[at],
        ];
        filter ??= {};
        if (earlier === undefined || sameValue(earlier, value)) filter[operator] = value;
        else if (!Array.isArray(earlier) || !Array.isArray(value)) {
          this.refuseOperand(field, operands[at], at, CONFLICT);
        } else if (earlier.length + value.length <= limits.maxItems) {
          for (const item of value) earlier.push(item);
        } else return field.refuse(overLimit('maxItems', limits));
      }
      return field.failed ? undefined : filter;
    });
  }

  private bindOperand(
    field: Field,
    operand: ValueNode,
    position: number,
    isBare: boolean,
  ): MaybePromise<unknown> {
    const operator = this.operatorOf(operand, isBare);
    if (operator === undefined) {
      if (isBare && operand.isBlank()) return undefined;
      const problem = isBare ? 'needs an operator' : 'has an operator that is not known';
      const refusal = new Refusal(
        `${problem}; use ${listChoices([...this.operators.keys()])}`,
        'unknown_operator',
      );
      return this.refuseOperand(field, operand, position, refusal);
    }
    const part = field.child(this.operators.get(operator)!, position, operand);
    return andThen(part.read(), (value) => {
      field.failed ||= part.failed;
      return value;
    });
  }

  private operatorOf(operand: ValueNode, isBare: boolean): string | undefined {
    const sent = isBare ? 'eq' : String(operand.name);
    return this.bySpelling.get(sent) ?? this.bySpelling.get(foldName(sent));
  }

  private refuseOperand(field: Field, operand: ValueNode, position: number, refusal: Refusal): undefined {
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
    if (operators.length === 0) {
      planner.mistake('colonSuffixed() has no operators. List some, or leave the option out');
    }
    const single = planner.item(item);
    const slotFor = (operator: string): Slot =>
      LIST_OPERATORS.some((name) => foldName(name) === foldName(operator))
        ? planner.item(listOf(item, { splits: 'text' }))
        : single;
    return new FilterBinder(new Map(operators.map((operator) => [operator, slotFor(operator)])));
  });
}
