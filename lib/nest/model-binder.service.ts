import { isPromise } from '../core/maybe-async.js';
import { asRequest } from '../core/request.js';
import type { Class } from '../core/values.js';
import type { BinderLike, BindOptions, Bound } from '../engine/binder.js';
import { Drafts } from '../engine/drafts.js';
import { checkUnknownKeys } from '../engine/keys/unknown-keys.js';
import { FAILED } from '../engine/request-binding.js';
import type { ModelState } from '../errors/model-state.js';
import { type DeclaredValue, mistake, UNDEFINED_BINDER } from '../planning/declarations/declared-value.js';
import { mergeDeclarations } from '../planning/declarations/merge-declarations.js';
import type { RequestPlan } from '../planning/handlers/request-plan.js';
import { declaredParameter, planParameter, planRequest } from '../planning/handlers/request-plan.js';
import type { ParamBindingOptions } from '../planning/settings/options.js';
import { toSettings } from '../planning/settings/settings.js';
import { PlanCache } from '../planning/values/plan-cache.js';
import { NO_CONTAINER } from './wiring/injectors.js';
import { PlanRunner } from './wiring/plan-runner.js';

/** The result of `ModelBinder.bind`. */
export interface BindingResult<T> {
  /** Only use this if `modelState.isValid` is true. */
  value: T | undefined;
  modelState: ModelState;
}

function declaredValueOf(where: string, type: unknown, options: BindOptions): DeclaredValue {
  const target = { type, owner: undefined, property: undefined, index: undefined };
  return declaredParameter(mergeDeclarations([options], where), target, where);
}

/**
 * Binds values in guards, interceptors, filters and services. Plans are cached by binder and options, so create a
 * binder such as `list(int())` once and reuse it.
 *
 * @example
 * const { value, modelState } = await binder.bind(request, int(), { name: 'venueId' });
 */
export class ModelBinder {
  private readonly runner: PlanRunner;
  private readonly bindPlans: PlanCache<RequestPlan>;
  private readonly updatePlans: PlanCache<RequestPlan>;

  /** Creates a binder with no app, for unit tests. It accepts plain `{ url, headers, params, body }` requests. */
  constructor(options?: ParamBindingOptions);
  /** @internal */
  constructor(runner: PlanRunner);
  constructor(given?: ParamBindingOptions | PlanRunner) {
    this.runner = given instanceof PlanRunner ? given : new PlanRunner(toSettings(given), NO_CONTAINER);
    const { planner, settings } = this.runner;
    // In an app, the other keys may belong to the handler's parameters, so they are not rejected here.
    const isInApp = given === this.runner;
    const extras = {
      rejectsUnknownKeys: settings.unknownKeys === 'reject' && !isInApp,
      mayReadOtherKeys: isInApp,
    };

    this.bindPlans = new PlanCache((binder: BinderLike, options) =>
      planner.planAndReport(() => {
        const declared = declaredValueOf('ModelBinder.bind()', undefined, { ...options, binder });
        return planRequest(planner, [planParameter(planner, declared)], extras);
      }),
    );
    this.updatePlans = new PlanCache((type: Class, options) =>
      planner.planAndReport(() => {
        const { from = 'body' } = options;
        const declared = declaredValueOf('ModelBinder.update()', type, { ...options, from });
        const model = planner.models.plan(type, declared, true);
        return planRequest(planner, [planParameter(planner, declared, model)], extras);
      }),
    );
  }

  /** Binds one value as a parameter with these options would be bound. Bad input is in `modelState`, not thrown. */
  async bind<B extends BinderLike>(
    request: object,
    binder: B,
    options?: BindOptions,
  ): Promise<BindingResult<Bound<B>>> {
    if (!binder) mistake({ where: 'ModelBinder.bind()' }, UNDEFINED_BINDER);
    const { runner } = this;
    const plan = this.bindPlans.get(binder, options);
    const requestBinding = runner.start(plan, asRequest(request));
    const values = runner.bind(requestBinding);
    let value = (isPromise(values) ? await values : values)[0];
    checkUnknownKeys(requestBinding);

    const parameter = plan.bound[0];
    if (value === FAILED) value = undefined;
    else if (parameter.pipes.length > 0 && requestBinding.state.isValid) {
      value = await runner.applyPipes(parameter, value, request);
    }
    return { value: value as Bound<B> | undefined, modelState: requestBinding.state };
  }

  /**
   * Binds the body, or `options.from`, onto `instance` by its class. Nested models are merged, lists are replaced,
   * and a blank field becomes `null`. Nothing changes unless all is valid.
   */
  async update(request: object, instance: object, options?: BindOptions): Promise<ModelState> {
    const { runner } = this;
    const plan = this.updatePlans.get(instance.constructor ?? Object, options);
    const requestBinding = runner.start(plan, asRequest(request));
    requestBinding.drafts = new Drafts();
    await runner.bind(requestBinding, instance);
    checkUnknownKeys(requestBinding);
    if (requestBinding.state.isValid) requestBinding.drafts.commit();
    return requestBinding.state;
  }
}
