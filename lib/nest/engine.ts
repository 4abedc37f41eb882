import type { ExecutionContext } from '@nestjs/common';
import { Field } from '../binders/field.js';
import { Run } from '../binders/run.js';
import type { Provided } from '../binders/slot.js';
import { rejectUnknownKeys } from '../binders/unknown-keys.js';
import { andThen, isPromise, mapAll, type MaybePromise } from '../maybe-async.js';
import type { StockParameter } from '../planning/handler-plan.js';
import { Planner } from '../planning/planner.js';
import type { Parameter, RequestPlan } from '../planning/request-plan.js';
import type { Settings } from '../planning/settings.js';
import { instanceFor, type Injector } from '../planning/site.js';
import type { BindingRequest } from '../request.js';
import { ReadLog } from '../sources/read-log.js';
import type { ValueSource } from '../sources/source-settings.js';
import { consumedBy } from './consumes.decorator.js';
import { markStockReads } from './stock-parameters.js';

/** What `bind` gives for a parameter that has no usable value. */
export const FAILED: unique symbol = Symbol('failed');

function resolveParameter(
  run: Run,
  { slot, position }: Parameter,
  existing: object | undefined,
): MaybePromise<unknown> {
  const field = new Field(run, slot, undefined, position);
  field.existing = existing;
  const value = field.resolve();
  return isPromise(value)
    ? value.then((bound) => (field.failed ? FAILED : bound))
    : field.failed
      ? FAILED
      : value;
}

function resolveAll(run: Run, { bound }: RequestPlan, existing: object | undefined): MaybePromise<unknown[]> {
  return mapAll(bound, (parameter) => resolveParameter(run, parameter, existing));
}

/** Runs plans under one set of options. It knows nothing of handlers, so it also works with no app. */
export class Engine {
  /** For what is bound outside a controller. */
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

  start(plan: RequestPlan, request: BindingRequest, context?: ExecutionContext): Run {
    // With no handler to ask, as under `ModelBinder`, the route's `@Consumes` is known from its guard.
    const consumes = context ? undefined : consumedBy(request);
    const run = new Run(request, plan, this.settings, context, consumes && { ...plan, consumes });
    if (plan.rejectsUnknownKeys) run.audit = { reads: new ReadLog(), opened: [] };
    return run;
  }

  /** The value of each of the plan's parameters, or `FAILED`. The first is bound onto `existing` if given. */
  bind(run: Run, plan: RequestPlan, existing?: object): MaybePromise<unknown[]> {
    const opening = this.open(run, plan);
    if (isPromise(opening)) return opening.then(() => resolveAll(run, plan, existing));
    return resolveAll(run, plan, existing);
  }

  /** To be called once all is bound. */
  audit(run: Run, stock: readonly StockParameter[] = []): void {
    if (!run.audit) return;
    markStockReads(run, run.audit, stock);
    rejectUnknownKeys(
      run,
      run.audit,
      stock.flatMap(({ name }) => name ?? []),
    );
  }

  /** A parameter's own pipes. Nest cannot run them, as it would not skip a parameter that failed. */
  applyPipes({ pipes, slot }: Parameter, bound: unknown, request: object): MaybePromise<unknown> {
    const metadata = { type: 'custom', metatype: slot.target.type as never, data: slot.names?.name } as const;
    return pipes.reduce<MaybePromise<unknown>>(
      (earlier, pipe) =>
        andThen(earlier, (value) =>
          andThen(pipe.get(request), (instance) => instance.transform(value, metadata)),
        ),
      bound,
    );
  }

  /** Gets the sources ready that cannot be opened in the middle of binding, which is synchronous. */
  private open(run: Run, plan: RequestPlan): MaybePromise<unknown> {
    const body = plan.readsBody ? run.sources.loadBody() : undefined;
    return this.customSources.length === 0 ? body : andThen(body, () => this.openCustomSources(run, plan));
  }

  private openCustomSources(run: Run, plan: RequestPlan): MaybePromise<unknown> {
    const needed = this.customSources.filter(([name]) => plan.sources.has(name));
    const instances = mapAll(needed, ([, source]) => source.get(run.request));
    return andThen(
      instances,
      (all) => (run.sources.custom = new Map(needed.map(([name], at) => [name, all[at]]))),
    );
  }
}
