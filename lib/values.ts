export type Class<T = object> = abstract new (...args: never[]) => T;

/** An object read or written by property name. */
export type Properties = Record<string, unknown>;

export function isObject(value: unknown): value is Properties {
  return typeof value === 'object' && value !== null;
}

/** An object of no class, from this realm or another. */
export function isPlainObject(value: unknown): value is Properties {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isBlankText(value: unknown): boolean {
  return typeof value === 'string' && value.trim() === '';
}

/** Whether two converted scalars mean the same. Dates and times of day are objects. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (a instanceof Date && b instanceof Date) return a.getTime() === b.getTime();
  if (!isPlainObject(a) || !isPlainObject(b)) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => a[key] === b[key]);
}

/** Writes a key that a client chose. `__proto__` is left out: even as an own key it poisons a later merge. */
export function setClientKey(target: Properties, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
}

export function toArray<T>(value: T | readonly T[]): readonly T[] {
  return Array.isArray(value) ? value : [value as T];
}

/** Whether `value`, or an instance if it is a class, has this method. */
export function offers(value: unknown, method: string): boolean {
  const holder = (typeof value === 'function' ? value.prototype : value) as Properties | undefined;
  return typeof holder?.[method] === 'function';
}

/** `undefined` if `work` throws. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** A Map or a WeakMap. */
interface Cache<K, V> {
  has(key: K): boolean;
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function cached<K, V>(cache: Cache<K, V>, key: K, create: () => V): V {
  if (!cache.has(key)) cache.set(key, create());
  return cache.get(key) as V;
}

/** A replacer for `JSON.stringify`, which throws on a bigint. */
export function bigIntAsText(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}
