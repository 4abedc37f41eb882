import type { MetadataStorage, ValidationError, ValidatorOptions } from 'class-validator';
import { getFromContainer, Validator } from 'class-validator';
import { isPromise } from '../core/maybe-async.js';
import { type Class, once } from '../core/values.js';
import type { RuleSearch } from '../internals/class-validator/executor.js';
import { searchRules, storageWith, ValidationExecutor } from '../internals/class-validator/executor.js';
import type { RuleMetadata } from '../internals/class-validator/rule-metadata.js';
import { areNames, cachedFor, compiledFor } from './class-cache.js';
import { compileValidation, type InlineRule, isSingleObject, type RuleExecutor } from './validation-code.js';

const isClass = (type: unknown): type is Class => typeof type === 'function' && Boolean(type.prototype);

/** Names the options that decide which rules apply. */
function variantOf(kind: string, always: unknown, strictGroups: unknown, groups: unknown): string {
  return always || strictGroups || groups ? JSON.stringify([kind, always, strictGroups, groups]) : kind;
}

/** class-validator searches the rules of all classes each time, so it gets slower with every DTO in the app. */
const cachedSearch: RuleSearch = (...args) => {
  const [type, , always, strictGroups, groups] = args;
  if (!isClass(type) || !areNames(groups)) return searchRules(...args);
  return cachedFor(type, variantOf('rules', always, strictGroups, groups), () => searchRules(...args));
};

export const cachingStorage: () => MetadataStorage = once(() => storageWith(cachedSearch));

/** class-validator's own executor, except that it goes through the properties of a class with compiled code. */
class FastValidator extends ValidationExecutor implements RuleExecutor {
  readonly variant: string;

  constructor(validator: Validator, options: ValidatorOptions) {
    super(validator, options);
    this.metadataStorage = cachingStorage();
    this.variant = variantOf('validate', options.always, options.strictGroups, options.groups);
  }

  override execute(object: object, schema: string | undefined, errors: ValidationError[]): void {
    const type: unknown = object.constructor;
    const compiled = isClass(type) && compiledFor(type, this, compile);
    if (compiled) compiled(object, this, errors);
    else super.execute(object, schema, errors);
  }

  /** class-validator would create an error for each nested object, and then remove the empty ones. */
  childErrorsOf(value: object, rules: readonly RuleMetadata[]): ValidationError[] | undefined {
    const children: ValidationError[] = [];
    const promises = this.awaitingPromises.length;
    if (!Array.isArray(value)) this.execute(value, undefined, children);
    for (let at = 0, length = Array.isArray(value) ? value.length : 0; at < length; at++) {
      const row = (value as unknown[])[at];
      const own = isSingleObject(row) ? this.childErrorsOf(row, rules) : undefined;
      if (own) {
        children.push(Object.assign(this.generateValidationError(value, row, String(at)), { children: own }));
      } else if (!isSingleObject(row) && at in value) {
        this.performValidations(value, row, String(at), [], rules, children);
      }
    }
    return children.length > 0 || this.awaitingPromises.length > promises ? children : undefined;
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
}

function compile(
  type: Class,
  { validatorOptions, metadataStorage }: FastValidator,
): ReturnType<typeof compileValidation> {
  const { always = false, strictGroups = false, groups } = validatorOptions;
  return compileValidation(
    type,
    metadataStorage.groupByPropertyName(searchRules(type, '', always, strictGroups, groups)),
  );
}

const { validate } = Validator.prototype;
const RESOLVED = Promise.resolve();

/** Does what class-validator's `validate` does. */
export function validateFast(object: object, options: ValidatorOptions): Promise<ValidationError[]> {
  const validator = getFromContainer(Validator);
  // The app's container may have a validator of its own, and a test may have replaced the method.
  if (validator.validate !== validate || validator.constructor !== Validator) {
    return validator.validate(object, options);
  }
  const executor = new FastValidator(validator, options);
  const errors: ValidationError[] = [];
  executor.execute(object, undefined, errors);
  const { awaitingPromises } = executor;
  const done: Promise<unknown> = awaitingPromises.length > 0 ? Promise.all(awaitingPromises) : RESOLVED;
  return done.then(() => (errors.length > 0 ? executor.stripEmptyErrors(errors) : errors));
}
