import { andThen, type MaybePromise } from '../core/maybe-async.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { ValuePlan } from '../engine/value-plan.js';
import { DataNode } from '../sources/nodes/data-node.js';
import { objectSource } from '../sources/source.js';
import { reportMissing } from './required.js';

/** Converts text that has passed its rules. The app's code may have changed it, so the request is not read again. */
export function convertChecked(text: unknown, plan: ValuePlan, binding: ValueBinding): MaybePromise<unknown> {
  const { key, sourceName } = binding.location;
  const node = new DataNode(
    objectSource(sourceName),
    undefined,
    key,
    'name',
    text instanceof Set ? [...text] : text,
  );
  const part = binding.sibling(plan, node);
  // Validation is under way, so there is nothing left to defer it to.
  part.deferred = undefined;
  return andThen(binding.readPart(part), (value) => {
    if (value === undefined && !part.failed) reportMissing(part, binding.plan.required ?? {});
    binding.failed ||= part.failed;
    return value;
  });
}
