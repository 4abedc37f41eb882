import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder } from '../engine/value-plan.js';
import { keptBytesOf } from '../sources/bodies/body-state.js';

/** Binds a parameter that is declared as `Buffer` to the bytes that the app's own parser has kept. */
export const BODY_BYTES: PlannedBinder = {
  takes: 'value',
  typeName: 'body',
  parts: [],
  gives: Buffer,
  describe: () => ({ type: 'string', format: 'binary' }),
  read: ({ requestBinding }: ValueBinding) => keptBytesOf(requestBinding.request),
};
