import { ModelPlan } from '../binders/models/model.js';
import type { MaybePromise } from '../core/maybe-async.js';
import type { Class } from '../core/values.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { ValuePlan } from '../engine/value-plan.js';

/** A class that stands for a schema, in a place that needs a model: among the variants of `oneOf`. */
export class SchemaModel extends ModelPlan {
  constructor(
    type: Class,
    private readonly plan: ValuePlan,
  ) {
    super(type, 'schema', undefined, false);
    if (plan.binder instanceof ModelPlan) this.define(plan.binder.properties, plan.binder.validator, []);
  }

  override readInstance(binding: ValueBinding): MaybePromise<unknown> {
    const { binder, schema } = this.plan;
    return binding.delegate({ ...binding.plan, binder, schema });
  }
}
