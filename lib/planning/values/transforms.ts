import { AS_SENT } from '../../binders/as-sent.js';
import { list } from '../../binders/collections/list.js';
import type { ResultValidator } from '../../binders/custom.js';
import { TransformedBinder } from '../../binders/transformed.js';
import type { BinderLike } from '../../engine/binder.js';
import { takesProperties, type ValuePlan } from '../../engine/value-plan.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import { inferFromType } from '../declarations/inference.js';
import type { PropertyFacts } from '../declarations/model-facts.js';

/** Builds the binder for a property that has `@Transform`. `planWith` plans the same key with another binder. */
export function transformedBinder(
  facts: PropertyFacts,
  declared: ValuePlan,
  planWith: (binder: BinderLike) => ValuePlan,
  validate: ResultValidator,
): TransformedBinder {
  const untyped: ValuePlan = facts.options.binder ? declared : { ...declared, binder: AS_SENT };
  const typed = facts.options.binder ? undefined : inferFromType(facts.typeMetadata)?.asBinder();
  const [one, many] = typed ? [planWith(typed), planWith(list(typed))] : [untyped, untyped];
  const forOneValue = takesProperties(one) ? untyped : one;

  // class-transformer applies `@Type` before the transforms, to a list, an object or a single value.
  const planFor = (node: ValueNode | undefined): ValuePlan => {
    if (!node) return untyped;
    return node.isList() ? many : node.isObject() ? one : forOneValue;
  };
  const { isExposed: runsWhenAbsent, isInPatch: keepsNull = false } = facts;
  const transforms = facts.transforms.map(({ transformFn }) => transformFn);
  const input = { declared, forOneValue, planFor, runsWhenAbsent, keepsNull };
  return new TransformedBinder(input, transforms, validate);
}
