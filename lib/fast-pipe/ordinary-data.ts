import { ValidationTypes } from 'class-validator';
import { cached, type Class, lineageOf, type Properties } from '../core/values.js';
import { validatorMap } from '../internals/class-validator/rule-metadata.js';

/** Circular data ends here too. */
const MAX_DEPTH = 16;
/** Shared objects are visited each time, which could otherwise take exponential time. */
const MAX_OBJECTS = 1_000_000;

let objectsLeft = 0;

const ordinaryClasses = new WeakMap<object, boolean>();
const UNORDINARY = [Map, Set, ArrayBuffer, DataView, Object.getPrototypeOf(Uint8Array) as Class];

/** Nest looks inside collections and for bytes, and calls the getter of a property that has `@ValidateNested`. */
function looksOrdinary(type: Class): boolean {
  const owners = lineageOf(type);
  const nested = owners
    .flatMap((owner) => validatorMap().get(owner) ?? [])
    .filter((rule) => rule.type === ValidationTypes.NESTED_VALIDATION);
  return (
    !owners.some((owner) => UNORDINARY.includes(owner)) &&
    !nested.some(({ propertyName }) => propertyName in type.prototype)
  );
}

function isOrdinaryClass(type: unknown): boolean {
  if (typeof type !== 'function' || !type.prototype) return false;
  return ordinaryClasses.get(type) ?? cached(ordinaryClasses, type, () => looksOrdinary(type as Class));
}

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
  const type: unknown = value.constructor;
  if (type !== Object && type !== undefined && !isOrdinaryClass(type)) return false;
  for (const key in value) {
    if (key === '__proto__' || key === 'prototype' || key === 'constructor') return false;
    const member = (value as Properties)[key];
    if (typeof member === 'object' && member && !isOrdinary(member, depth + 1)) return false;
  }
  return true;
}

let remembered: unknown;

/**
 * Whether a value has no gaps in its arrays, no prototype keys and no bytes, so that Nest's clean-up has nothing to do.
 * Nest runs two steps in a row on the same value. The first can `remember` the answer, and the second `recall` it.
 */
export function isOrdinaryData(value: unknown, memory: 'remember' | 'recall'): boolean {
  objectsLeft = MAX_OBJECTS;
  const isKnown = memory === 'recall' && value === remembered;
  const answer = isKnown || typeof value !== 'object' || value === null || isOrdinary(value, 0);
  remembered = answer && memory === 'remember' ? value : undefined;
  return answer;
}
