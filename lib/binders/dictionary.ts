import { CONFLICT, overLimit, Refusal } from '../errors/refusal.js';
import { andThen, mapAll, type MaybePromise } from '../maybe-async.js';
import { DataNode } from '../sources/data-node.js';
import { KeyNames } from '../sources/key-names.js';
import type { ValueNode } from '../sources/value-node.js';
import { sameValue, setClientKey, type Properties } from '../values.js';
import type { Binder, BinderLike, Bound } from './binder.js';
import type { Field } from './field.js';
import { Recipe } from './recipe.js';
import type { PlannedBinder, Shape, Slot } from './slot.js';
import { string } from './text.js';

const KEY = KeyNames.literal('key');
const VALUE = KeyNames.literal('value');
const NOT_A_DICTIONARY = new Refusal('must be a dictionary of keys and values');
const NO_KEY = new Refusal('needs a key');

interface SentEntry {
  readonly key: ValueNode | undefined;
  readonly value: ValueNode | undefined;
}

function sentEntries(node: ValueNode, field: Field): SentEntry[] | Refusal {
  const pairs = node.pairs();
  if (pairs instanceof Refusal) return pairs;
  if (pairs) return pairs.map((pair) => ({ key: pair.child(KEY), value: pair.child(VALUE) }));
  if (!node.isObject()) return NOT_A_DICTIONARY;

  // A name is text even in JSON, so `{"5": …}` has the integer key 5.
  const text = { ...node.source, syntax: 'text' } as const;
  return node
    .children(field.isBare && node.source.syntax !== 'json' ? 'name' : 'item')
    .map((value) => ({ key: new DataNode(text, node, value.name, value.joint, value.name), value }));
}

class DictionaryBinder implements PlannedBinder {
  readonly shape: Shape;
  readonly typeName = 'dictionary';

  constructor(
    private readonly key: Slot,
    private readonly value: Slot,
    private readonly collect: (entries: Map<unknown, unknown>) => unknown,
  ) {
    this.shape = { kind: 'dictionary', value };
  }

  bind(field: Field): MaybePromise<unknown> {
    const { node } = field;
    const { limits } = field.run;
    if (!node) return undefined;
    if (node.isNull()) return null;
    if (field.refuseIfTooDeep()) return undefined;
    const entries = sentEntries(node, field);
    if (entries instanceof Refusal) return field.refuseShape(entries);
    if (entries.length > limits.maxItems) return field.refuse(overLimit('maxItems', limits));

    const parts = entries.flatMap((entry, position) => [
      field.child(this.key, position, entry.key),
      field.child(this.value, position, entry.value),
    ]);
    return andThen(
      mapAll(parts, (part) => part.read()),
      (values) => {
        const bound = this.pairUp(parts, values);
        field.failed = parts.some((part) => part.failed);
        return field.failed || (bound.size === 0 && node.isBlank()) ? undefined : this.collect(bound);
      },
    );
  }

  /** `parts` and `values` hold each key followed by its value. */
  private pairUp(parts: readonly Field[], values: readonly unknown[]): Map<unknown, unknown> {
    const bound = new Map<unknown, unknown>();
    const dates = new Map<number, Date>();
    for (let at = 0; at < parts.length; at += 2) {
      let key = values[at];
      const value = values[at + 1];
      if (value === undefined || parts[at].failed) continue;
      if (key instanceof Date)
        key = dates.get(key.getTime()) ?? dates.set(key.getTime(), key).get(key.getTime());

      if (key == null) parts[at + 1].refuse(NO_KEY);
      else if (bound.has(key) && !sameValue(bound.get(key), value)) parts[at + 1].refuse(CONFLICT);
      else bound.set(key, value);
    }
    return bound;
  }
}

function toRecord(entries: Map<unknown, unknown>): Properties {
  const plain: Properties = {};
  for (const [key, value] of entries) setClientKey(plain, key as string, value);
  return plain;
}

const NAME = string({ keepEmpty: true });

/**
 * A plain object whose keys the client chooses. A `__proto__` key is left out.
 *
 * @example
 * record(int())  // ?stock[S]=2&stock[M]=0, or a JSON object
 */
export function record<B extends BinderLike>(value: B): Binder<Record<string, Bound<B>>> {
  return new Recipe((planner) => new DictionaryBinder(planner.item(NAME), planner.item(value), toRecord));
}

/**
 * A `Map` whose keys are converted too.
 *
 * @example
 * map(int(), String)  // ?seat[12]=Ann
 */
export function map<K extends BinderLike, V extends BinderLike>(
  key: K,
  value: V,
): Binder<Map<Bound<K>, Bound<V>>> {
  return new Recipe(
    (planner) => new DictionaryBinder(planner.item(key), planner.item(value), (entries) => entries),
  );
}
