import { isPlainObject, type Properties } from '../../core/values.js';
import type { BindOptions } from '../../engine/binder.js';

/** Options that contain a new function on each call never match an earlier plan, so the cache needs a limit. */
const MAX_VARIANTS = 32;

function sameOption(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, at) => item === b[at]);
  }
  return isPlainObject(a) && isPlainObject(b) && sameOptions(a, b);
}

function sameOptions(a: Properties, b: Properties): boolean {
  for (const key in a) if (!sameOption(a[key], b[key])) return false;
  for (const key in b) if (a[key] === undefined && b[key] !== undefined) return false;
  return true;
}

function snapshot(options: BindOptions): BindOptions {
  return Object.fromEntries(
    Object.entries(options).map(([key, value]) => [key, Array.isArray(value) ? [...value] : value]),
  );
}

const NO_OPTIONS: BindOptions = {};

/** Caches plans that are made during requests, by binder and by equal options. */
export class PlanCache<Plan> {
  private readonly plans = new WeakMap<object, { options: BindOptions; plan: Plan }[]>();

  constructor(private readonly create: (binder: never, options: BindOptions) => Plan) {}

  get(binder: object, options: BindOptions = NO_OPTIONS): Plan {
    const variants = this.plans.get(binder) ?? [];
    for (const variant of variants) {
      if (variant.options === options || sameOptions(variant.options as Properties, options as Properties)) {
        return variant.plan;
      }
    }
    const own = options === NO_OPTIONS ? options : snapshot(options);
    const plan = this.create(binder as never, own);
    this.plans.set(binder, [{ options: own, plan }, ...variants.slice(0, MAX_VARIANTS - 1)]);
    return plan;
  }
}
