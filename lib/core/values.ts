export type Class<T = object> = abstract new (...args: never[]) => T;

/** An object read or written by property name. */
export type Properties = Record<string, unknown>;

export function isObject(value: unknown): value is Properties {
  return typeof value === 'object' && value !== null;
}

/** Whether a value is a plain object, even one from another realm. */
export function isPlainObject(value: unknown): value is Properties {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** An object that holds keys, as opposed to a list, a date or bytes. */
export function isRecord(value: unknown): value is Properties {
  return isObject(value) && !Array.isArray(value) && !(value instanceof Date) && !ArrayBuffer.isView(value);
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

/** Writes a key that a client chose, unless it is `__proto__`. Even as an own key, that could pollute a later merge. */
export function setClientKey(target: Properties, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
}

export function toArray<T>(value: T | readonly T[]): readonly T[] {
  return Array.isArray(value) ? value : [value as T];
}

/** Whether `value`, or an instance if it is a class, has this method. */
export function hasMethod(value: unknown, method: string): boolean {
  const holder = (typeof value === 'function' ? value.prototype : value) as Properties | undefined;
  return typeof holder?.[method] === 'function';
}

/** Returns `undefined` if `work` throws. */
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

/** Adds `item` to `set`, and returns whether it is new. */
export function addNew<T>(set: Set<T>, item: T): boolean {
  return set.size < set.add(item).size;
}

/** Returns a function that calls `create` until it has once succeeded, and then returns that result. */
export function once<T>(create: () => T): () => T {
  let result: [T] | undefined;
  return () => (result ??= [create()])[0];
}

export function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

/** A class, and then the classes that it extends. */
export function lineageOf(type: Class): Class[] {
  const parent = Object.getPrototypeOf(type) as Class;
  return parent.prototype ? [type, ...lineageOf(parent)] : [type];
}

/** The metadata of all `owners` under one key, as one list. */
export function metadataList<T>(key: unknown, ...owners: object[]): T[] {
  return owners.flatMap((owner) => (Reflect.getMetadata(key, owner) as T[] | undefined) ?? []);
}

/** Calls `listener` the next time that something assigns to a property. After that it is an ordinary property. */
export function onNextAssignment<T>(target: object, key: string, listener: (value: T) => void): void {
  const current = (target as Properties)[key];
  const open = { configurable: true, enumerable: true };
  const set = (value: T): void => {
    Object.defineProperty(target, key, { ...open, writable: true, value });
    listener(value);
  };
  Object.defineProperty(target, key, { ...open, get: () => current, set });
}
