import type { ModelPlan } from '../binders/models/model.js';
import type { BindingSettings, CompiledParameter, Compiler } from '../engine/request-binding.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder, ValuePlan } from '../engine/value-plan.js';
import type { MaybePromise } from '../maybe-async.js';
import { TextNode } from '../sources/nodes/text-node.js';
import { cached } from '../values.js';
import { CompiledModel } from './compiled-model.js';
import { CompiledModelParameter, jsonObjectOf } from './compiled-parameter.js';
import { Handover } from './handover.js';
import { isWholeModel } from './property-code.js';
import { SchemaParameter } from './schema-parameter.js';

/** The compiler, as planning and the engine know it. */
export class ModelCompiler implements Compiler {
  private readonly models = new WeakMap<PlannedBinder, CompiledModel>();

  compileParameter(
    plan: ValuePlan,
    position: number,
    settings: BindingSettings,
  ): CompiledParameter | undefined {
    const { binder } = plan;
    const model = isWholeModel(binder)
      ? CompiledModelParameter.of(plan, position, settings, () => this.compiledOf(binder, settings))
      : undefined;
    return plan.schema ? new SchemaParameter(plan, position, settings, model) : model;
  }

  /** A model that the engine has come to, such as a dictionary's entry or a form's row. */
  bindInstance(model: ModelPlan, binding: ValueBinding): MaybePromise<object> | undefined {
    const { requestBinding, existing, deferred, location } = binding;
    const [node, other] = location.scope();
    if (
      !node ||
      other ||
      model.isPatch ||
      existing ||
      deferred ||
      requestBinding.keyUsage ||
      requestBinding.state.isFull
    ) {
      return undefined;
    }
    const compiled = this.compiledOf(model, requestBinding.settings);

    const json = jsonObjectOf(node);
    if (json) return compiled.compile('json')?.(json, Handover.at(binding, model), 0);
    if (!(node instanceof TextNode) || (node.source.syntax !== 'form' && node.source.name !== 'query')) {
      return undefined;
    }
    const texts = compiled.keys.newTexts();
    return compiled.compile('text')?.(
      texts,
      Handover.at(binding, model),
      compiled.keys.readEntries(node.inside, texts),
    );
  }

  private compiledOf(model: ModelPlan, settings: BindingSettings): CompiledModel {
    return cached(
      this.models,
      model,
      () => new CompiledModel(model, settings, (inner) => this.compiledOf(inner, settings)),
    );
  }
}
