import type { Binder } from '../engine/binder.js';
import { CompositeBinder } from '../engine/composite-binder.js';
import type { ValueBinding } from '../engine/value-binding.js';
import { ValueContext } from '../engine/value-context.js';
import type { PlannedBinder, Schema } from '../engine/value-plan.js';

/** Whether it is all of the query, which is an object even when it is empty, as for Nest's `@Query()`. */
export function isWholeQuery({ plan, location }: ValueBinding): boolean {
  return location.isBare && plan.from?.names.join() === 'query' && !plan.required && !plan.makeDefault;
}

class AsSentBinder implements PlannedBinder {
  readonly takes = 'anything';
  readonly typeName = 'value';
  readonly parts = [];
  readonly takesNull = true;

  read(binding: ValueBinding): unknown {
    if (binding.node?.isEmptyList()) return [];
    if (binding.node?.isBlank() === false) return new ValueContext(binding).raw();
    // What `validate` is given stays absent, so that its rules are skipped.
    return isWholeQuery(binding) && !binding.plan.check ? {} : undefined;
  }

  describe(): Schema {
    return {};
  }
}

export const AS_SENT: PlannedBinder = new AsSentBinder();

const PASS_THROUGH = new CompositeBinder(() => AS_SENT);

/**
 * The value as it came, within the limits: any JSON, or text, lists and objects from keys. Nothing checks `T`.
 *
 * @example
 * `@BindWith(asSent()) settings?: Record<string, unknown>`
 */
export function asSent<T = unknown>(): Binder<T> {
  return PASS_THROUGH as Binder<T>;
}
