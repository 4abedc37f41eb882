import { ModelPlan } from '../binders/models/model.js';
import { ScalarBinder } from '../binders/scalars/scalar.js';
import type { BindingSettings } from '../engine/request-binding.js';
import type { PlannedBinder, ValuePlan } from '../engine/value-plan.js';
import { isRecord } from '../sources/nodes/data-node.js';
import { type Code, evaluate, js, lines, literal } from './code.js';
import { isPlainList, valueCode } from './value-code.js';

/*
 * Most JSON needs no conversion, and a schema that builds its own output needs no copy of it either. This generates a
 * test of whether converting would change nothing but to drop undeclared keys.
 */

export type JsonTest = (data: object) => boolean;

/** Code that leaves by `break doubt` unless `sent`, which is not null, would stay as it is. */
function unchangedCode(
  { binder }: ValuePlan,
  settings: BindingSettings,
  within: readonly PlannedBinder[],
): Code | undefined {
  // The engine words what is too deep.
  if (within.includes(binder) || within.length + 2 >= settings.limits.maxDepth) return undefined;
  if (binder instanceof ScalarBinder) {
    const converted = binder.form.refusesNull ? undefined : valueCode(binder, { kind: 'json', settings });
    return converted && js`${converted} if (!Object.is(value, sent)) break doubt;`;
  }
  if (isPlainList(binder) && !binder.splitsJsonStrings) {
    const item = unchangedCode(binder.item, settings, [...within, binder]);
    return (
      item &&
      js`{
      if (!Array.isArray(sent) || sent.length > ${settings.limits.maxItems}) break doubt;
      const items = sent;
      for (let at = 0; at < items.length; at++) { sent = items[at]; ${item} }
    }`
    );
  }
  if (!(binder instanceof ModelPlan) || binder.unknownKeys || !binder.parts.every(hasOneName)) {
    return undefined;
  }
  const properties = binder.parts.map((plan) => {
    const own = unchangedCode(plan, settings, [...within, binder]);
    return own && js`sent = object[${literal(plan.names!.name)}]; if (sent != null) { ${own} }`;
  });
  if (properties.includes(undefined)) return undefined;
  return js`{ if (!${isRecord}(sent)) break doubt; const object = sent; ${lines(properties as Code[])} }`;
}

function hasOneName({ names }: ValuePlan): boolean {
  return names!.all.length === 1 && names!.paths.length === 0;
}

/** `undefined` where the conversion must always run. */
export function compileJsonTest(plan: ValuePlan, settings: BindingSettings): JsonTest | undefined {
  const code = plan.schema?.copiesInput ? unchangedCode(plan, settings, []) : undefined;
  return (
    code &&
    evaluate(
      js`function isUnchanged(sent) { let text, value; doubt: { ${code} return true; } return false; }`,
    )
  );
}
