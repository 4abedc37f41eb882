import { DeclarationError } from '../../core/declaration-error.js';
import type { Class } from '../../core/values.js';
import type { BinderLike, BindingTarget, BindOptions } from '../../engine/binder.js';
import { provided, type Provided } from '../../engine/provided.js';
import type { ValuePlan } from '../../engine/value-plan.js';
import type { Inferred, TypeClues } from './inference.js';

/** Provides instances of the classes that declarations name. */
export interface Injector {
  provide<T>(type: Class<T>, where: string): Provided<T>;
}

/** Provides an instance, whether the declaration gave the instance or its class. */
export function instanceFor<T>(given: T | Class<T>, injector: Injector, where: string): Provided<T> {
  return typeof given === 'function' ? injector.provide(given as Class<T>, where) : provided(given);
}

/** A parameter, a property or an item, as it is declared. */
export interface DeclaredValue {
  /** The name of the declaration in start-up errors. */
  readonly where: string;
  readonly role: ValuePlan['role'];
  readonly target: BindingTarget;
  readonly options: BindOptions;
  /** The binder that was inferred from its type. */
  readonly inferred: Inferred;
  readonly clues: TypeClues;
  /** The binder that converts the text once its rules have passed. */
  readonly convertedBy?: BinderLike;
  /** The module rules and class binders that are already in use here. They must not apply to their own parts again. */
  readonly applied: readonly object[];
  /** It is part of a patch, so a model here is a patch too. */
  readonly isInPatch?: boolean;
  /** It has `@IsOptional()`. */
  readonly isOptional?: boolean;
  /** A new instance of its model has a value for it. */
  readonly hasInitial?: boolean;
  /** Called if the type has no binder. If it returns true, the raw value is bound and start-up does not fail. */
  passesThrough?(inferred: Inferred): boolean;
}

export function mistake({ where }: Pick<DeclaredValue, 'where'>, problem: string): never {
  throw new DeclarationError(where, problem);
}

export const UNDEFINED_BINDER =
  'its binder is undefined. Check for a circular import, or for a class that is used before it is declared';
