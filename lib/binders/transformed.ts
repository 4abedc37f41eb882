import { HttpException } from '@nestjs/common';
import { andThen, type MaybePromise } from '../core/maybe-async.js';
import { cached, isPlainObject, type Properties } from '../core/values.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../engine/value-plan.js';
import { takesProperties } from '../engine/value-plan.js';
import { Refusal } from '../errors/refusal.js';
import { PLAIN_TO_CLASS, type TransformMetadata } from '../internals/class-transformer/storage.js';
import { DataNode } from '../sources/nodes/data-node.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import { asText } from '../sources/source.js';
import { type ResultValidator, validateAfter } from './custom.js';

const UNEXPECTED = new Refusal('unexpectedForm');
const sentObjects = new WeakMap<ValueNode, unknown>();

/** How a property's value is read before its `@Transform`s see it. */
export interface TransformInput {
  /** The plan that the property would have without its transforms. */
  readonly declared: ValuePlan;
  /** Reads a single value: `AS_SENT`, unless a `@Type` or a binder applies to it. */
  readonly forOneValue: ValuePlan;
  planFor(node: ValueNode | undefined): ValuePlan;
  /** As in class-transformer, an exposed property is transformed even when it was not sent. */
  readonly runsWhenAbsent: boolean;
  /** In a patch, `null` clears the property and is not passed to the transforms. */
  readonly keepsNull: boolean;
}

/** Builds a transform's `obj` argument from the raw sibling keys. Few transforms read it, so it is built on demand. */
function sentAround({ node, location, limits }: ValueBinding, property: string): unknown {
  const holder = node?.parent ?? location.containers().at(-1);
  const around = ((holder && cached(sentObjects, holder, () => holder.raw(limits))) ?? {}) as Properties;
  // `obj[key]` must find the value, however the client spelled the key.
  return !node || node.name === property ? around : { ...around, [property]: around[node.name] };
}

/** Binds a property that has class-transformer's `@Transform`. */
export class TransformedBinder implements PlannedBinder {
  readonly takes = 'anything';
  readonly typeName: string;
  readonly inner: ValuePlan;
  readonly parts: readonly ValuePlan[];

  constructor(
    readonly input: TransformInput,
    readonly transforms: readonly TransformMetadata['transformFn'][],
    private readonly validate: ResultValidator,
  ) {
    this.inner = input.declared;
    this.parts = [input.declared];
    this.typeName = input.declared.binder.typeName;
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    if (this.input.keepsNull && binding.node?.isNull()) return null;
    return this.readResult(binding, () =>
      andThen(binding.delegate(this.input.planFor(binding.node)), (value) =>
        binding.failed || (value === undefined && !this.input.runsWhenAbsent)
          ? undefined
          : this.transform(value, binding),
      ),
    );
  }

  /** Binds and validates the models in the result of `transform`. */
  readResult(binding: ValueBinding, transform: () => unknown): MaybePromise<unknown> {
    return validateAfter(binding, this.validate, () =>
      andThen(transform(), (result) => this.toModels(result, binding)),
    );
  }

  /** If a transform throws, as `value.split(',')` does for a number, that is the client's mistake and not a 500. */
  refuseThrown(error: unknown, binding: ValueBinding): undefined {
    if (error instanceof HttpException) throw error;
    return binding.refuse(UNEXPECTED);
  }

  describe(schemas: SchemaWriter): Schema {
    return schemas.of(this.inner);
  }

  private transform(sent: unknown, binding: ValueBinding): unknown {
    const key = binding.plan.target.property!;
    try {
      return this.transforms.reduce(
        (value, transform) =>
          transform({
            value,
            key,
            get obj() {
              return sentAround(binding, key);
            },
            type: PLAIN_TO_CLASS,
            options: {},
          }),
        sent,
      );
    } catch (error) {
      return this.refuseThrown(error, binding);
    }
  }

  /**
   * A transform that parses text returns plain objects. If models are declared there, we still bind and validate them.
   */
  private toModels(result: unknown, binding: ValueBinding): MaybePromise<unknown> {
    const { node } = binding;
    const { inner } = this;
    const isPlain = isPlainObject(result) || (Array.isArray(result) && result.some(isPlainObject));
    const holdsModels = takesProperties(inner.binder.takes === 'items' ? inner.binder.item! : inner);
    if (!node || !isPlain || !holdsModels) return result;
    const parsed = new DataNode(asText(node.source), node.parent, node.name, node.keyStyle, result);
    return binding.delegate({ ...inner, role: 'item', names: undefined }, parsed);
  }
}
