import { AS_SENT } from '../binders/as-sent.js';
import { ScalarBinder } from '../binders/scalars/scalar.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder } from '../engine/value-plan.js';

/*
 * When a value does not convert, the schema still runs, so that the client hears of its other errors too. It gets
 * something in that value's place that it refuses. It then applies no default there and does not refine what holds
 * the value, and its issue tells us whether the app wrote a message for the case.
 */

/** No library takes this for a number, a date or anything else, and a message can print it. */
export const UNCONVERTED: unknown = NaN;

/** `z.coerce` makes a boolean or a string out of anything. */
export function refusesStandIn(binder: PlannedBinder): boolean {
  return binder instanceof ScalarBinder && !binder.form.coercesAnything;
}

/** What the schema gets in place of a value that has failed. */
export function standInFor(binding: ValueBinding): unknown {
  const { node, plan } = binding;
  const { binder } = plan;
  // Such a value may go straight to the app's code.
  if (binder === AS_SENT) return undefined;
  if (!(binder instanceof ScalarBinder) || binder.form.refusesNull || !node) return UNCONVERTED;
  // The text itself makes for a better message, if it was refused for what it says.
  const [text, other] = node.values();
  const isMistyped = typeof text === 'string' && other === undefined && !node.hasKeys();
  return isMistyped && !binder.accepts(node, binding) ? text : UNCONVERTED;
}
