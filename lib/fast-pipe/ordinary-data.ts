import type { Properties } from '../core/values.js';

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
      if (item === undefined || (typeof item === 'object' && item && !isOrdinary(item, depth + 1)))
        return false;
    }
    return true;
  }
  if (ArrayBuffer.isView(value)) return false;
  for (const key in value) {
    if (key === '__proto__' || key === 'prototype' || key === 'constructor') return false;
    const member = (value as Properties)[key];
    if (typeof member === 'object' && member && !isOrdinary(member, depth + 1)) return false;
  }
  return true;
}

/** Whether a value has no gaps in its arrays and no prototype keys, so that Nest's clean-up would not change it. */
export function isOrdinaryData(value: unknown): boolean {
  objectsLeft = MAX_OBJECTS;
  return typeof value !== 'object' || value === null || isOrdinary(value, 0);
}
