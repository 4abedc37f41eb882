import {
  getMetadataStorage,
  ValidationError,
  type MetadataStorage,
  type Validator,
  type ValidatorOptions,
} from 'class-validator';
// @ts-expect-error This file has no types.
import { ValidationExecutor as Executor } from 'class-validator/cjs/validation/ValidationExecutor.js';
import type { RuleMetadata } from './rule-metadata.js';

/*
 * The class that does class-validator's work, checked on 0.14 and 0.15. `FastValidationPipe` extends it. We assume these
 * members, and that nested objects go through `execute` again. `test/fast-pipe` compares the results.
 */

type Rules = readonly RuleMetadata[];

export interface ValidationExecutor {
  readonly validatorOptions: ValidatorOptions;
  readonly awaitingPromises: PromiseLike<unknown>[];
  metadataStorage: MetadataStorage;
  /** Validates an object. It adds an error for each property, and `stripEmptyErrors` removes those that stay empty. */
  execute(object: object, schema: string | undefined, errors: ValidationError[]): void;
  whitelist(object: object, byProperty: Record<string, Rules>, errors: ValidationError[]): void;
  performValidations(
    object: object,
    value: unknown,
    name: string,
    defined: Rules,
    others: Rules,
    errors: ValidationError[],
  ): void;
  customValidations(object: object, value: unknown, rules: Rules, error: ValidationError): void;
  nestedValidations(value: unknown, rules: Rules, error: ValidationError): void;
  mapContexts(object: object, value: unknown, rules: Rules, error: ValidationError): void;
  generateValidationError(object: object, value: unknown, property: string): ValidationError;
  createValidationError(
    object: object,
    value: unknown,
    rule: RuleMetadata,
    constraint: object,
  ): [name: string, message: string];
  stripEmptyErrors(errors: ValidationError[]): ValidationError[];
}

export const ValidationExecutor = Executor as new (
  validator: Validator | undefined,
  options: ValidatorOptions,
) => ValidationExecutor;

export type RuleSearch = MetadataStorage['getTargetValidationMetadatas'];

export const searchRules: RuleSearch = (...args) =>
  getMetadataStorage().getTargetValidationMetadatas(...args);

/** class-validator's storage, with another way to find the rules of a class. */
export function storageWith(search: RuleSearch): MetadataStorage {
  return Object.create(getMetadataStorage(), {
    getTargetValidationMetadatas: { value: search },
  }) as MetadataStorage;
}

/** A bundler that prefers the package's `module` build gives the app another copy of its classes than this one. */
export function isExecutorShared(): boolean {
  return new ValidationExecutor(undefined, {}).generateValidationError({}, 0, '') instanceof ValidationError;
}

/** Nest's pipe also searches the rules itself. This member of the package makes it use `chosen()`, if there is one. */
export function storageMember(chosen: () => MetadataStorage | undefined): object {
  return { getMetadataStorage: () => chosen() ?? getMetadataStorage() };
}
