import type { Limits } from '../../core/limits.js';
import { andThen, mapAll, type MaybePromise } from '../../core/maybe-async.js';
import { addNew, isPlainObject } from '../../core/values.js';
import type { Binder, BinderLike, Bound } from '../../engine/binder.js';
import { CompositeBinder } from '../../engine/composite-binder.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../../engine/value-plan.js';
import { takesProperties } from '../../engine/value-plan.js';
import { NULL_ITEM, Refusal, UNMATCHED } from '../../errors/refusal.js';
import type { ItemRules, ValueNode } from '../../sources/nodes/value-node.js';
import type { Source } from '../../sources/source.js';
import { ScalarBinder, type ScalarDefinition } from '../scalars/scalar.js';
import { inRowOrder, itemsAsFiles, rowsWithFiles } from './file-rows.js';
import { splitOutsideQuotes } from './splitting.js';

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
  /** Text that is sent as `a[]=…` is one item, unless an item cannot contain a comma. */
  keepsBracketed?: boolean;
  /** Gives a `Set` in place of an array. */
  asSet?: boolean;
  /** Accepts a single JSON value as a list of one. */
  takesSingle?: boolean;
  /** An item may be a list itself, since `@Type` is the same for `Item[]` and `Item[][]`. */
  nests?: boolean;
}

/** Whether the client has explicitly sent an empty list. Blank text alone counts as missing. */
function saysEmptyList(node: ValueNode): boolean {
  return node.source.syntax === 'xml' || node.isEmptyList() || node.values().some(Array.isArray);
}

function withoutRepeats(values: unknown[]): unknown[] {
  const seen = new Set<unknown>();
  const identityOf = (value: unknown): unknown => {
    if (value instanceof Date) return value.getTime();
    return isPlainObject(value) && Object.values(value).every(Number.isFinite)
      ? JSON.stringify(value)
      : value;
  };
  return values.filter((value) => addNew(seen, identityOf(value)));
}

export class ListBinder implements PlannedBinder, ItemRules {
  readonly takes = 'items';
  readonly typeName = 'list';
  readonly parts: readonly ValuePlan[];
  readonly keepEscaped: boolean;
  readonly splitsJsonStrings: boolean;
  readonly splitsIndexed: boolean;
  readonly keepsBlank: boolean;
  readonly takesSingle: boolean;
  readonly gives: unknown;
  /** The separator, if this list ever splits text. */
  readonly separator: string | undefined;
  private readonly itemForm: ScalarDefinition<unknown> | undefined;
  private readonly splitsAnyText: boolean;

  constructor(
    readonly item: ValuePlan,
    readonly options: ListOptions,
  ) {
    const { splits, separator = ',', keepEscaped = false } = options;
    const form = (this.itemForm = item.binder instanceof ScalarBinder ? item.binder.form : undefined);
    this.parts = [item];
    this.gives = options.asSet ? Set : Array;
    this.takesSingle = options.takesSingle ?? false;
    this.keepEscaped = keepEscaped;
    this.splitsJsonStrings = this.splitsIndexed = splits === 'always';
    this.splitsAnyText = splits === 'always' || (splits === 'text' && (!form || form.verbatim === true));
    this.keepsBlank = item.isNullable || (form?.keepEmpty ?? false);
    this.separator = this.splitsAnyText || form?.splitsOnCommas ? separator : undefined;
  }

  split(text: string, source: Source, hasBrackets: boolean = false): string[] | undefined {
    const { separator = ',' } = this.options;
    const isHeader = source.syntax === 'header';
    const splitsAnyText = this.splitsAnyText && !(hasBrackets && this.options.keepsBracketed);
    if (!splitsAnyText && !(this.itemForm?.splitsOnCommas?.(text) ?? isHeader)) return undefined;
    return isHeader
      ? splitOutsideQuotes(text, separator)
      : text.split(separator).map((piece) => piece.trim());
  }

  isItemKey(name: string, { matching }: Source): boolean {
    return (
      takesProperties(this.item) && this.item.binder.parts.some(({ names }) => names?.matches(name, matching))
    );
  }

  itemsIn(node: ValueNode, limits: Limits): ValueNode[] | Refusal {
    return node.items(this, limits);
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    const asFiles = itemsAsFiles(binding, this.item);
    if (asFiles instanceof Refusal) return binding.refuse(asFiles);
    const node = asFiles ?? binding.node;
    const withFiles = asFiles ? [] : rowsWithFiles(binding);
    if (withFiles.length === 0 && (!node || this.isUnsent(node))) return undefined;
    if (node?.isNull()) return null;
    if (binding.refuseIfTooDeep()) return undefined;
    const nodes = inRowOrder(node ? this.itemsIn(node, binding.limits) : [], withFiles, node);
    if (nodes instanceof Refusal) return binding.refuseShape(nodes);
    const items = mapAll(nodes, (itemNode, position) => this.readItem(binding, itemNode, position));
    return andThen(items, (values) => this.collect(binding, values));
  }

  /** Builds the list from the items that were read. Returns `undefined` if any of them failed. */
  collect(list: ValueBinding, values: unknown[]): unknown {
    list.failed ||= list.state.isFull;
    if (list.failed) return undefined;
    const present = values.filter((value) => value !== undefined);
    if (present.length === 0 && !(list.node && saysEmptyList(list.node))) return undefined;
    if (this.options.asSet) return new Set(present);
    return this.options.unique ? withoutRepeats(present) : present;
  }

  describe(schemas: SchemaWriter): Schema {
    return { type: 'array', items: schemas.of(this.item) };
  }

  /** In a form, `a=` means that the list was not sent. It does not mean `[null]`. */
  private isUnsent(node: ValueNode): boolean {
    return this.item.isNullable && node.isEmpty() && !node.isList() && node.source.syntax !== 'xml';
  }

  private isInnerList(node: ValueNode): boolean {
    const isNumbered =
      node.hasKeys() && node.isList() && !node.keys().some((name) => this.isItemKey(name, node.source));
    return isNumbered || node.values().some(Array.isArray);
  }

  private readItem(list: ValueBinding, node: ValueNode, position: number): MaybePromise<unknown> {
    if (list.state.isFull) return undefined;
    const item = list.child(
      this.options.nests && this.isInnerList(node) ? { ...this.item, binder: this } : this.item,
      position,
      node,
    );
    return andThen(
      node.isNull() && !this.item.binder.takesNull && !this.item.isNullable
        ? item.refuse(NULL_ITEM)
        : item.read(),
      (value) => {
        // If we dropped this item, the handler would get a shorter list than the client sent.
        if (value === undefined && !item.failed && this.item.binder.takes === 'custom') {
          item.refuse(UNMATCHED);
        }
        list.failed ||= item.failed;
        return value;
      },
    );
  }
}

export function listOf<B extends BinderLike>(item: B, options: ListOptions): Binder<Bound<B>[]> {
  return new CompositeBinder((planner) => {
    if (options.separator === '') {
      planner.mistake('commaSeparated() has an empty separator. Give one, or leave it out');
    }
    return new ListBinder(planner.item(item), options);
  });
}

/**
 * Binds an array, whether one value or several were sent. Items that cannot contain a comma are also split on commas.
 *
 * @example
 * list(int())  // ?id=1&id=2, ?id=1,2, ?id[]=1, ?id[0]=1 or a JSON array
 */
export function list<B extends BinderLike>(item: B): Binder<Bound<B>[]> {
  return listOf(item, { splits: 'safe' });
}

/**
 * Like `list`, but it always splits on the separator, and trims the items.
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
