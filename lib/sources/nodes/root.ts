import { Refusal } from '../../errors/refusal.js';
import { Entry } from '../keys/entry.js';
import type { Source } from '../source.js';
import { UnreadableNode } from './data-node.js';
import { TextNode } from './text-node.js';
import type { ValueNode } from './value-node.js';

/** A source with no keys has no root. */
export type Root = ValueNode | undefined;

export function keysRoot(source: Source, entries: readonly Entry[] | Refusal): Root {
  if (entries instanceof Refusal) return new UnreadableNode(source, [entries]);
  return entries.length > 0 ? TextNode.root(source, new Entry('', undefined, entries)) : undefined;
}
