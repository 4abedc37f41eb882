import { CONFLICT, Refusal } from '../errors/refusal.js';
import { isIndex } from '../sources/key-syntax.js';
import type { Field } from './field.js';
import type { ModelShape } from './slot.js';

const NOT_AN_OBJECT = new Refusal('must be an object');

/** False for `null`, and for a node that cannot be a model, which is then refused. */
export function acceptShape(field: Field, model?: ModelShape): boolean {
  const { node } = field;
  if (!node) {
    if (field.isBare) field.requireObjects(NOT_AN_OBJECT);
    return true;
  }
  if (node.isNull()) {
    // A parameter is always an instance.
    if (field.slot.role === 'parameter') field.node = undefined;
    return field.node === undefined;
  }
  const hasNumericNames = (): boolean =>
    model?.members.some(({ slot }) => slot.names?.all.some(isIndex)) ?? false;
  if (node.isObject() && !(node.hasKeys() && node.isList() && !hasNumericNames())) return true;
  field.refuseShape(node.source.syntax === 'xml' && node.isList() ? CONFLICT : NOT_AN_OBJECT);
  return false;
}

/** Whether `field` is inside an instance of the same model. */
function isRecursion(model: ModelShape, field: Field): boolean {
  for (let outer = field.parent; outer; outer = outer.parent) {
    const { shape } = outer.slot.binder;
    if (shape === model || (shape.kind === 'union' && [...shape.variants.values()].includes(model))) {
      return true;
    }
  }
  return false;
}

/** Whether any of a model's own keys was sent. */
export function hasSentKey(model: ModelShape, field: Field): boolean {
  return model.members.some(({ slot, position }) => {
    const child = field.child(slot, position);
    if (child.unreadable || (child.node && !child.node.isBlank())) return true;
    const { shape } = slot.binder;
    const needsNoPrefix = shape.kind === 'model' && (slot.flatten || slot.from !== undefined);
    return needsNoPrefix && !isRecursion(shape, child) && hasSentKey(shape, child);
  });
}

/** Whether keys were sent that can only have been meant for this model, though it knows none of them. */
function hasStrayKeys(field: Field): boolean {
  const { node, slot } = field;
  if (field.isBare) {
    return slot.from?.names.join() === 'body' && field.scope().some((body) => body.keys().length > 0);
  }
  return node !== undefined && node.keys().length > 0 && (slot.role === 'parameter' || !node.isBlank());
}

/** Whether to make an instance at all. */
export function isWanted(model: ModelShape, field: Field): boolean {
  const { node, slot } = field;
  if (field.existing) return slot.role === 'parameter' || (node?.hasKeys() ?? hasSentKey(model, field));
  if (slot.makeDefault) return hasSentKey(model, field);
  if (slot.required) return hasSentKey(model, field) || hasStrayKeys(field);
  if (slot.role === 'parameter' || (node?.hasKeys() && !node.isBlank())) return true;
  // Without a key to use up, a recursive model would go on for ever.
  if (slot.role === 'item' || isRecursion(model, field)) return false;
  return (
    model.members.some((member) => member.slot.from) || (field.scope().length > 0 && hasSentKey(model, field))
  );
}
