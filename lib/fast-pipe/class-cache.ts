import { attempt, cached, type Class, lineageOf } from '../core/values.js';
import { transformerMaps } from '../internals/class-transformer/storage.js';
import { validatorMap } from '../internals/class-validator/rule-metadata.js';

/** An app that builds its `groups` from each request must not fill the memory. */
const MAX_VARIANTS = 64;

let request = 0;

/** Decorators may be applied at any time, so each class is checked for changes once in each request. */
export function startRequest(): void {
  request++;
}

/** Whether groups can be part of a variant's name. Their type says so, but an app may use symbols. */
export function areNames(groups: unknown): boolean {
  return (
    groups === undefined || (Array.isArray(groups) && groups.every((group) => typeof group === 'string'))
  );
}

const sizeOf = (holder: Map<unknown, unknown> | unknown[]): number =>
  holder instanceof Map ? holder.size : holder.length;

/** What the decorators of a class and its ancestors had stored at one moment. */
class Snapshot {
  private readonly entries: { map: ReadonlyMap<unknown, unknown>; key: unknown; value: unknown }[] = [];
  private readonly sizes: { holder: Map<unknown, unknown> | unknown[]; size: number }[] = [];

  constructor(type: Class) {
    for (const owner of lineageOf(type)) {
      for (const map of [validatorMap(), ...transformerMaps()]) this.add(map, owner);
    }
  }

  get isCurrent(): boolean {
    for (const { map, key, value } of this.entries) if (map.get(key) !== value) return false;
    for (const { holder, size } of this.sizes) if (sizeOf(holder) !== size) return false;
    return true;
  }

  private add(map: ReadonlyMap<unknown, unknown>, key: unknown): void {
    const value = map.get(key);
    this.entries.push({ map, key, value });
    if (value instanceof Map || Array.isArray(value)) this.sizes.push({ holder: value, size: sizeOf(value) });
    if (value instanceof Map) for (const inner of value.keys()) this.add(value, inner);
  }
}

/** What has been worked out for one class. */
class ClassEntry {
  readonly variants = new Map<string, unknown>();
  readonly firstRequest = request;
  checkedIn = request;

  constructor(readonly snapshot: Snapshot) {}
}

const entries = new WeakMap<Class, ClassEntry>();

function entryOf(type: Class): ClassEntry {
  let entry = entries.get(type);
  if (entry?.checkedIn === request) return entry;
  if (!entry?.snapshot.isCurrent) entries.set(type, (entry = new ClassEntry(new Snapshot(type))));
  entry.checkedIn = request;
  return entry;
}

/** Returns what `create` made for this class and `variant`, unless the class has got more decorators since. */
export function cachedFor<T>(type: Class, variant: string, create: (type: Class) => T): T {
  const { variants } = entryOf(type);
  const known = variants.get(variant) as T | undefined;
  return (
    known ??
    (variants.size < MAX_VARIANTS
      ? cached(variants as Map<string, T>, variant, () => create(type))
      : create(type))
  );
}

/**
 * Like `cachedFor`, for a generated function. There is none in a class's first request, so that a class which is only
 * used once is not compiled. There is also none if `compile` throws, since the library will then throw its own error.
 */
export function compiledFor<Executor extends { variant: string }, T>(
  type: Class,
  executor: Executor,
  compile: (type: Class, executor: Executor) => T | undefined,
): T | undefined {
  const { variant } = executor;
  const { variants, firstRequest } = entryOf(type);
  const known = variants.get(variant) as T | undefined;
  if (known || firstRequest === request || variants.size >= MAX_VARIANTS) return known;
  return cached(variants as Map<string, T | undefined>, variant, () =>
    attempt(() => compile(type, executor)),
  );
}
