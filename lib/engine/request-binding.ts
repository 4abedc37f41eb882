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

/** Binds a parameter faster than the engine, with the same result. It returns the value, `FAILED` or `NOT_BOUND`. */
export interface CompiledParameter {
  /** Called before any source is opened, if it is the handler's only bound parameter and there are no custom sources. */
  bindAlone(requestBinding: RequestBinding): MaybePromise<unknown>;
  bind(requestBinding: RequestBinding): MaybePromise<unknown>;
}

export interface Compiler<Binding = unknown> {
  compileParameter(
    plan: ValuePlan,
    position: number,
    settings: BindingSettings,
  ): CompiledParameter | undefined;
  /** Binds a model that the engine has reached. Returns `undefined` to leave it to the engine. */
  bindInstance(model: PlannedBinder, binding: Binding): MaybePromise<object> | undefined;
}

/** The module options that binding depends on. */
export interface BindingSettings extends SourceSettings {
  readonly defaultSources: SourceList;
  readonly errorStatus: number;
  readonly compiler: Compiler | undefined;
  translate(error: ModelError, request: BindingRequest, details: ErrorDetails): ModelError;
  readonly exceptionFactory: StateOrigin['settings']['exceptionFactory'];
  /** Creates an execution context when there is no handler. */
  contextFor(request: BindingRequest): ExecutionContext;
}

/** The parameters that are bound together. */
export interface ParametersPlan extends BodyNeeds {
  readonly parameters: readonly ValuePlan[];
  /** The parameters that have Nest's own decorators. One with no name reads its entire source. */
  readonly nestParameters: readonly { readonly source: string; readonly name: string | undefined }[];
  /** A query or body key that nothing reads is an error, unless its model has its own `unknownKeys` option. */
  readonly rejectsUnknownKeys: boolean;
  /** Code that we cannot see may read any key, such as a parameter with `@Req()`. */
  readonly mayReadOtherKeys?: boolean;
  locate(requestBinding: RequestBinding, key: string): LocatedKey;
}

/** Tracks which keys of a request have been read, so that the others can be rejected. */
export interface KeyUsage {
  readonly reads: ReadLog;
  /** The nodes that models were bound from, with the plans that were looked up in them. */
  readonly opened: { readonly node: ValueNode; readonly plans: readonly ValuePlan[] }[];
  /** These run once everything is bound. They get the names that Nest's own decorators read. */
  readonly lastChecks: ((namesReadByNest: readonly string[]) => void)[];
}

/** The state that all values share while one request is being bound. */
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

  /** Returns the root node of each source that is present. */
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
