import type { Limits } from '../../core/limits.js';
import { isRecord, type Properties, setClientKey } from '../../core/values.js';
import { ShapeTest } from './shape-test.js';
import { Shape } from './shapes.js';

/** Returns `input` without the keys that its schema does not declare, or `input` itself if it has none. */
export function withoutUndeclaredKeys(root: Shape, input: unknown, limits: Limits): unknown {
  const test = new ShapeTest(limits);

  function prune(shape: Shape, value: unknown): unknown {
    if (shape.takesAnything || !(Array.isArray(value) || isRecord(value))) return value;
    const forms = test.candidates(shape, value);
    if (forms.length === 0) return value;
    if (Array.isArray(value)) {
      const items = value.map((item, at) => prune(Shape.at(forms, at)!, item));
      return items.every((item, at) => Object.is(item, value[at])) ? value : items;
    }
    let result = value;
    for (const key of Object.keys(value)) {
      const inner = Shape.at(forms, key);
      const pruned = inner && prune(inner, value[key]);
      if (inner && Object.is(pruned, value[key])) continue;
      if (result === value) result = { ...value };
      if (inner) result[key] = pruned;
      else delete result[key];
    }
    return result;
  }

  return prune(root, input);
}

/**
 * Cuts off the lists and records of `input` once more than `maxErrors` values are certain to be refused, so that
 * the schema does not build an issue for each of the rest. Returns `input` itself if nothing had to be cut.
 */
export function withoutErrorFlood(root: Shape, input: unknown, limits: Limits): unknown {
  const test = new ShapeTest(limits);
  let faults = 0;
  let hasCut = false;

  function cut(shape: Shape | undefined, value: unknown): unknown {
    if (shape && test.fits(shape, value)) return value;
    const faultsBefore = faults;
    const forms = shape && (Array.isArray(value) || isRecord(value)) ? test.candidates(shape, value) : [];
    // A value keeps at least one of its faults, so that it is still refused.
    const hasEnough = (): boolean => faults > limits.maxErrors && faults > faultsBefore;
    let result = value;

    if (forms.length > 0 && Array.isArray(value)) {
      const items: unknown[] = (result = []);
      const minItems = Math.max(...forms.map(({ node }) => Number(node.minItems ?? 0)));
      for (const [at, item] of value.entries()) {
        if (hasEnough() && at >= minItems) break;
        items.push(cut(Shape.at(forms, at), item));
      }
      hasCut ||= items.length < value.length;
    } else if (forms.length > 0) {
      const entries: Properties = (result = {});
      for (const [key, entry] of Object.entries(value as Properties)) {
        const inner = Shape.at(forms, key);
        const isIgnored = !inner && !forms.every(({ isStrict }) => isStrict);
        if (hasEnough() && !forms.some(({ members }) => members.has(key))) hasCut = true;
        else setClientKey(entries, key, isIgnored ? entry : cut(inner, entry));
      }
    }
    if (faults === faultsBefore) faults++;
    return result;
  }

  const shortened = cut(root, input);
  return hasCut ? shortened : input;
}
