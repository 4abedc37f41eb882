import { cached, type Class, lineageOf } from '../core/values.js';
import { assume } from './assumptions.js';
import { ownTransformsOf, type TransformMetadata } from './class-transformer/storage.js';
import { sourceOf } from './v8.js';

/*
 * `PartialType` and the other mapped types, checked on @nestjs/mapped-types 2 and 12 and @nestjs/swagger 8, 11 and 12.
 * They only copy the metadata of class-validator and class-transformer. A class-validator rule would whitelist its
 * property for `ValidationPipe`, so we attach our own metadata to a `@Transform` that does nothing.
 *
 * We assume that they copy a property's transforms with `map`, that the name of a class from `PartialType` starts
 * with "Partial", and that their constructors call `inheritPropertyInitializers`.
 */

/** A value that was attached to a property, as one class has it. */
export interface Attachment<T> {
  readonly value: T;
  readonly property: string;
  /** The class in which it was attached. */
  readonly origin: Class;
  /** The class got it through `PartialType`. */
  readonly isPartial: boolean;
}

const PARTIAL = Symbol('partial');
type Transform = TransformMetadata & { [PARTIAL]?: boolean };

const attached = new WeakMap<object, { value: unknown; origin: Class; sequence: number }>();
/** All that mapped types have copied to a class. In the storage, `IntersectionType` overwrites some of the copies. */
const copies = new WeakMap<object, Transform[]>();
let sequence = 0;

export function isAttachment({ transformFn }: TransformMetadata): boolean {
  return attached.has(transformFn);
}

/** A property's transforms. Only while they are being copied can we see where a copy comes from. */
class TransformList extends Array<Transform> {
  override map<U>(copy: (item: Transform, index: number, list: Transform[]) => U): U[] {
    return super.map((item, index, list) => {
      const result = copy(item, index, list) as U & Transform;
      if (isAttachment(item) && result?.transformFn === item.transformFn && result.target !== item.target) {
        result[PARTIAL] ||= result.target.name.startsWith('Partial');
        cached(copies, result.target, () => []).push(result);
      }
      return result;
    });
  }
}

export function attachToProperty(target: Class, propertyName: string, value: unknown): void {
  assume('class-transformer', 'stores metadata', () => ownTransformsOf(target));
  const transformFn: Transform['transformFn'] = (params) => params.value;
  attached.set(transformFn, { value, origin: target, sequence: sequence++ });
  const lists = ownTransformsOf(target, true);
  const transform = { target, propertyName, transformFn, options: { toClassOnly: true } };
  lists.set(propertyName, TransformList.from([...(lists.get(propertyName) ?? []), transform]));
}

/** Returns a class's attachments in order, including inherited ones and those that a mapped type copied. */
export function attachmentsOf<T>(type: Class): Attachment<T>[] {
  const found = new Map<number, Attachment<T>>();
  for (const owner of lineageOf(type)) {
    const transforms: Transform[] = [...ownTransformsOf(owner).values(), copies.get(owner) ?? []].flat();
    for (const transform of transforms.filter(isAttachment)) {
      const { value, origin, sequence } = attached.get(transform.transformFn)!;
      const isCopyInPartial = owner !== origin && owner.name.startsWith('Partial');
      const isPartial = (transform[PARTIAL] || isCopyInPartial) && found.get(sequence)?.isPartial !== false;
      found.set(sequence, { value: value as T, origin, property: transform.propertyName, isPartial });
    }
  }
  return [...found].sort(([a], [b]) => a - b).map(([, attachment]) => attachment);
}

/** Only used for a warning. */
export function isMappedType(type: Class): boolean {
  return lineageOf(type).some((owner) => sourceOf(owner).includes('inheritPropertyInitializers'));
}
