import { uploadsAt } from '../../engine/uploads.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import { type PlannedBinder, takesProperties, type ValuePlan } from '../../engine/value-plan.js';
import { CONFLICT, NOT_AN_OBJECT } from '../../errors/refusal.js';
import { isIndex } from '../../sources/keys/key-syntax.js';
import { DataNode } from '../../sources/nodes/data-node.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';

/** Whether what was sent can be bound as a model. If it cannot, and it is not `null`, this records an error. */
export function acceptShape(binding: ValueBinding, properties: readonly ValuePlan[] = []): boolean {
  const { node, location } = binding;
  if (!node) {
    if (location.isUnnamed) location.requireObjects(NOT_AN_OBJECT);
    return true;
  }
  if (node.isNull()) {
    // A model parameter always gets an instance.
    if (binding.plan.role === 'parameter') location.node = undefined;
    return location.node === undefined;
  }
  const isNumbered =
    node.hasKeys() && node.isList() && !properties.some(({ names }) => names?.all.some(isIndex));
  if (node.isObject() && !isNumbered) return true;
  binding.refuseShape(node.source.syntax === 'xml' && node.isList() ? CONFLICT : NOT_AN_OBJECT);
  return false;
}

/** Whether `binding` is nested inside the same model, directly or through a union. */
function isRecursion(model: PlannedBinder, { parent }: ValueBinding): boolean {
  if (!parent) return false;
  const isSame = takesProperties(parent.plan) && parent.plan.binder.parts.includes(model.parts[0]);
  return isSame || isRecursion(model, parent);
}

/** Whether any of a model's own keys was sent. */
export function hasSentKey(model: PlannedBinder, binding: ValueBinding): boolean {
  return model.parts.some((plan) => {
    const child = binding.child(plan, 0);
    if (child.location.unreadable.length > 0 || child.node?.isBlank() === false) return true;
    if (uploadsAt(child.location)) return true;
    const needsNoPrefix = takesProperties(plan) && (plan.flatten || plan.from !== undefined);
    return needsNoPrefix && !isRecursion(plan.binder, child) && hasSentKey(plan.binder, child);
  });
}

/** Whether the client sent keys that were clearly meant for this model, even if it declares none of them. */
function hasStrayKeys({ node, plan, location }: ValueBinding): boolean {
  if (location.isUnnamed) {
    return plan.from?.names.join() === 'body' && location.scope().some((body) => body.keys().length > 0);
  }
  return node !== undefined && node.keys().length > 0 && (plan.role === 'parameter' || !node.isBlank());
}

const hasClientKeys = (node: ValueNode): boolean => node.source.name !== 'route' && node.keys().length > 0;

/** Whether to create an instance. For a patch or an update (`isMerged`), keys that were sent blank count too. */
export function isWanted(model: PlannedBinder, binding: ValueBinding, isMerged: boolean): boolean {
  const { node, plan, location } = binding;
  if (!location.isUnnamed && uploadsAt(location)?.hasKeys()) return true;
  if (isMerged && plan.role !== 'parameter') return node?.hasKeys() ?? hasSentKey(model, binding);
  if (isMerged && (binding.existing || location.scope().some(hasClientKeys))) return true;
  if (plan.role === 'item' && node instanceof DataNode && node.record) return true;
  if (plan.schema?.isOptional) {
    const isJson = location.scope().some((own) => own.source.syntax === 'json' && own.hasKeys());
    return isJson || hasSentKey(model, binding) || hasStrayKeys(binding);
  }
  if (plan.makeDefault) return hasSentKey(model, binding);
  if (plan.required) return hasSentKey(model, binding) || hasStrayKeys(binding);
  if (plan.role === 'parameter' || (node?.hasKeys() && !node.isBlank())) return true;
  // A recursive model would otherwise create instances without end.
  if (plan.role === 'item' || isRecursion(model, binding)) return false;
  const hasOwnSource = ({ from }: ValuePlan): boolean =>
    from !== undefined && !((plan.isOptional || plan.isNullable) && from.names.join() === 'file');
  return model.parts.some(hasOwnSource) || (location.scope().length > 0 && hasSentKey(model, binding));
}
