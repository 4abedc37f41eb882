import type { ClassTransformOptions } from 'class-transformer';
import type { Class, Properties } from '../core/values.js';
import { TransformExecutor, withDefaultOptions } from '../internals/class-transformer/executor.js';
import { CLASS_TO_PLAIN, PLAIN_TO_CLASS } from '../internals/class-transformer/storage.js';
import { areNames, compiledFor } from './class-cache.js';
import { compileTransform, type KeyTransformer } from './transform-code.js';

/** class-transformer has its own branch for each of these, or for their instances. */
const SPECIAL_TYPES: readonly unknown[] = [String, Number, Boolean, Date, Buffer, Object, Array];

/** By direction, and by `excludeExtraneousValues`. */
const USUAL_VARIANTS = [
  ['in', 'in, exposed'],
  ['out', 'out, exposed'],
];

function isOrdinaryObject(value: object): boolean {
  if (Array.isArray(value) || typeof (value as Properties).then === 'function') return false;
  if (Object.getPrototypeOf(value) === Object.prototype) return true;
  return !(value instanceof Set || value instanceof Map || value instanceof Date || value instanceof Buffer);
}

/** class-transformer's own executor, except that it copies the keys of a class's objects with compiled code. */
class FastTransformer extends TransformExecutor implements KeyTransformer {
  private onlyKey: string | undefined;

  constructor(direction: number, given: ClassTransformOptions | undefined) {
    super(direction, withDefaultOptions(given));
  }

  /** This is read for each object, since a transform may change the options. */
  get variant(): string {
    const { excludeExtraneousValues, strategy, groups, version } = this.options;
    const usual = USUAL_VARIANTS[this.transformationType][excludeExtraneousValues ? 1 : 0];
    return strategy || groups || version !== undefined
      ? JSON.stringify([usual, strategy, groups, String(version)])
      : usual;
  }

  /** `source` is always left out. It is only set during `transformKey`, which must not merge nested objects. */
  override transform(
    _source: unknown,
    value: unknown,
    type?: unknown,
    arrayType?: unknown,
    isMap?: boolean,
  ): unknown {
    if (!isMap && (typeof value !== 'object' || value === null)) {
      if (!type || value == null) return value;
      if (type === Number || type === String || type === Boolean) {
        return (type as (value: unknown) => unknown)(value);
      }
    } else if (!isMap && isOrdinaryObject(value as object)) {
      const own = type || (value as object).constructor;
      const isClass = typeof own === 'function' && own.prototype && !SPECIAL_TYPES.includes(own);
      const compiled = isClass && compiledFor(own as Class, this, compileTransform);
      if (compiled) return compiled(value as Properties, this);
    }
    return super.transform(undefined, value, type, arrayType, isMap);
  }

  transformKey(result: object, value: object, type: Class, key: string): void {
    this.onlyKey = key;
    super.transform(result, value, type);
  }

  override getKeys(type: Class, value: object, isMap?: boolean): string[] {
    const { onlyKey } = this;
    this.onlyKey = undefined;
    return onlyKey === undefined ? super.getKeys(type, value, isMap) : [onlyKey];
  }
}

/** With the other options, class-transformer does all the work. */
export function isSupported(options: ClassTransformOptions | undefined): boolean {
  return (
    areNames(options?.groups) &&
    !(
      options?.enableCircularCheck ||
      options?.excludePrefixes?.length ||
      options?.ignoreDecorators ||
      options?.targetMaps
    )
  );
}

export function toInstance(
  type: unknown,
  value: unknown,
  options: ClassTransformOptions | undefined,
): unknown {
  return new FastTransformer(PLAIN_TO_CLASS, options).transform(undefined, value, type);
}

export function toPlain(value: unknown, options: ClassTransformOptions | undefined): unknown {
  return new FastTransformer(CLASS_TO_PLAIN, options).transform(undefined, value);
}
