import type * as Module from 'libxml2-wasm';

/* libxml2-wasm, pinned to 0.7.2. We assume that its `next` getter works on any node, and the wording of one error. */

/** A processing instruction has a next sibling too, but its class lacks the getter, and XPath is quadratic here. */
export function nextSibling({ XmlTreeNode }: typeof Module, node: Module.XmlNode): Module.XmlNode | null {
  return Reflect.get(XmlTreeNode.prototype, 'next', node);
}

/** Whether a parse error is about libxml2's own limit of 256 levels. */
export function isTooDeep({ message }: Module.ErrorDetail): boolean {
  return message.startsWith('Excessive depth');
}
