import {
  getFromContainer,
  type MetadataStorage,
  type ValidationError,
  Validator,
  type ValidatorOptions,
} from 'class-validator';
import { isPromise } from '../core/maybe-async.js';
import { type Class, once } from '../core/values.js';
import {
  type RuleSearch,
  searchRules,
  storageWith,
  ValidationExecutor,
} from '../internals/class-validator/executor.js';
import type { RuleMetadata } from '../internals/class-validator/rule-metadata.js';
import { cachedFor, compiledFor } from './class-cache.js';
import { compileValidation, type InlineRule, type RuleExecutor } from './validation-code.js';

const isClass = (type: unknown): type is Class => typeof type === 'function' && Boolean(type.prototype);

/** Names the options that decide which rules apply. */
function variantOf(kind: string, always: unknown, strictGroups: unknown, groups: unknown): string {
  return always || strictGroups || groups ? JSON.stringify([kind, always, strictGroups, groups]) : kind;
}

/** class-validator searches the rules of all classes each time, so it gets slower with every DTO in the app. */
const cachedSearch: RuleSearch = (...args) => {
  const [type, , always, strictGroups, groups] = args;
  if (!isClass(type)) return searchRules(...args);
  return cachedFor(type, variantOf('rules', always, strictGroups, groups), () => searchRules(...args));
};

export const cachingStorage: () => MetadataStorage = once(() => storageWith(cachedSearch));

const isCollection = (value: object): boolean =>
  Array.isArray(value) || value instanceof Set || value instanceof Map;

/** class-validator's own executor, except that it goes through the properties of a class with compiled code. */
class FastValidator extends ValidationExecutor implements RuleExecutor {
  private readonly variant: string;

  constructor(validator: Validator, options: ValidatorOptions) {
    super(validator, options);
    this.metadataStorage = cachingStorage();
    this.variant = variantOf('validate', options.always, options.strictGroups, options.groups);
  }

  override execute(object: object, schema: string | undefined, errors: ValidationError[]): void {
    const type: unknown = object.constructor;
    const compiled = isClass(type) && compiledFor(type, this.variant, this.compile);
    if (compiled) compiled(object, this, errors);
    else super.execute(object, schema, errors);
  }

  /** class-validator would create an error for each row of a list, and then remove the empty ones. */
  override nestedValidations(value: unknown, rules: readonly RuleMetadata[], error: ValidationError): void {
    const isStopped = this.validatorOptions.stopAtFirstError && Object.keys(error.constraints!).length > 0;
    if (rules.length !== 1 || !Array.isArray(value) || isStopped)
      return super.nestedValidations(value, rules, error);
    let children: ValidationError[] = [];
    value.forEach((row: unknown, index) => {
      if (!(row instanceof Object) || isCollection(row)) {
        return this.performValidations(value, row, String(index), [], rules, error.children!);
      }
      const promises = this.awaitingPromises.length;
      this.execute(row, undefined, children);
      if (children.length === 0 && this.awaitingPromises.length === promises) return;
      error.children!.push(
        Object.assign(this.generateValidationError(value, row, String(index)), { children }),
      );
      children = [];
    });
  }

  conclude(
    object: object,
    value: unknown,
    { metadata, constraint }: InlineRule,
    answers: unknown[],
    error: ValidationError,
  ): void {
    const fail = (): string => {
      const [name, message] = this.createValidationError(object, value, metadata, constraint);
      error.constraints![name] = message;
      return name;
    };
    const failLater = (isValid: unknown): void => {
      const name = isValid ? undefined : fail();
      if (name === undefined || !metadata.context) return;
      (error.contexts ??= {})[name] = Object.assign(error.contexts[name] || {}, metadata.context);
    };
    // The promises are chained as in class-validator, since their order is the order of the messages.
    if (!answers.some(isPromise)) return void (answers.every(Boolean) || fail());
    const [only] = answers as Promise<unknown>[];
    this.awaitingPromises.push(
      metadata.each
        ? Promise.all(answers).then((all) => failLater(all.every(Boolean)))
        : only.then(failLater),
    );
  }

  private readonly compile = (type: Class): ReturnType<typeof compileValidation> => {
    const { always = false, strictGroups = false, groups } = this.validatorOptions;
    return compileValidation(
      type,
      this.metadataStorage.groupByPropertyName(cachedSearch(type, '', always || false, strictGroups, groups)),
    );
  };
}

/** Does what class-validator's `validate` does. */
export function validateFast(object: object, options: ValidatorOptions): Promise<ValidationError[]> {
  const validator = getFromContainer(Validator);
  // The app's container may have a validator of its own.
  if (validator?.constructor !== Validator) return validator.validate(object, options);
  const executor = new FastValidator(validator, options);
  const errors: ValidationError[] = [];
  executor.execute(object, undefined, errors);
  return Promise.all(executor.awaitingPromises).then(() => executor.stripEmptyErrors(errors));
}
