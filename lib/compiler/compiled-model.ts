import type { ModelPlan } from '../binders/models/model.js';
import { addNew } from '../core/values.js';
import type { BindingSettings } from '../engine/request-binding.js';
import { type Code, evaluate, js, lines } from './code.js';
import { ALL_PROPERTIES, validatorOf } from './handover.js';
import { instanceCode, type InstanceCode } from './instance-code.js';
import { KeyTable } from './key-table.js';
import type { BindModel, ModelCodeSettings, NestedModel } from './property-code.js';
import { propertyCode, readsTexts } from './property-code.js';
import { checksCode } from './rule-code.js';
import type { InputKind } from './value-code.js';

function functionCode(context: ModelCodeSettings): Code {
  const { model, instance, settings } = context;
  const properties = model.properties.map(
    (_, index) => js`${instance.before(index)} ${propertyCode(index, context)}`,
  );
  const checks = validatorOf(model).properties.map((own) => checksCode(own, model, instance));
  // The rows of a list are two levels down. Near the depth limit, the engine takes over and reports the error.
  return js`function bindModel(data, handover, forEngine) {
    const state = handover.requestBinding.state;
    let sent, text, value, answer, rule;
    if (handover.depth + 2 >= ${settings.limits.maxDepth}) forEngine = ${ALL_PROPERTIES};
    ${instance.create}
    ${lines(properties)}
    ${instance.before()}
    ${model.keptKeys ? js`forEngine |= handover.keepUnknownKeys(instance);` : js``}
    if (forEngine !== 0 && (state.isFull || handover.progress?.pending)) return handover.finish(instance);
    ${lines(checks)}
    ${instance.tidy}
    return handover.progress === undefined ? instance : handover.result(instance);
  }`;
}

/** The generated functions of one model, one for each kind of input. Each is generated on first use. */
export class CompiledModel implements NestedModel {
  readonly keys: KeyTable;
  json: BindModel | undefined;
  text: BindModel | undefined;
  private readonly tried = new Set<InputKind>();
  private readonly instance: InstanceCode;

  constructor(
    private readonly model: ModelPlan,
    private readonly settings: BindingSettings,
    private readonly compiledOf: (model: ModelPlan) => CompiledModel,
  ) {
    this.instance = instanceCode(model);
    this.keys = new KeyTable(
      model,
      (index) => readsTexts(model.properties[index], this.contextFor('text')),
      settings.limits,
    );
  }

  /** Returns `undefined` if the process forbids generating code. */
  compile(kind: InputKind): BindModel | undefined {
    if (addNew(this.tried, kind)) {
      this[kind] = evaluate(functionCode(this.contextFor(kind)));
    }
    return this[kind];
  }

  private contextFor(kind: InputKind): ModelCodeSettings {
    const { model, settings, instance } = this;
    const nested = (inner: ModelPlan): CompiledModel => {
      const compiled = this.compiledOf(inner);
      compiled.compile('json');
      return compiled;
    };
    return { kind, model, settings, instance, nested };
  }
}
