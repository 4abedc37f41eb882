import { ModelPlan } from '../binders/models/model.js';
import type { BindingSettings, Compiler, RequestBinding } from '../engine/request-binding.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder, ValuePlan } from '../engine/value-plan.js';
import type { MaybePromise } from '../maybe-async.js';
import { sentUrl } from '../request.js';
import { DataNode } from '../sources/nodes/data-node.js';
import { TextNode } from '../sources/nodes/text-node.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import { CompiledModel } from './compiled-model.js';
import { Handover } from './handover.js';

/** The object of a JSON node whose keys match exactly. */
function jsonObjectOf(node: ValueNode): object | undefined {
  const { syntax, matching } = node.source;
  return node instanceof DataNode && syntax === 'json' && matching === 'exact' ? node.record : undefined;
}

/** Decides whether a model's input is of a kind that its compiled functions read, and calls the right one. */
export class ModelCompiler implements Compiler {
  private readonly models = new WeakMap<PlannedBinder, CompiledModel>();

  /** A model that is a whole parameter. Its query is read straight from the URL. */
  bindParameter(
    plan: ValuePlan,
    position: number,
    requestBinding: RequestBinding,
  ): MaybePromise<object> | undefined {
    const { request, settings, sources } = requestBinding;
    if (!(plan.binder instanceof ModelPlan) || plan.names || plan.check || plan.makeDefault) return undefined;
    if (requestBinding.keyUsage || requestBinding.drafts || requestBinding.state.isFull) return undefined;
    const compiled = this.compiledOf(plan.binder, settings);

    let doubts = 0;
    let json: object | undefined;
    let url = '';
    for (const name of (plan.from ?? settings.defaultSources).names) {
      if (name === 'route') for (const key in request.params as object) doubts |= compiled.keys.doubtsOf(key);
      else if (name === 'body') {
        const body = sources.root(name);
        if (body && !(json = jsonObjectOf(body))) return undefined;
      } else if (name !== 'query' || settings.readQuery !== 'sent' || !(url = sentUrl(request)!))
        return undefined;
    }

    const bind = json
      ? (compiled.json ?? compiled.compile('json'))
      : (compiled.text ?? compiled.compile('text'));
    if (!bind) return undefined;
    const texts = json ? undefined : compiled.keys.newTexts();
    const start = url.indexOf('?');
    if (start !== -1) {
      const inQuery =
        url.lastIndexOf('#', start) === -1 ? compiled.keys.readQuery(url, start + 1, texts) : undefined;
      if (inQuery === undefined) return undefined;
      doubts |= inQuery;
    }
    return bind(json ?? texts, new Handover(requestBinding, undefined, plan, position, 0), doubts);
  }

  /** A model that the engine has come to, such as a dictionary's entry or a form's row. */
  bindInstance(model: ModelPlan, binding: ValueBinding): MaybePromise<object> | undefined {
    const { requestBinding, existing, deferred, location } = binding;
    const [node, other] = location.scope();
    if (!node || other || existing || deferred || requestBinding.keyUsage || requestBinding.state.isFull)
      return undefined;
    const compiled = this.compiledOf(model, requestBinding.settings);

    const json = jsonObjectOf(node);
    if (json) return compiled.compile('json')?.(json, Handover.at(binding), 0);
    if (!(node instanceof TextNode) || (node.source.syntax !== 'form' && node.source.name !== 'query'))
      return undefined;
    const texts = compiled.keys.newTexts();
    return compiled.compile('text')?.(
      texts,
      Handover.at(binding),
      compiled.keys.readEntries(node.inside, texts),
    );
  }

  private compiledOf(model: ModelPlan, settings: BindingSettings): CompiledModel {
    return this.models.get(model) ?? this.add(model, settings);
  }

  private add(model: ModelPlan, settings: BindingSettings): CompiledModel {
    const compiled = new CompiledModel(model, settings, (inner) => this.compiledOf(inner, settings));
    this.models.set(model, compiled);
    return compiled;
  }
}
