import type { BinderLike, BindOptions } from '../../engine/binder.js';
import type { ContextPlanner, ValuePlan } from '../../engine/value-plan.js';
import { type DeclaredValue, mistake } from '../declarations/declared-value.js';
import { mergeDeclarations } from '../declarations/merge-declarations.js';
import { PlanCache } from './plan-cache.js';
import type { ValuePlanner } from './value-planner.js';

/** Plans what a custom binder binds through its context, on first use. */
export class LazyPlanner implements ContextPlanner {
  private parts: PlanCache<ValuePlan> | undefined;
  private fallback: ValuePlan | undefined;

  constructor(
    private readonly planner: ValuePlanner,
    private readonly declared: DeclaredValue,
  ) {}

  plan(binder: BinderLike, options: BindOptions | undefined): ValuePlan {
    if (!binder) mistake(this.declared, 'context.bind() was given no binder. Check for a circular import');
    this.parts ??= new PlanCache((part: BinderLike, own) =>
      this.part({ ...mergeDeclarations([own], this.declared.where), binder: part }),
    );
    return this.parts.get(binder, options);
  }

  planDefault(): ValuePlan {
    return (this.fallback ??= this.part({}));
  }

  private part(own: BindOptions): ValuePlan {
    const { declared } = this;
    const { name, aliases, message, label, from, groups, unknownKeys, include, exclude, flatten } =
      declared.options;
    const mayBeModel = own.binder === undefined || typeof own.binder === 'function';
    const ofThisKey = { name, aliases, message, label, ...(mayBeModel && { include, exclude, flatten }) };
    const inherited = own.name ? { from, groups, unknownKeys } : { from, groups, unknownKeys, ...ofThisKey };
    const role = own.name && declared.role === 'item' ? 'property' : declared.role;
    const ofOtherBinder = own.binder === undefined ? {} : { passesThrough: undefined, isInPatch: false };
    const options = { ...inherited, ...own };
    return this.planner.planAndReport(() =>
      this.planner.checkedPlan({ ...declared, ...ofOtherBinder, role, options, convertedBy: undefined }),
    );
  }
}
