import { DeclarationError } from '../../core/declaration-error.js';
import type { Class } from '../../core/values.js';
import type { BindingTarget, BindOptions } from '../../engine/binder.js';
import { provided, type Provided } from '../../engine/provided.js';
import type { ValuePlan } from '../../engine/value-plan.js';
import type { Inferred } from './inference.js';

/** Gives instances of the classes that declarations name. */
export interface Injector {
  provide<T>(type: Class<T>, where: string): Provided<T>;
}

/** For a declaration that may give either an instance or its class. */
export function instanceFor<T>(given: T | Class<T>, injector: Injector, where: string): Provided<T> {
  return typeof given === 'function' ? injector.provide(given as Class<T>, where) : provided(given);
}

/** A parameter, a property or an item, as it is declared. */
export interface DeclaredValue {
  /** Names it in a start-up error. */
  readonly where: string;
  readonly role: ValuePlan['role'];
  readonly target: BindingTarget;
  readonly options: BindOptions;
  /** What its type tells. */
  readonly inferred: Inferred;
  /** The module rules and class binders in use around it, which must not apply to their own parts. */
  readonly applied: readonly object[];
  /** It is part of a patch, so a model is one too. */
  readonly isInPatch?: boolean;
  /** It has `@IsOptional()`. */
  readonly isOptional?: boolean;
  /** A new instance of its model has a value for it. */
  readonly hasInitial?: boolean;
  /** Is asked about a type that has no binder, in place of stopping start-up. True passes the value through. */
  passesThrough?(inferred: Inferred): boolean;
}

export function mistake({ where }: Pick<DeclaredValue, 'where'>, problem: string): never {
  throw new DeclarationError(where, problem);
}

export const UNDEFINED_BINDER =
  'its binder is undefined. Check for a circular import, or for a class that is used before it is declared';
