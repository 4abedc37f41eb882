import { andThen, type MaybePromise } from '../maybe-async.js';
import { DataNode } from '../sources/data-node.js';
import { asText } from '../sources/source.js';
import type { ValueNode } from '../sources/value-node.js';
import { isPlainObject } from '../values.js';
import { validateAfter, type ResultValidator } from './custom.js';
import type { Field } from './field.js';
import { isModelLike, type PlannedBinder, type Shape, type Slot } from './slot.js';

/** Passes a value through, within the limits. */
export const AS_SENT: PlannedBinder = {
  shape: { kind: 'any' },
  typeName: 'value',
  bind: (field: Field) => (field.node && !field.node.isBlank() ? field.raw() : undefined),
};

/** How a property's value is read before its `@Transform`s see it. */
export interface TransformInput {
  /** The slot that reads this node; `AS_SENT` unless a `@Type` or a binder applies to it. */
  slotFor(node: ValueNode | undefined): Slot;
  /** What the property would be bound by without the transforms. */
  readonly declared: Slot;
  /** As in class-transformer, an exposed property is transformed even when it was not sent. */
  readonly runsWhenAbsent: boolean;
}

function holdsModels({ shape }: PlannedBinder): boolean {
  return isModelLike(shape.kind === 'list' ? shape.item.binder.shape : shape);
}

/** A property with class-transformer's `@Transform`. */
export class TransformedBinder implements PlannedBinder {
  readonly shape: Shape;
  readonly typeName: string;

  constructor(
    private readonly input: TransformInput,
    private readonly transform: (value: unknown, field: Field) => unknown,
    private readonly validate: ResultValidator,
  ) {
    this.shape = { kind: 'transformed', inner: input.declared };
    this.typeName = input.declared.binder.typeName;
  }

  bind(field: Field): MaybePromise<unknown> {
    return validateAfter(field, this.validate, () =>
      andThen(field.delegate(this.input.slotFor(field.node)), (value) => {
        if (field.failed || (value === undefined && !this.input.runsWhenAbsent)) return undefined;
        return andThen(this.transform(value, field), (result) => this.toModels(result, field));
      }),
    );
  }

  /** A transform that parses text gives plain objects. Where models are declared, they must not pass unchecked. */
  private toModels(result: unknown, field: Field): MaybePromise<unknown> {
    const { node } = field;
    const { declared } = this.input;
    const isPlain = isPlainObject(result) || (Array.isArray(result) && result.some(isPlainObject));
    if (!node || !isPlain || !holdsModels(declared.binder)) return result;
    const source = asText(node.source);
    const parsed = new DataNode(source, node.parent, node.name, node.joint, result);
    return field.delegate({ ...declared, role: 'item', names: undefined }, parsed);
  }
}

/** Gives the same items as a `Set`. */
export function asSet(list: PlannedBinder): PlannedBinder {
  return {
    shape: list.shape,
    typeName: list.typeName,
    bind: (field) => andThen(list.bind(field), (items) => (Array.isArray(items) ? new Set(items) : items)),
  };
}
