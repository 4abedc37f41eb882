import { DeclarationError } from '../declaration-error.js';
import type { BinderLike, BindOptions, Bound } from '../engine/binder.js';
import { Drafts } from '../engine/drafts.js';
import { FAILED } from '../engine/request-binding.js';
import type { ModelState } from '../errors/model-state.js';
import { isPromise } from '../maybe-async.js';
import type { DeclaredValue } from '../planning/declared-value.js';
import { stack } from '../planning/merge-declarations.js';
import type { ParamBindingOptions } from '../planning/options.js';
import { PlanCache } from '../planning/plan-cache.js';
import { declaredParameter, planParameter, planRequest, type RequestPlan } from '../planning/request-plan.js';
import { toSettings } from '../planning/settings.js';
import { asRequest } from '../request.js';
import type { Class } from '../values.js';
import { NO_CONTAINER } from './injectors.js';
import { RequestBinder } from './request-binder.js';

/** What `ModelBinder.bind` gives. */
export interface BindingResult<T> {
  /** Only to be trusted if `modelState.isValid`. */
  value: T | undefined;
  modelState: ModelState;
}

function declaredValueOf(where: string, type: unknown, options: BindOptions): DeclaredValue {
  return declaredParameter(
    stack([options], where),
    { type, owner: undefined, property: undefined, index: undefined },
    where,
  );
}

/**
 * Binds outside a handler's parameters: in guards, interceptors, filters and services. Plans are cached by
 * binder and options, so make a composed binder such as `list(int())` once and keep it.
 *
 * @example
 * const { value, modelState } = await binder.bind(request, int(), { name: 'venueId' });
 */
export class ModelBinder {
  private readonly requestBinder: RequestBinder;
  private readonly bindPlans: PlanCache<RequestPlan>;
  private readonly updatePlans: PlanCache<RequestPlan>;

  /** For unit tests: a binder with no app, which takes plain `{ url, headers, params, body }` requests. */
  constructor(options?: ParamBindingOptions);
  /** @internal */
  constructor(requestBinder: RequestBinder);
  constructor(given?: ParamBindingOptions | RequestBinder) {
    this.requestBinder =
      given instanceof RequestBinder ? given : new RequestBinder(toSettings(given), NO_CONTAINER);
    const { planner, settings } = this.requestBinder;
    // In an app, other keys may belong to the handler's parameters, so only those can tell an unknown one.
    const extras = { rejectsUnknownKeys: settings.unknownKeys === 'reject' && given !== this.requestBinder };

    this.bindPlans = new PlanCache((binder: BinderLike, options) =>
      planner.alone(() => {
        const declared = declaredValueOf('ModelBinder.bind()', undefined, { ...options, binder });
        return planRequest(planner, [planParameter(planner, declared)], extras);
      }),
    );
    this.updatePlans = new PlanCache((type: Class, options) =>
      planner.alone(() => {
        const declared = declaredValueOf('ModelBinder.update()', type, {
          ...options,
          from: options.from ?? 'body',
        });
        return planRequest(
          planner,
          [planParameter(planner, declared, planner.models.plan(type, declared, true))],
          extras,
        );
      }),
    );
  }

  /** Binds one value as a parameter with these options would be bound. Bad input is in `modelState`, not thrown. */
  async bind<B extends BinderLike>(
    request: object,
    binder: B,
    options?: BindOptions,
  ): Promise<BindingResult<Bound<B>>> {
    if (!binder) {
      throw new DeclarationError(
        'ModelBinder.bind()',
        'its binder is undefined. Check for a circular import',
      );
    }
    const { requestBinder } = this;
    const plan = this.bindPlans.get(binder, options);
    const requestBinding = requestBinder.start(plan, asRequest(request));
    const values = requestBinder.bind(requestBinding);
    let value = (isPromise(values) ? await values : values)[0];
    requestBinder.checkUnknownKeys(requestBinding);

    const parameter = plan.bound[0];
    if (value === FAILED) value = undefined;
    else if (parameter.pipes.length > 0 && requestBinding.state.isValid) {
      value = await requestBinder.applyPipes(parameter, value, request);
    }
    return { value: value as Bound<B> | undefined, modelState: requestBinding.state };
  }

  /**
   * Binds the body, or `options.from`, onto `instance` by its class. Nested models are merged, lists are replaced,
   * and a blank field becomes `null`. Nothing changes unless all is valid.
   */
  async update(request: object, instance: object, options?: BindOptions): Promise<ModelState> {
    const { requestBinder } = this;
    const plan = this.updatePlans.get(instance.constructor ?? Object, options);
    const requestBinding = requestBinder.start(plan, asRequest(request));
    requestBinding.drafts = new Drafts();
    await requestBinder.bind(requestBinding, instance);
    requestBinder.checkUnknownKeys(requestBinding);
    if (requestBinding.state.isValid) requestBinding.drafts.commit();
    return requestBinding.state;
  }
}
