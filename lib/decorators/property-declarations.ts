import type { BinderLike } from '../engine/binder.js';
import { transformerStorage, type TransformMetadata } from '../transformer-storage.js';
import { cached, type Class } from '../values.js';
import type { Declaration } from './declaration.js';

/*
 * `PartialType` and its kin copy class-validator's and class-transformer's metadata and nothing else. A
 * class-validator rule would whitelist its property on stock routes, so each declaration travels on a
 * `@Transform` that does nothing.
 */

export interface DeclaredProperty {
  readonly declaration: Declaration;
  /** The class that it was written in. */
  readonly origin: Class;
  /** Mapped types copy `design:type` only for properties with class-validator rules. */
  readonly type: unknown;
  /** Grows as decorators are applied, so a subclass's come after its parent's. */
  readonly sequence: number;
  /** It came by way of `PartialType`. */
  readonly isPartial: boolean;
}

const carried = new WeakMap<object, Omit<DeclaredProperty, 'isPartial'>>();
const PARTIAL = Symbol('partial');
type Carrier = TransformMetadata & { [PARTIAL]?: boolean };

/** Every carrier that a mapped type copied. `IntersectionType` lets a parent's list replace its subclass's. */
const copies = new WeakMap<object, Carrier[]>();
let sequence = 0;

/** A property's transforms. Mapped types copy them with `map`, the only moment at which a copy's lineage shows. */
class TransformList extends Array<Carrier> {
  override map<U>(copy: (item: Carrier, index: number, list: Carrier[]) => U): U[] {
    return super.map((item, index, list) => {
      const result = copy(item, index, list);
      const twin = result as Carrier | undefined;
      if (
        carried.has(item.transformFn) &&
        twin?.transformFn === item.transformFn &&
        twin.target !== item.target
      ) {
        twin[PARTIAL] ||= twin.target.name.startsWith('Partial');
        copies.set(twin.target, [...(copies.get(twin.target) ?? []), twin]);
      }
      return result;
    });
  }
}

export function declareProperty(prototype: object, propertyName: string, declaration: Declaration): void {
  const target = prototype.constructor as Class;
  const transformFn: Carrier['transformFn'] = ({ value }) => value;
  const type: unknown = Reflect.getMetadata('design:type', prototype, propertyName);
  carried.set(transformFn, { declaration, origin: target, type, sequence: sequence++ });

  const lists = cached(transformerStorage._transformMetadatas, target, () => new Map<string, Carrier[]>());
  const carrier = { target, propertyName, transformFn, options: { toClassOnly: true } };
  lists.set(propertyName, TransformList.from([...(lists.get(propertyName) ?? []), carrier]));
}

export function isCarrier({ transformFn }: TransformMetadata): boolean {
  return carried.has(transformFn);
}

/** A class, and then the classes that it extends. */
export function lineageOf(type: Class): Class[] {
  const parent = Object.getPrototypeOf(type) as Class;
  return parent.prototype ? [type, ...lineageOf(parent)] : [type];
}

/** The declarations of each property, a parent class's first, and within a class in the order they are written. */
export function declaredProperties(type: Class): Map<string, DeclaredProperty[]> {
  const found = new Map<object, DeclaredProperty & { property: string }>();
  for (const owner of lineageOf(type)) {
    const stored = [...(transformerStorage._transformMetadatas.get(owner)?.values() ?? [])].flat();
    for (const carrier of [...stored, ...(copies.get(owner) ?? [])] as Carrier[]) {
      const declared = carried.get(carrier.transformFn);
      if (!declared) continue;
      const isCopyInPartial = owner !== declared.origin && owner.name.startsWith('Partial');
      const isPartial = (carrier[PARTIAL] || isCopyInPartial) && found.get(declared)?.isPartial !== false;
      found.set(declared, { ...declared, property: carrier.propertyName, isPartial });
    }
  }

  const byProperty = new Map<string, DeclaredProperty[]>();
  for (const declared of [...found.values()].sort((a, b) => a.sequence - b.sequence)) {
    const list = byProperty.get(declared.property) ?? [];
    const sameClass = list.findIndex(({ origin }) => origin === declared.origin);
    list.splice(sameClass === -1 ? list.length : sameClass, 0, declared);
    byProperty.set(declared.property, list);
  }
  return byProperty;
}

const CLASS_BINDER = Symbol('BindWith');

export function declareClassBinder(type: Class, binder: BinderLike): void {
  Reflect.defineMetadata(CLASS_BINDER, { use: binder }, type);
}

export function classBinderOf(type: unknown): { use: BinderLike } | undefined {
  return typeof type === 'function'
    ? (Reflect.getMetadata(CLASS_BINDER, type) as { use: BinderLike } | undefined)
    : undefined;
}
