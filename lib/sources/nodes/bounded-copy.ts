import type { Limits } from '../../core/limits.js';
import { isPlainObject, type Properties, setClientKey } from '../../core/values.js';
import { overLimit, type Refusal } from '../../errors/refusal.js';

/** Copies JSON and applies the limits, so that the copy is safe to give to recursive code. */
export function boundedCopy(
  value: unknown,
  depth: number,
  limits: Limits,
  onFlaw?: (flaw: Refusal) => void,
): unknown {
  if (!isPlainObject(value) && !Array.isArray(value)) return value;
  const keys = Object.keys(value);
  const maxDepth = limits.maxDepthAsSent;
  if (depth >= maxDepth || keys.length > limits.maxItems) {
    onFlaw?.(overLimit(depth >= maxDepth ? 'maxDepth' : 'maxItems', { ...limits, maxDepth }));
    return undefined;
  }
  if (Array.isArray(value)) return value.map((item) => boundedCopy(item, depth + 1, limits, onFlaw));
  const copy: Properties = {};
  for (const key of keys) setClientKey(copy, key, boundedCopy(value[key], depth + 1, limits, onFlaw));
  return copy;
}
