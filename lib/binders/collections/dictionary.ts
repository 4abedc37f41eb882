import type { Binder, BinderLike, Bound } from '../../engine/binder.js';
import { CompositeBinder } from '../../engine/composite-binder.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../../engine/value-plan.js';
import { CONFLICT, overLimit, Refusal } from '../../errors/refusal.js';
import { andThen, mapAll, type MaybePromise } from '../../maybe-async.js';
import { KeyNames } from '../../sources/keys/key-names.js';
import { DataNode } from '../../sources/nodes/data-node.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import { asText } from '../../sources/source.js';
import { cached, sameValue, setClientKey, type Properties } from '../../values.js';
import { isWholeQuery } from '../as-sent.js';
import { string } from '../scalars/text.js';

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

function sentEntries(node: ValueNode, binding: ValueBinding): SentEntry[] | Refusal {
  const pairs = node.pairs();
  if (pairs instanceof Refusal) return pairs;
  if (pairs) return pairs.map((pair) => ({ key: pair.child(KEY), value: pair.child(VALUE) }));
  if (!node.isObject()) return NOT_A_DICTIONARY;

  // A name is text even in JSON, so `{"5": …}` has the integer key 5.
  const text = asText(node.source);
  return node
    .children(binding.location.isBare && node.source.syntax !== 'json' ? 'name' : 'item')
    .map((value) => ({ key: new DataNode(text, node, value.name, value.joint, value.name), value }));
}

export class DictionaryBinder implements PlannedBinder {
  readonly takes = 'entries';
  readonly typeName = 'dictionary';
  readonly parts: readonly ValuePlan[];
  readonly gives: unknown;

  constructor(
    private readonly key: ValuePlan,
    readonly item: ValuePlan,
    private readonly create: () => Dictionary,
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
    if (!node) return isWholeQuery(binding) ? this.create().value : undefined;
    if (node.isNull()) return null;
    if (binding.refuseIfTooDeep()) return undefined;

    const entries = sentEntries(node, binding);
    if (entries instanceof Refusal) return binding.refuseShape(entries);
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
        const isBlank =
          node.isBlank() && parts.every((_part, at) => at % 2 === 0 || values[at] === undefined);
        return binding.failed || (isBlank && !isWholeQuery(binding)) ? undefined : bound.value;
      },
    );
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
  return new CompositeBinder(
    (planner) => new DictionaryBinder(planner.item(NAME), planner.item(value), newRecord),
  );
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
  return new CompositeBinder(
    (planner) => new DictionaryBinder(planner.item(key), planner.item(value), newMap),
  );
}
