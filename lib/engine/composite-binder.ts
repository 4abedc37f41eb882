import type { Class } from '../core/values.js';
import type { Binder, BinderLike, BindingContext } from './binder.js';
import type { PlannedBinder, ValuePlan } from './value-plan.js';

/** What planning lends to a binder that is made of other binders. */
export interface PartPlanner {
  /** A plan for values that are handed their node. */
  item(binder: BinderLike): ValuePlan;
  /** The same, for values that a patch around them merges: their models are patches too. */
  merged(binder: BinderLike): ValuePlan;
  /** The value is part of a patch. */
  readonly isInPatch: boolean;
  /** A plan for a required key. */
  key(name: string, binder: BinderLike): ValuePlan;
  /** A plan for a key that need not be sent. */
  optionalKey(names: readonly string[], binder: BinderLike): ValuePlan;
  model(type: Class, isPatch?: boolean): PlannedBinder;
  /** Stops start-up, naming the declaration. */
  mistake(problem: string): never;
}

/**
 * What `list(Item)` and its kin return. `Item` may need the app's rules or its container, so the binder
 * that does the work is prepared for each place where it is used.
 */
export class CompositeBinder<T> implements Binder<T> {
  constructor(readonly prepare: (planner: PartPlanner) => PlannedBinder) {}

  bind(context: BindingContext): T | undefined | Promise<T | undefined> {
    return context.bind(this as Binder) as T | undefined | Promise<T | undefined>;
  }
}
