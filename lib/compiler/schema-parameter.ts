import type { MaybePromise } from '../core/maybe-async.js';
import { type BindingRequest, sentUrl } from '../core/request.js';
import type { BindingSettings, CompiledParameter, RequestBinding } from '../engine/request-binding.js';
import { FAILED, NOT_BOUND } from '../engine/request-binding.js';
import { ValueBinding } from '../engine/value-binding.js';
import type { SchemaStep, ValuePlan } from '../engine/value-plan.js';
import { mayHaveBody } from '../sources/bodies/body-state.js';
import { plainJsonOf, takesPlainJson } from './compiled-parameter.js';

function hasQuery(request: BindingRequest): boolean {
  return sentUrl(request)?.includes('?') ?? request.query !== undefined;
}

function hasRouteValues({ params }: BindingRequest): boolean {
  for (const _name in params as object | undefined) return true;
  return false;
}

/** A parameter that is a schema. A JSON body goes straight to the schema, and a query through compiled code. */
export class SchemaParameter implements CompiledParameter {
  private readonly schema: SchemaStep;
  private readonly takesPlainJson: boolean;
  private readonly readsQuery: boolean;
  private readonly readsRoute: boolean;

  /** `model` converts text, if the schema is a plain object. */
  constructor(
    private readonly plan: ValuePlan,
    private readonly position: number,
    settings: BindingSettings,
    private readonly model: CompiledParameter | undefined,
  ) {
    const { names } = plan.from ?? settings.defaultSources;
    const others = settings.readQuery === 'sent' ? ['route', 'query'] : ['route'];
    const readsOnlyKnownSources =
      names.includes('body') && names.every((name) => name === 'body' || others.includes(name));
    this.schema = plan.schema!;
    this.takesPlainJson =
      readsOnlyKnownSources && !plan.names && !plan.check && !plan.makeDefault && takesPlainJson(settings);
    this.readsQuery = names.includes('query');
    this.readsRoute = names.includes('route');
  }

  bindAlone(requestBinding: RequestBinding): MaybePromise<unknown> {
    const json = this.onlyJsonOf(requestBinding);
    if (!json) return this.bindText(requestBinding, true);
    // Nothing else reads the body, so there is no need to note which keys were read.
    requestBinding.keyUsage = undefined;
    let binding: ValueBinding | undefined;
    const output = this.schema.readJson(json, requestBinding, () => {
      const body = requestBinding.sources.root('body');
      return (binding ??= new ValueBinding(
        requestBinding,
        { ...this.plan, role: 'item' },
        undefined,
        this.position,
        body,
      ));
    });
    if (output instanceof Promise) return output.then((value: unknown) => (binding?.failed ? FAILED : value));
    return binding?.failed ? FAILED : output;
  }

  bind(requestBinding: RequestBinding): MaybePromise<unknown> {
    return this.bindText(requestBinding, false);
  }

  /** Returns the JSON body if it is the schema's only input, and nothing else needs to look at its keys. */
  private onlyJsonOf({ request, plan, keyUsage }: RequestBinding): object | undefined {
    if (!this.takesPlainJson || !mayHaveBody(request) || plan.rejectsUnknownKeys) return undefined;
    if ((this.readsQuery && hasQuery(request)) || (this.readsRoute && hasRouteValues(request))) {
      return undefined;
    }
    const json = plainJsonOf(request, plan);
    const isShared =
      (keyUsage !== undefined || Array.isArray(json)) &&
      plan.nestParameters.some(({ source }) => source === 'body');
    return isShared ? undefined : json;
  }

  private bindText(requestBinding: RequestBinding, isAlone: boolean): MaybePromise<unknown> {
    const { state } = requestBinding;
    if (!this.model || state.isFull) return NOT_BOUND;
    state.hold();
    const input = isAlone ? this.model.bindAlone(requestBinding) : this.model.bind(requestBinding);
    const unconverted = state.release();
    if (input === NOT_BOUND) return input;
    let binding: ValueBinding | undefined;
    const output = this.schema.runOn(
      input as object,
      unconverted,
      () => (binding ??= new ValueBinding(requestBinding, this.plan, undefined, this.position)),
    );
    if (output instanceof Promise) return output.then((value: unknown) => (binding?.failed ? FAILED : value));
    return binding?.failed ? FAILED : output;
  }
}
