import { overLimit, Refusal } from '../errors/refusal.js';
import { andThen, isPromise, mapAll, type MaybePromise } from '../maybe-async.js';
import { DataNode } from '../sources/data-node.js';
import type { Source } from '../sources/source.js';
import type { ItemRules, ValueNode } from '../sources/value-node.js';
import { isPlainObject } from '../values.js';
import type { Binder, BinderLike, Bound } from './binder.js';
import type { Field } from './field.js';
import { Recipe } from './recipe.js';
import { ScalarBinder } from './scalar.js';
import { isModelLike, slotsIn, type PlannedBinder, type Shape, type Slot } from './slot.js';
import { splitAndTrim, splitOutsideQuotes } from './splitting.js';

export interface CommaSeparatedOptions {
  /** `,` by default. */
  separator?: string;
  /** Drop items that equal an earlier one. */
  unique?: boolean;
  /** An escaped separator (`%2C`) is part of its item. */
  keepEscaped?: boolean;
}

interface ListOptions extends CommaSeparatedOptions {
  /**
   * - `safe`: only text in which no item can hold a comma.
   * - `text`: strings too, but not in JSON.
   * - `always`: in JSON too.
   */
  splits: 'always' | 'text' | 'safe';
}

const NULL_ITEM = new Refusal('must not be null');
const UNMATCHED_ITEM = new Refusal('does not match anything');

function withoutRepeats(values: unknown[]): unknown[] {
  const seen = new Set<unknown>();
  const identityOf = (value: unknown): unknown => {
    if (value instanceof Date) return value.getTime();
    return isPlainObject(value) && Object.values(value).every(Number.isFinite)
      ? JSON.stringify(value)
      : value;
  };
  return values.filter((value) => seen.size < seen.add(identityOf(value)).size);
}

class ListBinder implements PlannedBinder, ItemRules {
  readonly shape: Shape;
  readonly typeName = 'list';
  readonly keepEscaped: boolean;
  readonly splitsJsonStrings: boolean;
  readonly keepsBlank: boolean;
  private readonly scalar: ScalarBinder<unknown> | undefined;
  private readonly separator: string;
  private readonly splitsAnyText: boolean;
  private readonly unique: boolean;

  constructor(
    private readonly item: Slot,
    { splits, separator = ',', unique = false, keepEscaped = false }: ListOptions,
  ) {
    const scalar = item.binder instanceof ScalarBinder ? item.binder : undefined;
    this.scalar = scalar;
    this.separator = separator;
    this.unique = unique;
    this.keepEscaped = keepEscaped;
    this.splitsJsonStrings = splits === 'always';
    this.splitsAnyText = splits === 'always' || (splits === 'text' && (scalar?.form.verbatim ?? true));
    this.keepsBlank = scalar?.form.keepEmpty ?? false;
    const mayBeSplit = this.splitsAnyText || scalar?.form.splitsOnCommas !== undefined;
    this.shape = { kind: 'list', item, rules: this, separator: mayBeSplit ? separator : undefined };
  }

  split(text: string, source: Source): string[] | undefined {
    const isHeader = source.syntax === 'header';
    const ownVerdict = this.scalar?.form.splitsOnCommas?.(text);
    if (!this.splitsAnyText && !(ownVerdict ?? isHeader)) return undefined;
    return isHeader ? splitOutsideQuotes(text, this.separator) : splitAndTrim(text, this.separator);
  }

  isItemKey(name: string, source: Source): boolean {
    const { shape } = this.item.binder;
    return isModelLike(shape) && slotsIn(shape).some(({ names }) => names?.matches(name, source.matching));
  }

  bind(field: Field): MaybePromise<unknown> {
    const { node } = field;
    if (!node) return undefined;
    if (node.isNull()) return null;
    if (field.refuseIfTooDeep()) return undefined;
    const scalars = this.plainScalars(node);
    if (scalars) return this.bindScalars(field, node, scalars);

    const nodes = node.items(this, field.run.limits);
    if (nodes instanceof Refusal) return field.refuseShape(nodes);
    const items = mapAll(nodes, (itemNode, position) => this.bindItem(field, itemNode, position));
    return andThen(items, (values) => this.finish(field, node, values));
  }

  /** The items of the commonest lists, one text or one JSON array of scalars, which need no node each. */
  private plainScalars(node: ValueNode): readonly unknown[] | undefined {
    if (!this.scalar || this.keepEscaped) return undefined;
    const sent = node.sole();
    if (node.source.syntax !== 'json') {
      return typeof sent === 'string' ? this.split(sent, node.source) : undefined;
    }
    return Array.isArray(sent) && !this.splitsJsonStrings ? sent : undefined;
  }

  private bindScalars(list: Field, node: ValueNode, items: readonly unknown[]): unknown[] | undefined {
    const { source } = node;
    const { limits, state } = list.run;
    const counts = (item: unknown): boolean => item !== '' || this.keepsBlank || source.syntax === 'json';
    if (
      items.length > limits.maxItems &&
      items.reduce<number>((sum, item) => sum + Number(counts(item)), 0) > limits.maxItems
    ) {
      return list.refuse(overLimit('maxItems', limits));
    }
    // The pieces of a text are ours to overwrite; a JSON array is the request's.
    const values = source.syntax === 'json' ? items.slice() : (items as unknown[]);
    for (let at = 0; at < items.length && !state.isFull; at++) {
      const item = items[at];
      values[at] =
        this.scalar!.quick(item, source, list) ??
        (counts(item) ? this.bindItem(list, new DataNode(source, node, at, 'item', item), at) : undefined);
    }
    return this.finish(list, node, values);
  }

  private bindItem(list: Field, node: ValueNode, position: number): MaybePromise<unknown> {
    if (list.run.state.isFull) return undefined;
    const field = list.child(this.item, position, node);
    const value = node.isNull() ? field.refuse(NULL_ITEM) : field.read();
    return isPromise(value)
      ? value.then((bound) => this.settle(list, field, bound))
      : this.settle(list, field, value);
  }

  private settle(list: Field, field: Field, value: unknown): unknown {
    // A list that came back shorter than it was sent would be a misreading.
    if (value === undefined && !field.failed && this.item.binder.shape.kind === 'custom') {
      field.refuse(UNMATCHED_ITEM);
    }
    list.failed ||= field.failed;
    return value;
  }

  private finish(list: Field, node: ValueNode, values: unknown[]): unknown[] | undefined {
    list.failed ||= list.run.state.isFull;
    if (list.failed) return undefined;
    const present = values.includes(undefined) ? values.filter((value) => value !== undefined) : values;
    // Only an array or an XML element can say "an empty list"; nothing but blank text is absent.
    const { syntax } = node.source;
    if (present.length === 0 && syntax !== 'xml' && !node.values().some(Array.isArray)) return undefined;
    return this.unique ? withoutRepeats(present) : present;
  }
}

export function listOf<B extends BinderLike>(item: B, options: ListOptions): Binder<Bound<B>[]> {
  return new Recipe((planner) => {
    if (options.separator === '') {
      planner.mistake('commaSeparated() has an empty separator. Give one, or leave it out');
    }
    return new ListBinder(planner.item(item), options);
  });
}

/**
 * Always an array, from one value or many. Items that cannot hold a comma also split on commas.
 *
 * @example
 * list(int())  // ?id=1&id=2, ?id=1,2, ?id[]=1, ?id[0]=1 or a JSON array
 */
export function list<B extends BinderLike>(item: B): Binder<Bound<B>[]> {
  return listOf(item, { splits: 'safe' });
}

/**
 * A `list` that always splits, and trims its items.
 *
 * @example
 * commaSeparated(String, { unique: true })  // ?tags=jazz, live,jazz
 */
export function commaSeparated<B extends BinderLike>(
  item: B,
  options?: CommaSeparatedOptions,
): Binder<Bound<B>[]> {
  return listOf(item, { ...options, splits: 'always' });
}
