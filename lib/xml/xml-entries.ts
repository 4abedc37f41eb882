import type { XmlElement, XmlNode } from 'libxml2-wasm';
import type { Limits } from '../core/limits.js';
import { overLimit, type Refusal } from '../errors/refusal.js';
import { nextSibling } from '../internals/libxml2.js';
import { Entry } from '../sources/keys/entry.js';
import type { Libxml } from './libxml.js';

const SCHEMA_INSTANCE = 'http://www.w3.org/2001/XMLSchema-instance';
/** For the XSD validator, this many characters of names and namespaces on a node's path cost as much as another node. */
const CHARACTERS_PER_NODE = 500;

/** The namespaces in scope at an element. Asking each attribute for its own would copy a long URI each time. */
class Namespaces {
  private declared: Record<string, string> | undefined;
  private knownLongest: number | undefined;

  constructor(
    private readonly element: XmlElement,
    private readonly outer: Namespaces | undefined,
  ) {}

  uriOf(prefix: string): string | undefined {
    this.declared ??= this.element.nsDeclarations;
    return Object.hasOwn(this.declared, prefix) ? this.declared[prefix] : this.outer?.uriOf(prefix);
  }

  longest(): number {
    this.declared ??= this.element.nsDeclarations;
    return (this.knownLongest ??= Object.entries(this.declared).reduce(
      (longest, [prefix, uri]) => Math.max(longest, prefix.length + uri.length),
      this.outer?.longest() ?? 0,
    ));
  }
}

/** Copies a document out of WebAssembly memory, as entries. */
export class DocumentReader {
  refusal: Refusal | undefined;
  private weight = 0;

  constructor(
    private readonly libxml: Libxml,
    private readonly limits: Limits,
    /** The document is to be checked against an XSD, and so must be within `maxSchemaElements`. */
    private readonly isWeighed: boolean,
  ) {}

  read(element: XmlElement, depth: number = 0, outer?: Namespaces, outerLength: number = 0): Entry {
    const { XmlElement, XmlText, XmlCData } = this.libxml;
    const { name } = element;
    const namespaces = new Namespaces(element, outer);
    const pathLength = outerLength + name.length;
    const length = this.isWeighed ? pathLength + namespaces.longest() : 0;
    const children: Entry[] = [];
    let text = '';
    let isNil = false;

    this.weigh(length);
    for (const { name, value, prefix } of element.attrs) {
      this.weigh(length);
      // These attributes are meant for XML tools, and are not the client's data.
      if (prefix && namespaces.uriOf(prefix) === SCHEMA_INSTANCE) {
        isNil ||= name === 'nil' && ['true', '1'].includes(value.trim());
      } else if (prefix !== 'xml') children.push(new Entry(name, value, undefined, 'attribute'));
    }
    for (
      let node: XmlNode | null = element.firstChild;
      node && !this.refusal;
      node = nextSibling(this.libxml, node)
    ) {
      if (node instanceof XmlText || node instanceof XmlCData) text += node.content;
      else if (!(node instanceof XmlElement)) continue;
      else if (depth < this.limits.maxDepth) {
        children.push(this.read(node, depth + 1, namespaces, pathLength));
      } else this.refusal = overLimit('maxDepth', this.limits);
    }

    const hasText = text.trim() !== '';
    if (children.length === 0) return new Entry(name, isNil && !hasText ? null : text, undefined, 'element');
    return new Entry(name, hasText ? text : undefined, children, 'element');
  }

  /** Validation blocks the event loop: it is quadratic in invalid siblings, and each error repeats its whole path. */
  private weigh(pathLength: number): void {
    if (!this.isWeighed) return;
    this.weight += 1 + Math.floor(pathLength / CHARACTERS_PER_NODE);
    if (this.weight > this.limits.maxSchemaElements) {
      this.refusal ??= overLimit('maxSchemaElements', this.limits);
    }
  }
}
