import { HttpException } from '@nestjs/common';
import { AS_SENT, TransformedBinder } from '../binders/as-sent.js';
import type { BinderLike } from '../binders/binder.js';
import type { ResultValidator } from '../binders/custom.js';
import type { Field } from '../binders/field.js';
import { list } from '../binders/list.js';
import { isModelLike, type Slot } from '../binders/slot.js';
import { Refusal } from '../errors/refusal.js';
import type { ValueNode } from '../sources/value-node.js';
import { PLAIN_TO_CLASS } from '../transformer-storage.js';
import { inferFromType } from './inference.js';
import type { PropertyFacts } from './model-facts.js';

const UNEXPECTED = new Refusal('is not in the expected form');
const sentObjects = new WeakMap<ValueNode, unknown>();

/** `obj`: the keys beside the value, as sent. Few transforms read it, so it is built on demand, and once. */
function sentAround(field: Field): unknown {
  const node = field.node?.parent ?? field.neighbourhood().at(-1);
  if (node && !sentObjects.has(node)) sentObjects.set(node, node.raw(field.run.limits));
  return (node && sentObjects.get(node)) ?? {};
}

function applyTransforms({ transforms, property }: PropertyFacts, sent: unknown, field: Field): unknown {
  const objWith = (): unknown => {
    const around = sentAround(field) as Record<string, unknown>;
    const spelled = field.node?.name;
    // `obj[key]` must find the value under whichever spelling it came.
    return spelled === undefined || spelled === property
      ? around
      : { ...around, [property]: around[spelled] };
  };
  try {
    return transforms.reduce(
      (value, { transformFn }) =>
        transformFn({
          value,
          key: property,
          get obj() {
            return objWith();
          },
          type: PLAIN_TO_CLASS,
          options: {},
        }),
      sent,
    );
  } catch (error) {
    // `value.split(',')` on a number is the client's mistake, not a 500.
    if (error instanceof HttpException) throw error;
    return field.refuse(UNEXPECTED);
  }
}

/** The binder of a property that has `@Transform`. `slotWith` plans the same key with another binder. */
export function transformedBinder(
  facts: PropertyFacts,
  declared: Slot,
  slotWith: (binder: BinderLike) => Slot,
  validate: ResultValidator,
): TransformedBinder {
  const asSent: Slot = { ...declared, binder: AS_SENT };
  const typed = facts.options.binder ? undefined : inferFromType(facts.typeMetadata)?.asBinder();
  const [one, many] = typed ? [slotWith(typed), slotWith(list(typed))] : [];

  // class-transformer converts by `@Type` first, in whatever shape the value came.
  const slotFor = (node: ValueNode | undefined): Slot => {
    if (facts.options.binder) return declared;
    if (!node || !one || !many) return asSent;
    if (node.isList()) return many;
    return isModelLike(one.binder.shape) && !node.isObject() ? asSent : one;
  };
  const input = { slotFor, declared, runsWhenAbsent: facts.isExposed };
  return new TransformedBinder(input, (value, field) => applyTransforms(facts, value, field), validate);
}
