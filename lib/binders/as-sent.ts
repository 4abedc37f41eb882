import type { ValueBinding } from '../engine/value-binding.js';
import { ValueContext } from '../engine/value-context.js';
import type { PlannedBinder } from '../engine/value-plan.js';

/** Passes a value through, within the limits. */
export const AS_SENT: PlannedBinder = {
  takes: 'anything',
  typeName: 'value',
  parts: [],
  read: (binding: ValueBinding) =>
    binding.node?.isBlank() === false ? new ValueContext(binding).raw() : undefined,
  describe: () => ({}),
};
