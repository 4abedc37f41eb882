import { ListBinder } from '../../binders/collections/list.js';
import { ScalarBinder, type ScalarDefinition } from '../../binders/scalars/scalar.js';
import { BOOLEAN } from '../../binders/scalars/text.js';
import { andThen, mapAll, type MaybePromise } from '../../core/maybe-async.js';
import { isBlankText } from '../../core/values.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import { ValueContext } from '../../engine/value-context.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../../engine/value-plan.js';
import type { CataloguedId } from '../../errors/catalogue.js';
import { CONFLICT, Refusal, UNMATCHED } from '../../errors/refusal.js';
import { isIndex } from '../../sources/keys/key-syntax.js';
import { DataNode } from '../../sources/nodes/data-node.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import { type FieldFacts, withFacts } from '../translation/conditions.js';
import { FieldConditions, isBound, type Operand } from './field-conditions.js';
import { operatorNamed, TEXT_OPERATORS } from './operators.js';
import { isCalendarDate, storable } from './storable.js';
import type { Operator } from '../types.js';

const MAX_CHOICES = 1000;
const TOO_MANY = new Refusal('tooManyValues', { max: MAX_CHOICES });
const NOT_A_PAIR = new Refusal('pair');

const isItemName = (name: string): boolean => name === '' || isIndex(name);

/** Reads one field of a list query: `seats=5`, `seats:gte=5` or `seats[gte]=5`. */
export class FieldFilter implements PlannedBinder {
  readonly takes = 'operators';
  readonly typeName = 'filter';
  readonly parts: readonly ValuePlan[];
  private readonly one: ValuePlan;
  private readonly many: ValuePlan;
  private readonly form: ScalarDefinition<unknown> | undefined;
  /** Finds the values of a key with no operator. A comma in a string does not split it there. */
  private readonly plainList: ListBinder;
  private readonly facts: FieldFacts;

  constructor(
    declared: ValuePlan,
    readonly operators: readonly Operator[],
  ) {
    const { binder, isNullable } = declared;
    this.one = storable(declared);
    this.many = this.withBinder(new ListBinder(this.one, { splits: 'text', keepsBracketed: true }));
    this.plainList = new ListBinder(this.one, { splits: 'safe', takesSingle: true });
    this.parts = [this.one];
    this.form = binder instanceof ScalarBinder ? binder.form : undefined;
    this.facts = {
      isNullable,
      isCalendarDate: binder instanceof ScalarBinder && isCalendarDate(binder),
      isBoolean: binder.gives === Boolean,
    };
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    const { node } = binding;
    if (!node || node.isNull()) return undefined;
    const isList = node.hasKeys() && node.keys().every(isItemName);
    const plain = isList ? node : node.withoutKeys();
    const nodes = [...(plain ? [plain] : []), ...(isList ? [] : node.children('name'))];
    const operands = mapAll(nodes, (own) =>
      own === plain ? this.readPlain(binding, own) : this.readNamed(binding, own),
    );
    return andThen(operands, (all) => {
      const conditions = new FieldConditions(this.form?.compare);
      for (const operand of all.flat()) if (!conditions.add(operand)) binding.refuse(CONFLICT, operand.node);
      const { filter } = conditions;
      return binding.failed || Object.keys(filter).length === 0 ? undefined : withFacts(filter, this.facts);
    });
  }

  describe(schemas: SchemaWriter): Schema {
    const schemaOf = (operator: Operator): Schema => {
      if (operator === 'between') return { ...schemas.of(this.many), minItems: 2, maxItems: 2 };
      const plan = this.planFor(operator);
      return { ...schemas.of(plan), ...(plan === this.many && { maxItems: MAX_CHOICES }) };
    };
    const properties = Object.fromEntries(this.operators.map((operator) => [operator, schemaOf(operator)]));
    return { type: 'object', properties, additionalProperties: false };
  }

  private planFor(operator: Operator): ValuePlan {
    if (operator === 'in' || operator === 'nin') return this.many;
    if (operator === 'null') return this.withBinder(BOOLEAN.with({ refusesNull: true }));
    // The field's schema describes a complete value, so it does not apply to a substring.
    return TEXT_OPERATORS.includes(operator) ? this.withBinder(this.one.binder) : this.one;
  }

  /** An operand's plan with this binder, and no schema. */
  private withBinder(binder: PlannedBinder): ValuePlan {
    return { ...this.one, binder, schema: undefined, describe: undefined };
  }

  /** A key with no operator means `eq`, or `in` if it has several values. */
  private readPlain(binding: ValueBinding, node: ValueNode): MaybePromise<Operand[]> {
    if (node.isBlank()) return [];
    const items = this.plainList.itemsIn(node, binding.limits);
    const [hasEq, hasIn] = [this.operators.includes('eq'), this.operators.includes('in')];
    const isSeveral =
      node.hasKeys() ||
      node.values().some(Array.isArray) ||
      items instanceof Refusal ||
      new Set(items.flatMap((item) => item.values())).size > 1;
    if (hasIn && (isSeveral || !hasEq)) {
      return this.readOperand(binding, 'in', node, this.withBinder(this.plainList));
    }
    return hasEq
      ? this.readOperand(binding, 'eq', node)
      : this.refuseOperator(binding, node, 'missingOperator');
  }

  private readNamed(binding: ValueBinding, node: ValueNode): MaybePromise<Operand[]> {
    const operator = operatorNamed(String(node.name));
    if (!operator || !this.operators.includes(operator)) {
      return this.refuseOperator(binding, node, 'unknownOperator');
    }
    if (operator === 'between') return this.readBetween(binding, node);
    const values = isBound(operator) && !node.hasKeys() ? node.values() : [];
    if (values.length < 2) return this.readOperand(binding, operator, node);
    const each = values.map(
      (value) => new DataNode(node.source, node.parent, node.name, node.keyStyle, value),
    );
    return andThen(
      mapAll(each, (own) => this.readOperand(binding, operator, own)),
      (operands) => operands.flat(),
    );
  }

  private readBetween(binding: ValueBinding, node: ValueNode): MaybePromise<Operand[]> {
    if (node.isBlank()) return [];
    const ends = this.plainList.itemsIn(node, binding.limits);
    if (ends instanceof Refusal || ends.length !== 2 || ends.some((end) => end.isEmpty())) {
      return binding.refuse(NOT_A_PAIR, node) ?? [];
    }
    const operands = mapAll(ends, (end, at) => this.readOperand(binding, at === 0 ? 'gte' : 'lte', end));
    return andThen(operands, (both) => both.flat());
  }

  private readOperand(
    binding: ValueBinding,
    operator: Operand['operator'],
    node: ValueNode,
    plan: ValuePlan = this.planFor(operator),
  ): MaybePromise<Operand[]> {
    const part = binding.child(plan, 0, node);
    return andThen(binding.readPart(part), (value) => {
      // Ignoring the filter would return every row.
      if (value === undefined && !part.failed && !node.isEmpty() && plan.binder.takes === 'custom') {
        binding.refuse(UNMATCHED, node);
      }
      if (Array.isArray(value) && value.length > MAX_CHOICES) return binding.refuse(TOO_MANY, node) ?? [];
      return value == null ? [] : [{ operator, value, node, nextMidnight: this.nextMidnightOf(node, part) }];
    });
  }

  private nextMidnightOf(node: ValueNode, part: ValueBinding): Date | undefined {
    const text = node.values().find((sent) => typeof sent === 'string' && !isBlankText(sent));
    return typeof text === 'string'
      ? this.form?.nextMidnight?.(text.trim(), new ValueContext(part))
      : undefined;
  }

  private refuseOperator(binding: ValueBinding, node: ValueNode, id: CataloguedId): Operand[] {
    return binding.refuse(new Refusal(id, { operators: this.operators }), node) ?? [];
  }
}
