import type { MaybePromise } from '../core/maybe-async.js';
import type { BindingRequest } from '../core/request.js';
import type { BindingSettings, CompiledParameter, RequestBinding } from '../engine/request-binding.js';
import { NOT_BOUND } from '../engine/request-binding.js';
import type { ValuePlan } from '../engine/value-plan.js';
import { formatFor } from '../sources/bodies/body-format.js';
import { mayHaveBody } from '../sources/bodies/body-state.js';
import type { BodyNeeds } from '../sources/bodies/sent-body.js';
import { isUnread } from '../sources/http/body-stream.js';
import { JSON_TYPE } from '../sources/http/media-types.js';
import { nodeRequestOf } from '../sources/http/node-request.js';
import { DataNode } from '../sources/nodes/data-node.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import { hadBadUtf8 } from '../sources/parsers/observed-body.js';
import type { CompiledModel } from './compiled-model.js';
import { Handover } from './handover.js';

const JSON_IN_UTF8 = `${JSON_TYPE}; charset=utf-8`;

/** Returns the parsed body if it is an ordinary JSON object or list, which needs none of the engine's checks. */
export function plainJsonOf(request: BindingRequest, { consumes }: BodyNeeds): object | undefined {
  const { method, headers, body } = request;
  const type = headers['content-type'];
  if (type !== JSON_TYPE && type !== JSON_IN_UTF8) return undefined;
  if (method === 'GET' || method === 'HEAD' || (consumes && !consumes.includes(JSON_TYPE))) return undefined;
  if (typeof body !== 'object' || body === null) return undefined;
  if (Object.getPrototypeOf(body) !== Object.prototype && !Array.isArray(body)) return undefined;
  const raw = nodeRequestOf(request);
  const length: unknown = headers['content-length'];
  return length === '0' || length === 0 || (raw && (isUnread(raw) || hadBadUtf8(raw))) ? undefined : body;
}

/** Whether a JSON body can be read straight from `request.body`. */
export function takesPlainJson({ sources, bodyFormats }: BindingSettings): boolean {
  return sources.json.matching === 'exact' && !formatFor(bodyFormats, JSON_TYPE);
}

/** The object of a JSON node whose keys match exactly. */
export function jsonObjectOf(node: ValueNode): object | undefined {
  const { syntax, matching } = node.source;
  return node instanceof DataNode && syntax === 'json' && matching === 'exact' ? node.record : undefined;
}

/** A model parameter with no name. It reads the query straight from the URL, and JSON from `request.body`. */
export class CompiledModelParameter implements CompiledParameter {
  private readonly readsRoute: boolean;
  private readonly readsBody: boolean;
  private readonly readsQuery: boolean;
  private readonly takesPlainJson: boolean;
  private model: CompiledModel | undefined;

  private constructor(
    private readonly plan: ValuePlan,
    private readonly position: number,
    settings: BindingSettings,
    private readonly compile: () => CompiledModel,
  ) {
    const { names } = plan.from ?? settings.defaultSources;
    this.readsRoute = names.includes('route');
    this.readsBody = names.includes('body');
    this.readsQuery = names.includes('query');
    this.takesPlainJson = takesPlainJson(settings);
  }

  static of(
    plan: ValuePlan,
    position: number,
    settings: BindingSettings,
    compile: () => CompiledModel,
  ): CompiledParameter | undefined {
    const readable = settings.readQuery === 'sent' ? ['route', 'body', 'query'] : ['route', 'body'];
    const isReadable = (plan.from ?? settings.defaultSources).names.every((name) => readable.includes(name));
    const isPlain =
      !plan.names && !plan.check && !plan.makeDefault && !plan.isNullable && !plan.schema?.isOptional;
    return isReadable && isPlain ? new CompiledModelParameter(plan, position, settings, compile) : undefined;
  }

  bindAlone(requestBinding: RequestBinding): MaybePromise<unknown> {
    const { request, plan } = requestBinding;
    if (!plan.readsBody || !mayHaveBody(request)) return this.bindWith(requestBinding, undefined);
    const json = this.takesPlainJson ? plainJsonOf(request, plan) : undefined;
    if (!json || Array.isArray(json)) return NOT_BOUND;
    return this.bindWith(requestBinding, this.readsBody ? json : undefined);
  }

  bind(requestBinding: RequestBinding): MaybePromise<unknown> {
    const body = this.readsBody ? requestBinding.sources.root('body') : undefined;
    const json = body && jsonObjectOf(body);
    return (body && !json) || requestBinding.state.isFull ? NOT_BOUND : this.bindWith(requestBinding, json);
  }

  private bindWith(requestBinding: RequestBinding, json: object | undefined): MaybePromise<unknown> {
    const { request } = requestBinding;
    // A schema gets its JSON as it was sent.
    if ((json && this.plan.schema) || requestBinding.keyUsage || requestBinding.drafts) return NOT_BOUND;
    const model = (this.model ??= this.compile());
    const bind = json ? (model.json ?? model.compile('json')) : (model.text ?? model.compile('text'));
    if (!bind) return NOT_BOUND;

    const texts = json ? undefined : model.keys.newTexts();
    let forEngine = this.readsQuery ? model.keys.readUrl(request, texts) : 0;
    if (forEngine === undefined) return NOT_BOUND;
    if (this.readsRoute && request.params !== undefined) {
      for (const name in request.params as object) forEngine |= model.keys.propertiesFor(name);
    }
    return bind(
      json ?? texts,
      new Handover(requestBinding, undefined, this.plan, this.position, 0),
      forEngine,
    );
  }
}
