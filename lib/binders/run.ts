import type { ExecutionContext } from '@nestjs/common';
import type { ModelError } from '../errors/model-error.js';
import { ModelState, type LocatedKey, type StateOrigin } from '../errors/model-state.js';
import type { Limits } from '../limits.js';
import type { BindingRequest } from '../request.js';
import type { BodyNeeds } from '../sources/bodies/sent-body.js';
import type { ReadLog } from '../sources/read-log.js';
import { RequestSources } from '../sources/request-sources.js';
import type { SourceSettings } from '../sources/source-settings.js';
import type { ValueNode } from '../sources/value-node.js';
import type { Drafts } from './drafts.js';
import type { Slot, SourceList } from './slot.js';

/** The module options that binding depends on. */
export interface RunSettings extends SourceSettings {
  readonly defaultSources: SourceList;
  readonly errorStatus: number;
  translate(error: ModelError, request: BindingRequest): ModelError;
  /** For a run that has no handler. */
  contextFor(request: BindingRequest): ExecutionContext;
}

/** The parameters that are bound together. */
export interface RunPlan extends BodyNeeds {
  readonly parameters: readonly Slot[];
  locate(run: Run, key: string): LocatedKey;
}

/** What a run that rejects unknown keys has read. */
export interface Audit {
  readonly reads: ReadLog;
  /** The nodes that models were bound from, with the slots that were looked up in them. */
  readonly opened: { readonly node: ValueNode; readonly slots: readonly Slot[] }[];
}

/** One binding of one request: what all of its fields share. */
export class Run implements StateOrigin {
  readonly sources: RequestSources;
  readonly state: ModelState = new ModelState(this);
  readonly limits: Limits;
  audit: Audit | undefined;
  /** Set while an existing instance is being updated. */
  drafts: Drafts | undefined;

  constructor(
    readonly request: BindingRequest,
    readonly plan: RunPlan,
    readonly settings: RunSettings,
    public executionContext: ExecutionContext | undefined,
    needs: BodyNeeds = plan,
  ) {
    this.sources = new RequestSources(request, settings, needs);
    this.limits = settings.limits;
  }

  get errorStatus(): number {
    return this.settings.errorStatus;
  }

  get maxErrors(): number {
    return this.limits.maxErrors;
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

  translate(error: ModelError): ModelError {
    return this.settings.translate(error, this.request);
  }

  locate(key: string): LocatedKey {
    return this.plan.locate(this, key);
  }
}
