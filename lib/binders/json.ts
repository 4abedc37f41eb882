import type { MaybePromise } from '../core/maybe-async.js';
import { attempt } from '../core/values.js';
import type { Binder, BinderLike, Bound } from '../engine/binder.js';
import { CompositeBinder } from '../engine/composite-binder.js';
import { uploadsAt } from '../engine/uploads.js';
import type { ValueBinding } from '../engine/value-binding.js';
import { ValueContext } from '../engine/value-context.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../engine/value-plan.js';
import { CONFLICT, overLimit, Refusal } from '../errors/refusal.js';
import { decodeJsonText } from '../sources/http/charset.js';
import { DataNode, UnreadableNode } from '../sources/nodes/data-node.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import type { BoundFile } from '../sources/uploads/upload.js';

const NOT_JSON = new Refusal('json');
const NOT_IN_MEMORY = new Refusal('jsonAsText');

function uploadFor({ location }: ValueBinding): ValueNode | undefined {
  const upload =
    !location.isUnnamed && location.from.names.includes('body') ? uploadsAt(location) : undefined;
  return upload && !(upload instanceof UnreadableNode) && upload.values().length > 0 ? upload : undefined;
}

export class JsonBinder implements PlannedBinder {
  readonly takes = 'value';
  readonly typeName = 'JSON';
  readonly readsUploads = true;
  readonly parts: readonly ValuePlan[];

  constructor(readonly inner: ValuePlan) {
    this.parts = [inner];
  }

  describe(schemas: SchemaWriter): Schema {
    return schemas.of(this.inner);
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    const { node } = binding;
    const upload = node?.source.name === 'file' ? node : uploadFor(binding);
    if (upload) {
      return node && node !== upload && !node.isBlank()
        ? binding.refuse(CONFLICT)
        : this.readUpload(binding, upload);
    }
    if (!node) return undefined;
    const inJson = node.source.syntax === 'json';
    // In a JSON body, the value may be sent directly, without being quoted as a string.
    if (inJson && typeof node.values()[0] !== 'string') return binding.delegate(this.inner);
    // If the app has changed the form, it may have parsed this text already.
    if (node.source.shapeHint && (node.hasKeys() || node.isList())) return binding.delegate(this.inner);
    if (node.hasKeys()) return binding.refuse(NOT_JSON);

    const text = new ValueContext(binding).text();
    if (text === undefined) return inJson && !binding.failed ? binding.refuse(NOT_JSON) : undefined;
    return this.readText(binding, node, text);
  }

  /** A browser can only set a part's type by sending it as a file, so JSON may arrive as an upload. */
  private readUpload(binding: ValueBinding, node: ValueNode): MaybePromise<unknown> {
    const [upload, ...more] = node.values() as (BoundFile | Refusal)[];
    const { limits } = binding;
    if (more.length > 0) return binding.refuse(CONFLICT, node);
    if (upload instanceof Refusal) {
      return binding.refuse(upload.id === 'fileTooLarge' ? overLimit('maxBodyBytes', limits) : upload, node);
    }
    const { buffer } = upload;
    if (!buffer) return binding.refuse(NOT_IN_MEMORY, node);
    if (buffer.length > limits.maxBodyBytes) return binding.refuse(overLimit('maxBodyBytes', limits), node);
    return this.readText(binding, node, decodeJsonText(buffer) ?? '');
  }

  private readText(binding: ValueBinding, node: ValueNode, text: string): MaybePromise<unknown> {
    const data = attempt((): unknown => JSON.parse(text));
    if (data === undefined) return binding.refuse(NOT_JSON, node);
    const source = {
      ...binding.requestBinding.settings.sources.json,
      name: node.source.name === 'file' ? 'body' : node.source.name,
    };
    return binding.delegate(this.inner, new DataNode(source, node.parent, node.name, node.keyStyle, data));
  }
}

/**
 * Parses one text value as JSON, and then binds and validates it like a body.
 *
 * @example
 * json(Metadata)  // a multipart field meta={"title":"Poster"}
 */
export function json<B extends BinderLike>(binder: B): Binder<Bound<B>> {
  return new CompositeBinder((planner) => new JsonBinder(planner.merged(binder)));
}
