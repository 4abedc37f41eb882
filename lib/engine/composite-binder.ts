import type { Class } from '../core/values.js';
import type { Binder, BinderLike, BindingContext } from './binder.js';
import type { PlannedBinder, ValuePlan } from './value-plan.js';

/** Lets a binder that is made of other binders plan its parts. */
export interface PartPlanner {
  /** Plans the items of a collection. The collection finds each item's node. */
  item(binder: BinderLike): ValuePlan;
  /** Like `item`, but inside a patch the models among these values are patches too. */
  merged(binder: BinderLike): ValuePlan;
  /** The value is part of a patch. */
  readonly isInPatch: boolean;
  /** Plans a required key. */
  key(name: string, binder: BinderLike): ValuePlan;
  /** Plans an optional key. */
  optionalKey(names: readonly string[], binder: BinderLike): ValuePlan;
  model(type: Class, isPatch?: boolean): PlannedBinder;
  /** Stops start-up, naming the declaration. */
  mistake(problem: string): never;
}

/**
 * The result of functions such as `list(Item)`. `Item` may depend on the app's binder rules or its container, so the
 * real binder is prepared separately for each place where it is used.
 */
export class CompositeBinder<T> implements Binder<T> {
  constructor(readonly prepare: (planner: PartPlanner) => PlannedBinder) {}

  bind(context: BindingContext): T | undefined | Promise<T | undefined> {
    return context.bind(this as Binder) as T | undefined | Promise<T | undefined>;
  }
}
