import { andThen, mapAll, type MaybePromise } from '../../core/maybe-async.js';
import { cached, type Properties, sameValue, setClientKey } from '../../core/values.js';
import type { Binder, BinderLike, Bound } from '../../engine/binder.js';
import { CompositeBinder, type PartPlanner } from '../../engine/composite-binder.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../../engine/value-plan.js';
import { takesProperties } from '../../engine/value-plan.js';
import { CONFLICT, NOT_A_DICTIONARY, overLimit, Refusal } from '../../errors/refusal.js';
import { KeyNames } from '../../sources/keys/key-names.js';
import { isIndex } from '../../sources/keys/key-syntax.js';
import { DataNode } from '../../sources/nodes/data-node.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import { asText } from '../../sources/source.js';
import { isEntireQuery } from '../as-sent.js';
import { nullable } from '../nullable.js';
import type { ScalarBinder } from '../scalars/scalar.js';
import { STRING } from '../scalars/text.js';
import { rowsWithFiles } from './file-rows.js';

const KEY = KeyNames.literal('key');
const VALUE = KeyNames.literal('value');
const NO_KEY = new Refusal('entryWithoutKey');

/** The record or Map that is being filled. */
interface Dictionary {
  readonly value: object;
  get(key: unknown): unknown;
  set(key: unknown, value: unknown): void;
  delete(key: unknown): void;
}

interface SentEntry {
  readonly key: ValueNode | undefined;
  readonly value: ValueNode | undefined;
}

/** Whether items that look like `{ key, value }` pairs are really models that have those two properties. */
function areModels(pairs: readonly ValueNode[], node: ValueNode, item: ValuePlan): boolean {
  const hasKey = (name: string): boolean =>
    item.binder.parts.some(({ names }) => names?.matches(name, 'loose'));
  if (!takesProperties(item) || !hasKey('key') || !hasKey('value')) return false;
  if (node.source.syntax === 'xml') return !pairs.some((pair) => pair.child(VALUE)?.hasKeys());
  return (
    !node.child(KeyNames.literal('index'))?.values().length &&
    !pairs.every(({ name }) => isIndex(String(name)))
  );
}

/** A name is text even in JSON, so `{"5": …}` has the integer key 5. */
function namedEntry(value: ValueNode): SentEntry {
  return {
    key: new DataNode(asText(value.source), value.parent, value.name, value.keyStyle, value.name),
    value,
  };
}

function sentEntries(node: ValueNode, binding: ValueBinding, item: ValuePlan): SentEntry[] | Refusal {
  const pairs = node.pairs();
  if (pairs instanceof Refusal) return pairs;
  if (pairs && !areModels(pairs, node, item)) {
    return pairs.map((pair) => ({ key: pair.child(KEY), value: pair.child(VALUE) }));
  }
  if (!node.isObject()) return NOT_A_DICTIONARY;
  const keyStyle = binding.location.isUnnamed && node.source.syntax !== 'json' ? 'name' : 'item';
  return (item.binder.takes === 'value' ? node.leaves(keyStyle) : node.children(keyStyle)).map(namedEntry);
}

export class DictionaryBinder implements PlannedBinder {
  readonly takes = 'entries';
  readonly typeName = 'dictionary';
  readonly parts: readonly ValuePlan[];
  readonly gives: unknown;

  constructor(
    private readonly key: ValuePlan,
    readonly item: ValuePlan,
    private readonly create: (copied?: object) => Dictionary,
    readonly takesSuffixes: boolean = false,
  ) {
    this.parts = [item];
    this.gives = create().value.constructor;
  }

  itemsIn(node: ValueNode): ValueNode[] {
    return node.children('item');
  }

  describe(schemas: SchemaWriter): Schema {
    return { type: 'object', additionalProperties: schemas.of(this.item) };
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    const { node, limits } = binding;
    const withFiles = rowsWithFiles(binding);
    if (!node && withFiles.length === 0) return isEntireQuery(binding) ? this.create().value : undefined;
    if (node?.isNull()) return null;
    if (binding.refuseIfTooDeep()) return undefined;

    const entries = node ? sentEntries(node, binding, this.item) : [];
    if (entries instanceof Refusal) return binding.refuseShape(entries);
    const names = new Set(withFiles.length > 0 ? node?.keys() : []);
    for (const row of withFiles) if (!names.has(String(row.name))) entries.push(namedEntry(row));
    if (entries.length > limits.maxItems) return binding.refuse(overLimit('maxItems', limits));

    const parts = entries.flatMap((entry, position) => [
      binding.child(this.key, position, entry.key),
      binding.child(this.item, position, entry.value),
    ]);
    return andThen(
      mapAll(parts, (part) => part.read()),
      (values) => {
        const bound = this.pairUp(parts, values);
        binding.failed = parts.some((part) => part.failed);
        if (binding.failed) return undefined;
        const hasValue = values.some((value, at) => at % 2 === 1 && value !== undefined);
        if (hasValue || !(node?.isBlank() || node?.isEmptyList()) || isEntireQuery(binding)) {
          return bound.value;
        }
        return binding.requestBinding.drafts && node.hasKeys()
          ? this.without(values, binding.existing)
          : undefined;
      },
    );
  }

  /** Returns the stored dictionary without the entries that an update has sent blank. */
  private without(values: readonly unknown[], stored: object | undefined): object {
    const rest = this.create(stored);
    for (let at = 0; at < values.length; at += 2) rest.delete(values[at]);
    return rest.value;
  }

  /** `parts` and `values` hold each key followed by its value. */
  private pairUp(parts: readonly ValueBinding[], values: readonly unknown[]): Dictionary {
    const bound = this.create();
    const dates = new Map<number, Date>();
    for (let at = 0; at < parts.length; at += 2) {
      const sent = values[at];
      const value = values[at + 1];
      if (value === undefined || parts[at].failed) continue;
      const key = sent instanceof Date ? cached(dates, sent.getTime(), () => sent) : sent;

      if (key == null) parts[at + 1].refuse(NO_KEY);
      else if (bound.get(key) !== undefined && !sameValue(bound.get(key), value)) {
        parts[at + 1].refuse(CONFLICT);
      } else bound.set(key, value);
    }
    return bound;
  }
}

export function newRecord(copied?: object): Dictionary {
  const value: Properties = { ...copied };
  return {
    value,
    get: (key: string) => (Object.hasOwn(value, key) ? value[key] : undefined),
    set: (key: string, entry) => setClientKey(value, key, entry),
    delete: (key: string) => void delete value[key],
  };
}

function newMap(copied?: object): Dictionary {
  const value = new Map<unknown, unknown>(copied instanceof Map ? copied : []);
  return {
    value,
    get: (key) => value.get(key),
    set: (key, entry) => void value.set(key, entry),
    delete: (key) => void value.delete(key),
  };
}

export const ENTRY_NAME: ScalarBinder<string> = STRING.with({ keepEmpty: true });

/** In a patch, `null` or blank text removes an entry, so the values are nullable. */
function entryPlan(planner: PartPlanner, value: BinderLike): ValuePlan {
  return planner.merged(planner.isInPatch ? nullable(value) : value);
}

/**
 * Binds a plain object whose keys the client chooses. A `__proto__` key is left out.
 *
 * @example
 * record(int())  // ?stock[S]=2&stock[M]=0, or a JSON object
 */
export function record<B extends BinderLike>(value: B): Binder<Record<string, Bound<B>>> {
  return new CompositeBinder(
    (planner) => new DictionaryBinder(planner.item(ENTRY_NAME), entryPlan(planner, value), newRecord),
  );
}

/**
 * Binds a `Map`, and converts its keys as well as its values.
 *
 * @example
 * map(int(), String)  // ?seat[12]=Ann
 */
export function map<K extends BinderLike, V extends BinderLike>(
  key: K,
  value: V,
): Binder<Map<Bound<K>, Bound<V>>> {
  return new CompositeBinder(
    (planner) => new DictionaryBinder(planner.item(key), entryPlan(planner, value), newMap),
  );
}
