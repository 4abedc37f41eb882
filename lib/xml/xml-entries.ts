import type { XmlElement, XmlNode, XmlTreeNode } from 'libxml2-wasm';
import { overLimit, type Refusal } from '../errors/refusal.js';
import type { Limits } from '../limits.js';
import { Entry } from '../sources/entry.js';
import type { Libxml } from './libxml.js';

const SCHEMA_INSTANCE = 'http://www.w3.org/2001/XMLSchema-instance';
const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';

/** Copies a document out of WebAssembly memory, as entries. */
export class DocumentReader {
  refusal: Refusal | undefined;

  constructor(
    private readonly libxml: Libxml,
    private readonly limits: Limits,
  ) {}

  read(element: XmlElement, depth: number = 0): Entry {
    const { XmlElement, XmlText, XmlCData } = this.libxml;
    const children: Entry[] = [];
    let text = '';
    let isNil = false;

    for (const { name, value, namespaceUri } of element.attrs) {
      // These speak to XML tools, and are not the client's data.
      if (namespaceUri === SCHEMA_INSTANCE) isNil ||= name === 'nil' && ['true', '1'].includes(value.trim());
      else if (namespaceUri !== XML_NAMESPACE) children.push(new Entry(name, value, undefined, 'attribute'));
    }
    for (const node of this.nodesIn(element)) {
      if (node instanceof XmlText || node instanceof XmlCData) text += node.content;
      else if (!(node instanceof XmlElement)) continue;
      else if (depth < this.limits.maxDepth) children.push(this.read(node, depth + 1));
      else this.refusal = overLimit('maxDepth', this.limits);
    }

    const hasText = text.trim() !== '';
    if (children.length === 0) {
      return new Entry(element.name, isNil && !hasText ? null : text, undefined, 'element');
    }
    return new Entry(element.name, hasText ? text : undefined, children, 'element');
  }

  private nodesIn(element: XmlElement): XmlNode[] {
    const nodes: XmlNode[] = [];
    let node: XmlTreeNode | null | undefined = element.firstChild;
    for (; node; node = node.next) nodes.push(node);
    // A processing instruction has no `next`. XPath gets past it, but is slower; `*|text()` is even quadratic.
    return node === null ? nodes : element.find('node()');
  }
}
