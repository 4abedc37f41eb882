import type { ValuePlan } from '../value-plan.js';

const OWN_NAMESPACE = ['header', 'cookie', 'session', 'user', 'file'];

/** Whether one key could reach both plans. */
export function shareSources(a: ValuePlan, b: ValuePlan): boolean {
  const [left, right] = [a.from?.names, b.from?.names];
  if (left && right) return left.some((name) => right.includes(name));
  return !(left ?? right)?.every((name) => OWN_NAMESPACE.includes(name));
}

/** Makes sure that a key which is exactly one plan's name does not also match another, loosely or as a nested key. */
export function keepNamesApart(plans: readonly ValuePlan[]): void {
  for (const plan of plans) {
    // A model, a dictionary or a custom binder called `a` may need `a.b` too.
    const hasNoKeys = ['value', 'items', 'operators'].includes(plan.binder.takes);
    for (const other of plans) {
      if (!other.names || !shareSources(plan, other)) continue;
      if (other !== plan) plan.names?.keepApartFrom(other.names);
      if (hasNoKeys) plan.names?.cedeTo(other.names);
    }
  }
}
