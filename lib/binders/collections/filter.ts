import { andThen, mapAll, type MaybePromise } from '../../core/maybe-async.js';
import { type Properties, sameValue } from '../../core/values.js';
import type { Binder, BinderLike, Bound } from '../../engine/binder.js';
import { CompositeBinder } from '../../engine/composite-binder.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../../engine/value-plan.js';
import { CONFLICT, overLimit, Refusal } from '../../errors/refusal.js';
import { foldName } from '../../sources/keys/key-names.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import { listOf } from './list.js';

const DEFAULT_OPERATORS = ['eq', 'gt', 'gte', 'lt', 'lte'] as const;
const LIST_OPERATORS = ['in', 'nin', 'not_in'] as const;

type DefaultOperator = (typeof DEFAULT_OPERATORS)[number];

/** The result of `colonSuffixed`. It has a value for each operator that was sent, such as `{ gte, lt }`. */
export type Filter<T, Operator extends string = DefaultOperator> = {
  [Name in Operator]?: Name extends (typeof LIST_OPERATORS)[number] ? T[] : T;
};

export class FilterBinder implements PlannedBinder {
  readonly takes = 'operators';
  readonly typeName = 'filter';
  readonly gives = Object;
  readonly parts: readonly ValuePlan[];
  private readonly bySpelling: ReadonlyMap<string, string>;

  constructor(readonly operators: ReadonlyMap<string, ValuePlan>) {
    this.parts = [...operators.values()];
    const names = [...operators.keys()];
    this.bySpelling = new Map([
      ...names.map((name) => [foldName(name), name] as const),
      ...names.map((name) => [name, name] as const),
    ]);
  }

  describe(schemas: SchemaWriter): Schema {
    const properties = Object.fromEntries(
      [...this.operators].map(([name, plan]) => [name, schemas.of(plan)]),
    );
    return { type: 'object', properties, additionalProperties: false };
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    const { node, limits } = binding;
    if (!node) return undefined;
    if (node.isNull()) return null;
    const plain = node.withoutKeys();
    const operands = node.children('name');
    if (plain) operands.unshift(plain);
    const values = mapAll(operands, (operand, position) =>
      this.bindOperand(binding, operand, position, operand === plain),
    );
    return andThen(values, (all) => {
      let filter: Properties | undefined;
      for (let at = 0; at < all.length; at++) {
        if (all[at] === undefined) continue;
        const operator = this.operatorOf(operands[at], operands[at] === plain)!;
        const earlier = filter && Object.hasOwn(filter, operator) ? filter[operator] : undefined;
        const value = all[at];
        filter ??= {};
        if (earlier === undefined || sameValue(earlier, value)) filter[operator] = value;
        else if (!Array.isArray(earlier) || !Array.isArray(value)) {
          this.refuseOperand(binding, operands[at], at, CONFLICT);
        } else if (earlier.length + value.length <= limits.maxItems) {
          for (const item of value) earlier.push(item);
        } else return binding.refuse(overLimit('maxItems', limits));
      }
      return binding.failed ? undefined : filter;
    });
  }

  private bindOperand(
    binding: ValueBinding,
    operand: ValueNode,
    position: number,
    hasNoOperator: boolean,
  ): MaybePromise<unknown> {
    const operator = this.operatorOf(operand, hasNoOperator);
    if (operator === undefined) {
      if (hasNoOperator && operand.isBlank()) return undefined;
      const operators = [...this.operators.keys()];
      const refusal = new Refusal(hasNoOperator ? 'missingOperator' : 'unknownOperator', { operators });
      return this.refuseOperand(binding, operand, position, refusal);
    }
    return binding.readPart(binding.child(this.operators.get(operator)!, position, operand));
  }

  private operatorOf(operand: ValueNode, hasNoOperator: boolean): string | undefined {
    const sent = hasNoOperator ? 'eq' : String(operand.name);
    return this.bySpelling.get(sent) ?? this.bySpelling.get(foldName(sent));
  }

  private refuseOperand(
    binding: ValueBinding,
    operand: ValueNode,
    position: number,
    refusal: Refusal,
  ): undefined {
    binding.failed = true;
    return binding.child(this.parts[0], position, operand).refuse(refusal);
  }
}

/**
 * Binds a value with operators, sent as `created:gte=`, `created[gte]=`, `created.gte=` or a JSON object. A key with no
 * operator means `eq`. The default operators are `eq`, `gt`, `gte`, `lt` and `lte`. `in`, `nin` and `not_in` take
 * lists.
 *
 * @example
 * colonSuffixed(date())  // ?created:gte=2021-04-01&created:lt=2022-01-01
 */
export function colonSuffixed<B extends BinderLike, const Operator extends string = DefaultOperator>(
  item: B,
  options?: { operators?: readonly Operator[] },
): Binder<Filter<Bound<B>, Operator>> {
  return new CompositeBinder((planner) => {
    const operators: readonly string[] = options?.operators ?? DEFAULT_OPERATORS;
    if (operators.length === 0) {
      planner.mistake('colonSuffixed() has no operators. List some, or leave the option out');
    }
    const single = planner.item(item);
    const planFor = (operator: string): ValuePlan =>
      LIST_OPERATORS.some((name) => foldName(name) === foldName(operator))
        ? planner.item(listOf(item, { splits: 'text' }))
        : single;
    return new FilterBinder(new Map(operators.map((operator) => [operator, planFor(operator)])));
  });
}
