import type { BindingSettings, CompiledParameter, RequestBinding } from '../engine/request-binding.js';
import type { ValuePlan } from '../engine/value-plan.js';
import type { MaybePromise } from '../maybe-async.js';
import type { BindingRequest } from '../request.js';
import { formatFor } from '../sources/bodies/body-format.js';
import { mayHaveBody } from '../sources/bodies/body-state.js';
import { isUnread } from '../sources/bodies/body-stream.js';
import { JSON_TYPE } from '../sources/bodies/media-types.js';
import { hadBadUtf8 } from '../sources/bodies/observed-body.js';
import type { BodyNeeds } from '../sources/bodies/sent-body.js';
import { nodeRequestOf } from '../sources/node-request.js';
import { DataNode } from '../sources/nodes/data-node.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import type { CompiledModel } from './compiled-model.js';
import { Handover } from './handover.js';
import { compileJsonTest, type JsonTest } from './unchanged-json.js';

const JSON_IN_UTF8 = `${JSON_TYPE}; charset=utf-8`;

/** `undefined` for a JSON body that there is more to say about, and for any other. */
function plainJsonOf(request: BindingRequest, { consumes }: BodyNeeds): object | undefined {
  const { method, headers, body } = request;
  const type = headers['content-type'];
  if (type !== JSON_TYPE && type !== JSON_IN_UTF8) return undefined;
  if (method === 'GET' || method === 'HEAD' || (consumes && !consumes.includes(JSON_TYPE))) return undefined;
  if (typeof body !== 'object' || body === null || Object.getPrototypeOf(body) !== Object.prototype) {
    return undefined;
  }
  const raw = nodeRequestOf(request);
  const length: unknown = headers['content-length'];
  return length === '0' || length === 0 || (raw && (isUnread(raw) || hadBadUtf8(raw))) ? undefined : body;
}

/** The object of a JSON node whose keys match exactly. */
export function jsonObjectOf(node: ValueNode): object | undefined {
  const { syntax, matching } = node.source;
  return node instanceof DataNode && syntax === 'json' && matching === 'exact' ? node.record : undefined;
}

/** A model that is a whole parameter. Its query is read straight from the URL, and its JSON from `request.body`. */
export class CompiledModelParameter implements CompiledParameter {
  private readonly readsRoute: boolean;
  private readonly readsBody: boolean;
  private readonly readsQuery: boolean;
  private readonly takesPlainJson: boolean;
  private model: CompiledModel | undefined;
  private isUnchanged: JsonTest | undefined;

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
    this.takesPlainJson =
      settings.sources.json.matching === 'exact' && !formatFor(settings.bodyFormats, JSON_TYPE);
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

  bindAlone(requestBinding: RequestBinding): MaybePromise<object> | undefined {
    const { request, plan } = requestBinding;
    if (!plan.readsBody || !mayHaveBody(request)) return this.bindWith(requestBinding, undefined);
    const json = this.takesPlainJson ? plainJsonOf(request, plan) : undefined;
    return json && this.bindWith(requestBinding, this.readsBody ? json : undefined);
  }

  bind(requestBinding: RequestBinding): MaybePromise<object> | undefined {
    const body = this.readsBody ? requestBinding.sources.root('body') : undefined;
    const json = body && jsonObjectOf(body);
    return (body && !json) || requestBinding.state.isFull ? undefined : this.bindWith(requestBinding, json);
  }

  private prepare(settings: BindingSettings): CompiledModel {
    this.isUnchanged = compileJsonTest(this.plan, settings);
    return (this.model = this.compile());
  }

  private bindWith(
    requestBinding: RequestBinding,
    json: object | undefined,
  ): MaybePromise<object> | undefined {
    const { request } = requestBinding;
    const model = this.model ?? this.prepare(requestBinding.settings);
    const bind = json ? (model.json ?? model.compile('json')) : (model.text ?? model.compile('text'));
    if (!bind || requestBinding.keyUsage || requestBinding.drafts) return undefined;

    const texts = json ? undefined : model.keys.newTexts();
    let doubts = this.readsQuery ? model.keys.readUrl(request, texts) : 0;
    if (doubts === undefined) return undefined;
    if (this.readsRoute && request.params !== undefined) {
      for (const name in request.params as object) doubts |= model.keys.doubtsOf(name);
    }
    if (json && doubts === 0 && this.isUnchanged?.(json)) return json;
    return bind(json ?? texts, new Handover(requestBinding, undefined, this.plan, this.position, 0), doubts);
  }
}
