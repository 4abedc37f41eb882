import type { ExecutionContext } from '@nestjs/common';
import { andThen, mapAll, type MaybePromise } from '../../core/maybe-async.js';
import type { BindingRequest } from '../../core/request.js';
import { CONSUMES } from '../../decorators/handler-metadata.js';
import type { Provided } from '../../engine/provided.js';
import { FAILED, NOT_BOUND, RequestBinding } from '../../engine/request-binding.js';
import { ValueBinding } from '../../engine/value-binding.js';
import { type Injector, instanceFor } from '../../planning/declarations/declared-value.js';
import type { Parameter, RequestPlan } from '../../planning/handlers/request-plan.js';
import type { Settings } from '../../planning/settings/settings.js';
import { Planner } from '../../planning/values/planner.js';
import { ReadLog } from '../../sources/nodes/read-log.js';
import type { ValueSource } from '../../sources/source-settings.js';

/** The guard of `@Consumes` leaves its types on the request. */
export type MarkedRequest = { [CONSUMES]?: readonly string[] };

function resolveParameter(
  requestBinding: RequestBinding,
  parameter: Parameter,
  existing: object | undefined,
): MaybePromise<unknown> {
  const { plan, position, compiled } = parameter;
  const value = compiled ? compiled.bind(requestBinding) : NOT_BOUND;
  if (value !== NOT_BOUND) return value;
  const binding = new ValueBinding(requestBinding, plan, undefined, position);
  binding.existing = existing;
  return andThen(binding.resolve(), (bound) => (binding.failed ? FAILED : bound));
}

/** Runs request plans with one set of module options. It knows nothing about handlers, so it works without an app. */
export class PlanRunner {
  /** Plans the values that are bound outside a controller. */
  readonly planner: Planner;
  private readonly customSources: readonly [string, Provided<ValueSource>][];

  constructor(
    readonly settings: Settings,
    injector: Injector,
  ) {
    this.planner = new Planner(settings, injector);
    this.customSources = Object.entries(settings.customSources).map(([name, source]) => [
      name,
      instanceFor(source, injector, `ParamBindingModule option "customSources"`),
    ]);
  }

  start(plan: RequestPlan, request: BindingRequest, context?: ExecutionContext): RequestBinding<RequestPlan> {
    // `ModelBinder` has no handler, so it gets the route's `@Consumes` from the request.
    const consumes = context ? undefined : (request as MarkedRequest)[CONSUMES];
    const own = consumes ? { ...plan, consumes } : plan;
    const requestBinding = new RequestBinding(request, own, this.settings, context);
    if (plan.tracksKeys) requestBinding.keyUsage = { reads: new ReadLog(), opened: [], lastChecks: [] };
    return requestBinding;
  }

  /** Returns each parameter's value, or `FAILED`. If `existing` is given, the first parameter is bound onto it. */
  bind(requestBinding: RequestBinding<RequestPlan>, existing?: object): MaybePromise<unknown[]> {
    const { bound } = requestBinding.plan;
    const isAlone = bound.length === 1 && this.customSources.length === 0 && !requestBinding.plan.uploads;
    const alone = isAlone && bound[0].compiled ? bound[0].compiled.bindAlone(requestBinding) : NOT_BOUND;
    if (alone !== NOT_BOUND) return alone instanceof Promise ? alone.then((own) => [own]) : [alone];
    return andThen(this.open(requestBinding), () =>
      mapAll(bound, (parameter) => resolveParameter(requestBinding, parameter, existing)),
    );
  }

  /** Runs a parameter's pipes. We cannot leave that to Nest, which would also run them for a parameter that failed. */
  applyPipes({ pipes, plan }: Parameter, bound: unknown, request: object): MaybePromise<unknown> {
    const metadata = { type: 'custom', metatype: plan.target.type as never, data: plan.names?.name } as const;
    return pipes.reduce<MaybePromise<unknown>>(
      (earlier, pipe) =>
        andThen(earlier, (value) =>
          andThen(pipe.get(request), (instance) => instance.transform(value, metadata)),
        ),
      bound,
    );
  }

  /** Loads the body and the custom sources first, because binding itself reads its sources synchronously. */
  private open({
    plan,
    sources,
    request,
    executionContext,
  }: RequestBinding<RequestPlan>): MaybePromise<unknown> {
    const upload = plan.uploads && sources.loadUpload(executionContext!.getArgByIndex(1));
    const body = plan.readsBody ? andThen(upload, () => sources.loadBody()) : upload;
    if (this.customSources.length === 0) return body;
    const needed = this.customSources.filter(([name]) => plan.sources.has(name));
    const instances = andThen(body, () => mapAll(needed, ([, source]) => source.get(request)));
    return andThen(
      instances,
      (all) => (sources.custom = new Map(needed.map(([name], at) => [name, all[at]]))),
    );
  }
}
