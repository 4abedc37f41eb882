import type { ModelPlan } from '../binders/models/model.js';
import type { MaybePromise } from '../core/maybe-async.js';
import { cached } from '../core/values.js';
import type { BindingSettings, CompiledParameter, Compiler } from '../engine/request-binding.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder, ValuePlan } from '../engine/value-plan.js';
import { TextNode } from '../sources/nodes/text-node.js';
import { CompiledModel } from './compiled-model.js';
import { CompiledModelParameter, jsonObjectOf } from './compiled-parameter.js';
import { Handover } from './handover.js';
import { isCompilableModel } from './property-code.js';
import { SchemaParameter } from './schema-parameter.js';

/** The compiler's entry point, for planning and the engine. */
export class ModelCompiler implements Compiler {
  private readonly models = new WeakMap<PlannedBinder, CompiledModel>();

  compileParameter(
    plan: ValuePlan,
    position: number,
    settings: BindingSettings,
  ): CompiledParameter | undefined {
    const { binder } = plan;
    const model = isCompilableModel(binder)
      ? CompiledModelParameter.of(plan, position, settings, () => this.compiledOf(binder, settings))
      : undefined;
    return plan.schema ? new SchemaParameter(plan, position, settings, model) : model;
  }

  /** Binds a model that the engine has reached, such as a dictionary's entry or a row of a form. */
  bindInstance(model: ModelPlan, binding: ValueBinding): MaybePromise<object> | undefined {
    const { requestBinding, existing, deferred, location } = binding;
    const [node, other] = location.scope();
    const needsEngine = model.isPatch || existing || deferred || requestBinding.keyUsage;
    if (!node || other || needsEngine || requestBinding.state.isFull) return undefined;
    const compiled = this.compiledOf(model, requestBinding.settings);

    const json = jsonObjectOf(node);
    if (json) return compiled.compile('json')?.(json, Handover.at(binding, model), 0);
    if (!(node instanceof TextNode) || (node.source.syntax !== 'form' && node.source.name !== 'query')) {
      return undefined;
    }
    const texts = compiled.keys.newTexts();
    const forEngine = compiled.keys.readEntries(node.inside, texts);
    return compiled.compile('text')?.(texts, Handover.at(binding, model), forEngine);
  }

  private compiledOf(model: ModelPlan, settings: BindingSettings): CompiledModel {
    const compiledOf = (inner: ModelPlan): CompiledModel => this.compiledOf(inner, settings);
    return cached(this.models, model, () => new CompiledModel(model, settings, compiledOf));
  }
}
