import { cached, type Class } from '../core/values.js';
import type { BinderLike } from '../engine/binder.js';
import { type Attachment, attachmentsOf, attachToProperty } from '../internals/mapped-types.js';
import type { Declaration } from './declaration.js';

export type DeclaredProperty = Attachment<{
  readonly declaration: Declaration;
  /** Mapped types only copy `design:type` for properties that have class-validator rules, so we keep our own. */
  readonly type: unknown;
}>;

export function declareProperty(prototype: object, property: string, declaration: Declaration): void {
  const type: unknown = Reflect.getMetadata('design:type', prototype, property);
  attachToProperty(prototype.constructor as Class, property, { declaration, type });
}

/** The declarations of each property. A parent class's come first, and within a class they are in written order. */
export function declaredProperties(type: Class): Map<string, DeclaredProperty[]> {
  const byProperty = new Map<string, DeclaredProperty[]>();
  for (const declared of attachmentsOf<DeclaredProperty['value']>(type)) {
    const list = cached(byProperty, declared.property, () => []);
    const sameClass = list.findIndex(({ origin }) => origin === declared.origin);
    list.splice(sameClass === -1 ? list.length : sameClass, 0, declared);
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
