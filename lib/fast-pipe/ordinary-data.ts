import { ValidationTypes } from 'class-validator';
import { type Class, isObject, lineageOf, type Properties } from '../core/values.js';
import { validatorMap } from '../internals/class-validator/rule-metadata.js';
import { cachedFor } from './class-cache.js';

/** Circular data ends here too. */
const MAX_DEPTH = 16;
/** Shared objects are visited each time, which could otherwise take exponential time. */
const MAX_OBJECTS = 1_000_000;

let objectsLeft = 0;

function isOrdinary(value: object, depth: number): boolean {
  if (depth > MAX_DEPTH || objectsLeft-- === 0) return false;
  if (Array.isArray(value)) {
    for (let at = 0; at < value.length; at++) {
      const item: unknown = value[at];
      if (item === undefined || (typeof item === 'object' && item && !isOrdinary(item, depth + 1))) {
        return false;
      }
    }
    return true;
  }
  if (ArrayBuffer.isView(value)) return false;
  for (const key in value) {
    // An inherited key may be a getter, which Nest would not call. V8 makes this form of the test free in such a loop.
    if (!Object.prototype.hasOwnProperty.call(value, key)) return false;
    if (key === '__proto__' || key === 'prototype' || key === 'constructor') return false;
    const member = (value as Properties)[key];
    if (typeof member === 'object' && member && !isOrdinary(member, depth + 1)) return false;
  }
  return true;
}

let remembered: unknown;

/**
 * Whether a value has no gaps in its arrays and no prototype keys, so that Nest's clean-up has nothing to do.
 * Nest runs two steps in a row on the same value. The first can `remember` the answer, and the second `recall` it.
 */
export function isOrdinaryData(value: unknown, memory: 'remember' | 'recall'): boolean {
  objectsLeft = MAX_OBJECTS;
  const isKnown = memory === 'recall' && value === remembered;
  const answer = isKnown || typeof value !== 'object' || value === null || isOrdinary(value, 0);
  remembered = answer && memory === 'remember' ? value : undefined;
  return answer;
}

const NOT_MODELS = [Map, Set, ArrayBuffer, DataView, Object.getPrototypeOf(Uint8Array) as Class];

/** The properties with `@ValidateNested`. It is `false` for bytes, a collection, or a class with a getter among them. */
function nestedPropertiesOf(type: Class): string[] | false {
  const owners = lineageOf(type);
  const names = owners
    .flatMap((owner) => validatorMap().get(owner) ?? [])
    .filter((rule) => rule.type === ValidationTypes.NESTED_VALIDATION)
    .map(({ propertyName }) => propertyName);
  const isModel = !owners.some((owner) => NOT_MODELS.includes(owner));
  return isModel && !names.some((name) => name in type.prototype) && names;
}

/** Whether an instance has no bytes in the place of a nested model, so that Nest's search for them would find none. */
export function hasNoNestedBytes(value: unknown, depth: number = 0): boolean {
  if (depth === 0) objectsLeft = MAX_OBJECTS;
  if (!isObject(value)) return true;
  if (depth > MAX_DEPTH || objectsLeft-- === 0) return false;
  if (Array.isArray(value)) return value.every((item) => hasNoNestedBytes(item, depth + 1));
  const type: unknown = value.constructor;
  const names =
    typeof type === 'function' && type.prototype && cachedFor(type as Class, 'nested', nestedPropertiesOf);
  if (!names) return false;
  for (const name of names) if (!hasNoNestedBytes(value[name], depth + 1)) return false;
  return true;
}
