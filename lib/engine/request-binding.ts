import type { ExecutionContext } from '@nestjs/common';
import type { Limits } from '../core/limits.js';
import type { MaybePromise } from '../core/maybe-async.js';
import type { BindingRequest } from '../core/request.js';
import type { ErrorDetails, ModelError } from '../errors/model-error.js';
import { type LocatedKey, ModelState, type StateOrigin } from '../errors/model-state.js';
import type { BodyNeeds } from '../sources/bodies/sent-body.js';
import type { ReadLog } from '../sources/nodes/read-log.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import { RequestSources } from '../sources/request-sources.js';
import type { SourceSettings } from '../sources/source-settings.js';
import type { Drafts } from './drafts.js';
import type { PlannedBinder, SourceList, ValuePlan } from './value-plan.js';

/** Stands for the value of a parameter that could not be bound. */
export const FAILED: unique symbol = Symbol('failed');

/** What a `CompiledParameter` returns for a request that it leaves to the engine. */
export const NOT_BOUND: unique symbol = Symbol('not bound');

/** Binds a parameter faster than the engine, to the same effect. It returns the value, `FAILED` or `NOT_BOUND`. */
export interface CompiledParameter {
  /** Before any source is opened, if it is the request's only parameter. */
  bindAlone(requestBinding: RequestBinding): MaybePromise<unknown>;
  bind(requestBinding: RequestBinding): MaybePromise<unknown>;
}

export interface Compiler<Binding = unknown> {
  compileParameter(
    plan: ValuePlan,
    position: number,
    settings: BindingSettings,
  ): CompiledParameter | undefined;
  /** For a model that the engine has come to. `undefined` leaves it to the engine. */
  bindInstance(model: PlannedBinder, binding: Binding): MaybePromise<object> | undefined;
}

/** The module options that binding depends on. */
export interface BindingSettings extends SourceSettings {
  readonly defaultSources: SourceList;
  readonly errorStatus: number;
  readonly compiler: Compiler | undefined;
  translate(error: ModelError, request: BindingRequest, details: ErrorDetails): ModelError;
  readonly exceptionFactory: StateOrigin['settings']['exceptionFactory'];
  /** For a binding that has no handler. */
  contextFor(request: BindingRequest): ExecutionContext;
}

/** The parameters that are bound together. */
export interface ParametersPlan extends BodyNeeds {
  readonly parameters: readonly ValuePlan[];
  /** What the handler reads with Nest's own decorators. No name means all of the source. */
  readonly nestParameters: readonly { readonly source: string; readonly name: string | undefined }[];
  /** A query or body key that nothing reads is an error, unless a model says otherwise of its own keys. */
  readonly rejectsUnknownKeys: boolean;
  locate(requestBinding: RequestBinding, key: string): LocatedKey;
}

/** What has been read of a request whose unknown keys are rejected. */
export interface KeyUsage {
  readonly reads: ReadLog;
  /** The nodes that models were bound from, with the plans that were looked up in them. */
  readonly opened: { readonly node: ValueNode; readonly plans: readonly ValuePlan[] }[];
  /** Are run once all is bound, with the names that Nest's own decorators read. */
  readonly lastChecks: ((namesReadByNest: readonly string[]) => void)[];
}

/** One binding of one request: what all of its values share. */
export class RequestBinding<Plan extends ParametersPlan = ParametersPlan> implements StateOrigin {
  readonly sources: RequestSources;
  readonly state: ModelState = new ModelState(this);
  readonly limits: Limits;
  keyUsage: KeyUsage | undefined;
  /** Set while an existing instance is being updated. */
  drafts: Drafts | undefined;

  constructor(
    readonly request: BindingRequest,
    readonly plan: Plan,
    readonly settings: BindingSettings,
    public executionContext: ExecutionContext | undefined,
  ) {
    this.sources = new RequestSources(request, settings, plan);
    this.limits = settings.limits;
  }

  /** The roots of those of `sources` that have any keys. */
  roots(sources: SourceList): ValueNode[] {
    const roots: ValueNode[] = [];
    for (const name of sources.names) {
      const root = this.sources.root(name);
      if (root) roots.push(root);
    }
    return roots;
  }

  translate(error: ModelError, details: ErrorDetails): ModelError {
    return this.settings.translate(error, this.request, details);
  }

  locate(key: string): LocatedKey {
    return this.plan.locate(this, key);
  }
}
