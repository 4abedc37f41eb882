import type { Binder, BinderLike, Bound } from '../engine/binder.js';
import { CompositeBinder } from '../engine/composite-binder.js';
import type { ValueBinding } from '../engine/value-binding.js';
import { ValueContext } from '../engine/value-context.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../engine/value-plan.js';
import { Refusal } from '../errors/refusal.js';
import type { MaybePromise } from '../maybe-async.js';
import { DataNode } from '../sources/nodes/data-node.js';

const NOT_JSON = new Refusal('must be one text that holds valid JSON');

export class JsonBinder implements PlannedBinder {
  readonly takes = 'value';
  readonly typeName = 'JSON';
  readonly parts: readonly ValuePlan[];

  constructor(readonly inner: ValuePlan) {
    this.parts = [inner];
  }

  describe(schemas: SchemaWriter): Schema {
    return schemas.of(this.inner);
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    const { node } = binding;
    if (!node) return undefined;
    const inJson = node.source.syntax === 'json';
    // A JSON body needs no second layer of quoting.
    if (inJson && typeof node.values()[0] !== 'string') return binding.delegate(this.inner);
    // Where the app's own version of a form binds, it may have parsed the text already.
    if (node.source.shapeHint && (node.hasKeys() || node.isList())) return binding.delegate(this.inner);
    if (node.hasKeys()) return binding.refuse(NOT_JSON);

    const text = new ValueContext(binding).text();
    if (text === undefined) return inJson && !binding.failed ? binding.refuse(NOT_JSON) : undefined;
    let data: unknown;
    try {
      data = JSON.parse(text);
    } catch {
      return binding.refuse(NOT_JSON);
    }
    const source = { ...binding.requestBinding.settings.sources.json, name: node.source.name };
    return binding.delegate(this.inner, new DataNode(source, node.parent, node.name, node.joint, data));
  }
}

/**
 * JSON inside one text value, bound and validated like a body.
 *
 * @example
 * json(Metadata)  // a multipart field meta={"title":"Poster"}
 */
export function json<B extends BinderLike>(binder: B): Binder<Bound<B>> {
  return new CompositeBinder((planner) => new JsonBinder(planner.item(binder)));
}
