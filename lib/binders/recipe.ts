import type { Class } from '../values.js';
import type { Binder, BinderLike, BindingContext } from './binder.js';
import type { ModelPlan } from './model.js';
import type { PlannedBinder, Slot } from './slot.js';

/** What planning lends to a binder that is made of other binders. */
export interface RecipePlanner {
  /** A slot for values that are handed their node. */
  item(binder: BinderLike): Slot;
  /** A slot for a required key. */
  key(name: string, binder: BinderLike): Slot;
  model(type: Class): ModelPlan;
  /** Stops start-up, naming the declaration. */
  mistake(problem: string): never;
}

/**
 * What `list(Item)` and its kin return. `Item` may need the app's rules or its container, so the binder
 * that does the work is prepared for each place where the recipe is used.
 */
export class Recipe<T> implements Binder<T> {
  constructor(readonly prepare: (planner: RecipePlanner) => PlannedBinder) {}

  bind(context: BindingContext): T | undefined | Promise<T | undefined> {
    return context.bind(this as Binder) as T | undefined | Promise<T | undefined>;
  }
}
