import * as classTransformer from 'class-transformer';
import * as classValidator from 'class-validator';
import { evaluate, js } from '../compiler/code.js';
import { attempt, once } from '../core/values.js';
import { installedVersion } from '../internals/assumptions.js';
import { checkClassTransformer } from '../internals/class-transformer/storage.js';
import { isExecutorShared, storageMember } from '../internals/class-validator/executor.js';
import { checkClassValidator } from '../internals/class-validator/rule-metadata.js';
import { wrapLoadedPackage } from '../internals/nest/validation-pipe.js';
import { areNames, startRequest } from './class-cache.js';
import { isSupported, toInstance, toPlain } from './fast-transformer.js';
import { cachingStorage, validateFast } from './fast-validator.js';

/*
 * Nest's pipe calls class-transformer and class-validator through variables that all pipes share. We put wrappers of
 * those packages there. A wrapper only takes the fast path for a call from a fast pipe, and passes on any other.
 */

type Transformer = typeof classTransformer;
type Validator = typeof classValidator;

const TESTED_VERSIONS: Record<string, RegExp> = {
  '@nestjs/common': /^1[012]\./,
  'class-transformer': /^0\.5\./,
  'class-validator': /^0\.1[45]\./,
};

const { plainToInstance, plainToClass, classToPlain } = classTransformer;
const { validate } = classValidator;

let isNextCallFast = false;
/** The instance that a fast pipe has just made, until that pipe validates it. */
let current: unknown;
/** A pipe with no `transform` turns its instance back into a plain object, after it has awaited the validation. */
const validated = new WeakSet<object>();
let tracksValidated = false;

/** A fast pipe calls this just before it calls `plainToInstance`. */
export function speedUpNextCall(turnsBackToPlain: boolean): void {
  isNextCallFast = true;
  tracksValidated = turnsBackToPlain;
}

function withMembers<Package extends object>(
  original: Package,
  members: Partial<Record<keyof Package, unknown>>,
): Package {
  return Object.create(
    original,
    Object.getOwnPropertyDescriptors(members) as PropertyDescriptorMap,
  ) as Package;
}

/** The functions are looked up on each call, since a test may have replaced one with a spy. */
function wrapTransformer(loaded: Transformer): Transformer {
  const wrap =
    (name: 'plainToInstance' | 'plainToClass', original: unknown) =>
    (
      type: classTransformer.ClassConstructor<object>,
      value: unknown,
      options?: classTransformer.ClassTransformOptions,
    ): unknown => {
      const isFast = isNextCallFast && loaded[name] === original;
      isNextCallFast = false;
      if (!isFast) return loaded[name](type, value, options);
      startRequest();
      const tracks = tracksValidated;
      current = isSupported(options) ? toInstance(type, value, options) : loaded[name](type, value, options);
      if (tracks && typeof current === 'object' && current) validated.add(current);
      return current;
    };
  return withMembers(loaded, {
    plainToInstance: wrap('plainToInstance', plainToInstance),
    plainToClass: wrap('plainToClass', plainToClass),
    classToPlain: (value: object, options?: classTransformer.ClassTransformOptions) =>
      validated.delete(value) && loaded.classToPlain === classToPlain && isSupported(options)
        ? toPlain(value, options)
        : loaded.classToPlain(value, options),
  });
}

function wrapValidator(loaded: Validator): Validator {
  return withMembers(loaded, {
    ...storageMember(() => (current === undefined ? undefined : cachingStorage())),
    validate(object: object, options?: classValidator.ValidatorOptions) {
      const isFast =
        object === current &&
        typeof object === 'object' &&
        options &&
        areNames(options.groups) &&
        loaded.validate === validate;
      current = undefined;
      return isFast ? validateFast(object, options) : loaded.validate(object, options);
    },
  });
}

function canBeSure(): boolean {
  const isTested = ([name, pattern]: [string, RegExp]): boolean => pattern.test(installedVersion(name) ?? '');
  checkClassTransformer();
  checkClassValidator();
  return Object.entries(TESTED_VERSIONS).every(isTested) && isExecutorShared() && evaluate(js`true`) === true;
}

/** Returns false, and changes nothing, if we cannot be sure that the fast path would behave the same. */
export const installFastPackages: () => boolean = once(() => {
  if (!attempt(canBeSure)) return false;
  wrapLoadedPackage('loadTransformer', wrapTransformer);
  wrapLoadedPackage('loadValidator', wrapValidator);
  return true;
});
