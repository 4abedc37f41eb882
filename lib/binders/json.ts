import { Refusal } from '../errors/refusal.js';
import type { MaybePromise } from '../maybe-async.js';
import { DataNode } from '../sources/data-node.js';
import type { Binder, BinderLike, Bound } from './binder.js';
import type { Field } from './field.js';
import { Recipe } from './recipe.js';
import type { PlannedBinder, Shape, Slot } from './slot.js';

const NOT_JSON = new Refusal('must be one text that holds valid JSON');

class JsonBinder implements PlannedBinder {
  readonly shape: Shape;
  readonly typeName = 'JSON';

  constructor(private readonly inner: Slot) {
    this.shape = { kind: 'json', inner };
  }

  bind(field: Field): MaybePromise<unknown> {
    const { node } = field;
    if (!node) return undefined;
    const inJson = node.source.syntax === 'json';
    // A JSON body needs no second layer of quoting.
    if (inJson && typeof node.values()[0] !== 'string') return field.delegate(this.inner);
    if (node.hasKeys()) return field.refuse(NOT_JSON);

    const text = field.text();
    if (text === undefined) return inJson && !field.failed ? field.refuse(NOT_JSON) : undefined;
    let data: unknown;
    try {
      data = JSON.parse(text);
    } catch {
      return field.refuse(NOT_JSON);
    }
    const source = { ...field.run.settings.sources.json, name: node.source.name };
    return field.delegate(this.inner, new DataNode(source, node.parent, node.name, node.joint, data));
  }
}

/**
 * JSON inside one text value, bound and validated like a body.
 *
 * @example
 * json(Metadata)  // a multipart field meta={"title":"Poster"}
 */
export function json<B extends BinderLike>(binder: B): Binder<Bound<B>> {
  return new Recipe((planner) => new JsonBinder(planner.item(binder)));
}
