import type { BinderLike, BindOptions, Bound } from '../binders/binder.js';
import { Drafts } from '../binders/drafts.js';
import { DeclarationError } from '../declaration-error.js';
import type { ModelState } from '../errors/model-state.js';
import { isPromise } from '../maybe-async.js';
import { stack } from '../planning/merge-declarations.js';
import type { ParamBindingOptions } from '../planning/options.js';
import { PlanCache } from '../planning/plan-cache.js';
import { parameterSite, planParameter, planRequest, type RequestPlan } from '../planning/request-plan.js';
import { toSettings } from '../planning/settings.js';
import type { Site } from '../planning/site.js';
import { asRequest } from '../request.js';
import type { Class } from '../values.js';
import { Engine, FAILED } from './engine.js';
import { NO_CONTAINER } from './injectors.js';

/** What `ModelBinder.bind` gives. */
export interface BindingResult<T> {
  /** Only to be trusted if `modelState.isValid`. */
  value: T | undefined;
  modelState: ModelState;
}

function siteOf(where: string, type: unknown, options: BindOptions): Site {
  return parameterSite(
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
  private readonly engine: Engine;
  private readonly bindPlans: PlanCache<RequestPlan>;
  private readonly updatePlans: PlanCache<RequestPlan>;

  /** For unit tests: a binder with no app, which takes plain `{ url, headers, params, body }` requests. */
  constructor(options?: ParamBindingOptions);
  /** @internal */
  constructor(engine: Engine);
  constructor(given?: ParamBindingOptions | Engine) {
    this.engine = given instanceof Engine ? given : new Engine(toSettings(given), NO_CONTAINER);
    const { planner, settings } = this.engine;
    // In an app, other keys may belong to the handler's parameters, so only those can tell an unknown one.
    const extras = { rejectsUnknownKeys: settings.rejectsUnknownKeys && given !== this.engine };

    this.bindPlans = new PlanCache((binder: BinderLike, options) => {
      const site = siteOf('ModelBinder.bind()', undefined, { ...options, binder });
      return planRequest(planner, [planParameter(planner, site)], extras);
    });
    this.updatePlans = new PlanCache((type: Class, options) => {
      const site = siteOf('ModelBinder.update()', type, { ...options, from: options.from ?? 'body' });
      return planRequest(
        planner,
        [planParameter(planner, site, planner.models.plan(type, site, true))],
        extras,
      );
    });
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
    const { engine } = this;
    const plan = this.bindPlans.get(binder, options);
    const run = engine.start(plan, asRequest(request));
    const values = engine.bind(run, plan);
    let value = (isPromise(values) ? await values : values)[0];
    engine.audit(run);

    const parameter = plan.bound[0];
    if (value === FAILED) value = undefined;
    else if (parameter.pipes.length > 0 && run.state.isValid) {
      value = await engine.applyPipes(parameter, value, request);
    }
    return { value: value as Bound<B> | undefined, modelState: run.state };
  }

  /**
   * Binds the body, or `options.from`, onto `instance` by its class. Nested models are merged, lists are replaced,
   * and a blank field becomes `null`. Nothing changes unless all is valid.
   */
  async update(request: object, instance: object, options?: BindOptions): Promise<ModelState> {
    const { engine } = this;
    const plan = this.updatePlans.get(instance.constructor ?? Object, options);
    const run = engine.start(plan, asRequest(request));
    run.drafts = new Drafts();
    await engine.bind(run, plan, instance);
    engine.audit(run);
    if (run.state.isValid) run.drafts.commit();
    return run.state;
  }
}
