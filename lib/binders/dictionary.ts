import { CONFLICT, overLimit, Refusal } from '../errors/refusal.js';
import { andThen, mapAll, type MaybePromise } from '../maybe-async.js';
import { DataNode } from '../sources/data-node.js';
import { KeyNames } from '../sources/key-names.js';
import { asText } from '../sources/source.js';
import type { ValueNode } from '../sources/value-node.js';
import { cached, sameValue, setClientKey, type Properties } from '../values.js';
import type { Binder, BinderLike, Bound } from './binder.js';
import type { Field } from './field.js';
import { Recipe } from './recipe.js';
import { ScalarBinder } from './scalar.js';
import type { PlannedBinder, Shape, Slot } from './slot.js';
import { string } from './text.js';

const KEY = KeyNames.literal('key');
const VALUE = KeyNames.literal('value');
const NOT_A_DICTIONARY = new Refusal('must be a dictionary of keys and values');
const NO_KEY = new Refusal('needs a key');

/** The record or Map that is being filled. */
interface Dictionary {
  readonly value: object;
  get(key: unknown): unknown;
  set(key: unknown, value: unknown): void;
}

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
  const text = asText(node.source);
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
    private readonly create: () => Dictionary,
  ) {
    this.shape = { kind: 'dictionary', value };
  }

  bind(field: Field): MaybePromise<unknown> {
    const { node } = field;
    const { limits } = field.run;
    if (!node) return undefined;
    if (node.isNull()) return null;
    if (field.refuseIfTooDeep()) return undefined;
    const quick = this.bindQuickly(node, field);
    if (quick) return quick.value;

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
        const isBlank =
          node.isBlank() && parts.every((_part, at) => at % 2 === 0 || values[at] === undefined);
        return field.failed || isBlank ? undefined : bound.value;
      },
    );
  }

  /** Different keys with one good scalar each, with no node or field for any; else `undefined`. */
  private bindQuickly(node: ValueNode, field: Field): Dictionary | undefined {
    const [keys, values] = [this.key.binder, this.value.binder];
    if (!(keys instanceof ScalarBinder && values instanceof ScalarBinder) || node.source.syntax === 'xml') {
      return undefined;
    }
    const leaves = node.leaves();
    if (!leaves?.length || leaves.length > field.run.limits.maxItems) return undefined;

    const bound = this.create();
    const text = asText(node.source);
    for (const leaf of leaves) {
      const key: unknown = keys.quick(leaf.name, text, field);
      const value: unknown = values.quick(leaf.value, node.source, field);
      if (
        key === undefined ||
        typeof key === 'object' ||
        value === undefined ||
        bound.get(key) !== undefined
      ) {
        return undefined;
      }
      bound.set(key, value);
    }
    return bound;
  }

  /** `parts` and `values` hold each key followed by its value. */
  private pairUp(parts: readonly Field[], values: readonly unknown[]): Dictionary {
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

function newRecord(): Dictionary {
  const value: Properties = {};
  return {
    value,
    get: (key: string) => (Object.hasOwn(value, key) ? value[key] : undefined),
    set: (key: string, entry) => setClientKey(value, key, entry),
  };
}

function newMap(): Dictionary {
  const value = new Map<unknown, unknown>();
  return { value, get: (key) => value.get(key), set: (key, entry) => void value.set(key, entry) };
}

const NAME = string({ keepEmpty: true });

/**
 * A plain object whose keys the client chooses. A `__proto__` key is left out.
 *
 * @example
 * record(int())  // ?stock[S]=2&stock[M]=0, or a JSON object
 */
export function record<B extends BinderLike>(value: B): Binder<Record<string, Bound<B>>> {
  return new Recipe((planner) => new DictionaryBinder(planner.item(NAME), planner.item(value), newRecord));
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
  return new Recipe((planner) => new DictionaryBinder(planner.item(key), planner.item(value), newMap));
}
