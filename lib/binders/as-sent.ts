import type { Binder } from '../engine/binder.js';
import { CompositeBinder } from '../engine/composite-binder.js';
import type { ValueBinding } from '../engine/value-binding.js';
import { ValueContext } from '../engine/value-context.js';
import type { PlannedBinder } from '../engine/value-plan.js';

/** Whether a parameter binds the entire query. Like Nest's `@Query()`, it then gets `{}` for an empty one. */
export function isEntireQuery({ plan, location }: ValueBinding): boolean {
  return location.isUnnamed && plan.from?.names.join() === 'query' && !plan.required && !plan.makeDefault;
}

export const AS_SENT: PlannedBinder = {
  takes: 'anything',
  typeName: 'value',
  parts: [],
  takesNull: true,
  describe: () => ({}),
  read(binding: ValueBinding): unknown {
    if (binding.node?.isEmptyList()) return [];
    if (binding.node?.isBlank() === false) return new ValueContext(binding).raw();
    // With `validate`, a missing value stays missing, so that the rules are skipped.
    return isEntireQuery(binding) && !binding.plan.check ? {} : undefined;
  },
};

const PASS_THROUGH = new CompositeBinder(() => AS_SENT);

/**
 * Binds the raw value, within the limits: any JSON, or the strings, lists and objects that the keys describe. `T` is
 * not checked.
 *
 * @example
 * `@BindWith(asSent()) settings?: Record<string, unknown>`
 */
export function asSent<T = unknown>(): Binder<T> {
  return PASS_THROUGH as Binder<T>;
}
