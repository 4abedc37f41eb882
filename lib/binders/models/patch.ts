import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Class } from '../../core/values.js';
import type { Binder } from '../../engine/binder.js';
import { CompositeBinder } from '../../engine/composite-binder.js';
import type { BoundFile } from '../../sources/uploads/upload.js';
import type { TimeOfDay } from '../scalars/time-of-day.js';

/** The types that a patch replaces and does not merge. */
type Replaced = readonly unknown[] | Date | ReadonlySet<unknown> | BoundFile | TimeOfDay;

/** The value that a patch may have for a property. `null` clears the property. */
type Change<T> = T extends undefined
  ? null
  : T extends Replaced
    ? T
    : T extends ReadonlyMap<infer Key, infer Value>
      ? Map<Key, Change<Value> | null>
      : T extends object
        ? string extends keyof T
          ? { [Key in keyof T]: Change<T[Key]> | null }
          : Patch<T>
        : T;

/** The result of `patchOf(Model)`: the properties that were sent, with `null` for optional ones that are cleared. */
export type Patch<T> = {
  [Key in keyof T as T[Key] extends (...args: never[]) => unknown ? never : Key]?: Change<T[Key]>;
};

/** The same as `Patch`, under a name that does not clash with Nest's `@Patch()`. */
export type PatchOf<T> = Patch<T>;

/** Planning replaces this with a schema if `model` is a schema or stands for one. */
export class PatchBinder<T> extends CompositeBinder<T> {
  constructor(readonly model: Class | StandardSchemaV1) {
    super((planner) => planner.model(model as Class, true));
  }
}

/**
 * Binds a plain object with only the keys that were sent, and validates each with the model's rules (RFC 7396). Nested
 * models and dictionaries are patches too, and `applyPatch` merges them. The model is a class or a zod object.
 *
 * @example
 * update(@FromBody(patchOf(Product)) changes: PatchOf<Product>) {}
 */
export function patchOf<T extends object>(model: Class<T>): Binder<Patch<T>>;
export function patchOf<S extends StandardSchemaV1<unknown, object>>(
  schema: S,
): Binder<Patch<StandardSchemaV1.InferOutput<S>>>;
export function patchOf(model: Class | StandardSchemaV1): Binder {
  return new PatchBinder(model);
}
