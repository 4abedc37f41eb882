import { CONFLICT, overLimit, Refusal } from '../errors/refusal.js';
import type { Limits } from '../limits.js';
import { isBlankText } from '../values.js';
import { entryData } from './entry-data.js';
import {
  elementItems,
  isIndexEntry,
  isPair,
  keyedItems,
  listedLabels,
  type EntryItem,
} from './entry-items.js';
import { childrenOf, Entry, groupBy, groupByName } from './entry.js';
import type { KeyNames } from './key-names.js';
import { isIndex, type Joint } from './key-syntax.js';
import type { ReadLog } from './read-log.js';
import type { Source } from './source.js';
import { BARE, INTRICATE, ValueNode, type ItemRules, type Whole } from './value-node.js';

const SCANS_BEFORE_INDEX = 64;
const LOST_KEYS = new Refusal('must be a dictionary with named keys');

function isBlankEntry({ value, children }: Entry): boolean {
  return (value === undefined || isBlankText(value)) && (children?.every(isBlankEntry) ?? true);
}

function splitEntry({ value, escaped }: Entry, rules: ItemRules, source: Source): unknown[] | undefined {
  if (typeof value !== 'string') return undefined;
  if (!rules.keepEscaped || !escaped) return rules.split(value, source);
  return rules.split(escaped.text, source)?.map((piece) => {
    const decoded = escaped.decode(piece);
    return typeof decoded === 'string' ? decoded.trim() : decoded;
  });
}

/** A key of a source that is all text: the query, a form, XML, the route, headers or cookies. */
export class TextNode extends ValueNode {
  /** Each time the key was sent, in request order. */
  declare private readonly mentions: readonly Entry[];
  declare private readonly inside: readonly Entry[];
  declare private lookups: number;
  declare private byHash: Map<number, Entry[]> | undefined;

  private constructor(
    source: Source,
    parent: ValueNode | undefined,
    name: string | number,
    joint: Joint,
    mentions: readonly Entry[],
  ) {
    super(source, parent, name, joint);
    this.mentions = mentions;
    this.inside = childrenOf(mentions);
    this.lookups = 0;
    this.byHash = undefined;
  }

  static root(source: Source, entry: Entry): TextNode {
    return new TextNode(source, undefined, '', 'name', [entry]);
  }

  /** The root of a source made of keys; none if there are no keys. */
  static ofKeys(source: Source, entries: readonly Entry[]): TextNode | undefined {
    return entries.length > 0 ? TextNode.root(source, new Entry('', undefined, entries)) : undefined;
  }

  values(): readonly unknown[] {
    const values: unknown[] = [];
    for (const { value, kind } of this.mentions)
      if (value !== undefined && kind !== 'repeat') values.push(value);
    return values;
  }

  sole(): unknown {
    return this.mentions.length === 1 && this.inside.length === 0 ? this.mentions[0].value : INTRICATE;
  }

  isNull(): boolean {
    return this.mentions[0].value === null && this.mentions.every(({ value }) => value === null);
  }

  isBlank(): boolean {
    return this.mentions.every(isBlankEntry);
  }

  hasKeys(): boolean {
    return this.inside.length > 0;
  }

  isObject(): boolean {
    if (this.mentions.length > 1 && this.mentions[0].kind === 'element') return false;
    return this.mentions.every(({ value }) => value === undefined || value === BARE || isBlankText(value));
  }

  isList(): boolean {
    if (this.inside.length === 0 || this.source.syntax === 'xml') return this.mentions.length > 1;
    return this.inside.every(({ name }) => name === '' || isIndex(name));
  }

  keys(): string[] {
    return [...new Set(this.inside.map(({ name }) => name))];
  }

  child(names: KeyNames, reads?: ReadLog): ValueNode | undefined {
    let found: Entry[] | undefined;
    for (const entry of this.candidates(names)) {
      if (!names.mayMatch(entry.hash)) continue;
      const mention = this.mentionOf(names, entry);
      if (mention) (found ??= []).push(mention);
      const nested = names.paths.length > 0 ? this.followAll(names, entry) : undefined;
      if (nested) for (const deeper of nested) (found ??= []).push(deeper);
      if (mention || nested?.length) reads?.mark(entry);
    }
    return found && new TextNode(this.source, this, found[0].name, 'name', found);
  }

  peek(names: KeyNames): unknown {
    let value: unknown;
    for (const entry of this.inside) {
      if (!names.mayMatch(entry.hash)) continue;
      if (entry.name === names.name || (!names.isSingle && names.all.includes(entry.name))) {
        if (value !== undefined || entry.children) return INTRICATE;
        value = entry.value;
      } else if (names.suffixed || names.paths.length > 0 || this.mentionOf(names, entry)) return INTRICATE;
    }
    return value;
  }

  leaves(): readonly Entry[] | undefined {
    for (const mention of this.mentions) if (mention.value !== undefined) return undefined;
    for (const entry of this.inside) {
      if (entry.children !== undefined || entry.kind === 'renumbered') return undefined;
    }
    return this.inside;
  }

  children(joint: Joint): ValueNode[] {
    const nodes: ValueNode[] = [];
    for (const [name, entries] of groupByName(this.inside)) {
      nodes.push(
        new TextNode(this.source, this, name, entries[0].kind === 'suffix' ? 'suffix' : joint, entries),
      );
    }
    return nodes;
  }

  withoutKeys(): ValueNode | undefined {
    const own = this.mentions.filter(({ children }) => children === undefined);
    return own.length > 0 ? this.narrowedTo(own) : undefined;
  }

  items(rules: ItemRules, limits: Limits): ValueNode[] | Refusal {
    const { source } = this;
    const items =
      source.syntax === 'xml'
        ? elementItems(this.mentions, (name) => rules.isItemKey(name, source))
        : keyedItems(this.mentions);
    if (items instanceof Refusal) return items;

    const nodes: ValueNode[] = [];
    let position = 0;
    const add = (label: string | undefined, entries: Entry[]): void => {
      const name = label ?? position;
      position++;
      if (entries.every(isBlankEntry) && !rules.keepsBlank) return;
      nodes.push(new TextNode(source, this, name, 'item', entries));
    };
    for (const { label, entries } of items) {
      const pieces = entries.length === 1 && !entries[0].children && splitEntry(entries[0], rules, source);
      if (!pieces) add(label, entries);
      else {
        for (const piece of pieces) if (nodes.length <= limits.maxItems) add(label, [new Entry('', piece)]);
      }
      if (nodes.length > limits.maxItems) return overLimit('maxItems', limits);
    }
    return nodes;
  }

  pairs(): ValueNode[] | Refusal | undefined {
    const items = this.pairCandidates();
    if (items.length > 0 && items.every(({ entries }) => isPair(entries))) {
      const listed = listedLabels(this.inside);
      const byLabel = new Map(items.map((item) => [item.label, item]));
      const chosen = listed ? [...listed].flatMap((label) => byLabel.get(label) ?? []) : items;
      const source: Source = { ...this.source, matching: 'loose' };
      return chosen.map(({ label, entries }, at) => new TextNode(source, this, label ?? at, 'item', entries));
    }
    if (this.mentions.length > 1 && this.mentions[0].kind === 'element') return CONFLICT;
    return this.inside.some(({ kind }) => kind === 'renumbered') ? LOST_KEYS : undefined;
  }

  whole(want: Whole, reads?: ReadLog): ValueNode | undefined {
    const isDocument = this.mentions[0].kind === 'element';
    const listed = want === 'items' ? listedLabels(this.inside) : undefined;
    const isWanted = (entry: Entry): boolean =>
      isDocument ||
      want === 'keys' ||
      entry.name === '' ||
      (want === 'items' && (listed ? listed.has(entry.name) || isIndexEntry(entry) : isIndex(entry.name)));

    const wanted = this.inside.filter(isWanted);
    if (reads) for (const entry of wanted) reads.mark(entry);
    if (isDocument || want === 'keys') return this;
    if (wanted.length === 0) return undefined;
    return this.narrowedTo(want === 'value' ? wanted : [new Entry('', undefined, wanted)]);
  }

  raw(_limits: Limits, onFlaw?: (flaw: Refusal) => void): unknown {
    return entryData(this.mentions, onFlaw);
  }

  takeUnread(reads: ReadLog): string[] {
    return [...new Set(this.inside.filter((entry) => reads.mark(entry)).map(({ name }) => name))];
  }

  /** Scanning is quickest for a model's few names, but quadratic if each of a list's items looks here. */
  private candidates({ soleHash }: KeyNames): readonly Entry[] {
    if (++this.lookups < SCANS_BEFORE_INDEX || soleHash === undefined) return this.inside;
    this.byHash ??= groupBy(this.inside, ({ hash }) => hash);
    return this.byHash.get(soleHash) ?? [];
  }

  private narrowedTo(mentions: readonly Entry[]): TextNode {
    return new TextNode(this.source, this.parent, this.name, this.joint, mentions);
  }

  /** `entry` if it has one of `names`. `name:gte=1` is given as `name` with the child `gte`. */
  private mentionOf(names: KeyNames, entry: Entry): Entry | undefined {
    const suffix = names.suffixOf(entry.name, this.source.matching);
    if (suffix === undefined) return names.matches(entry.name, this.source.matching) ? entry : undefined;
    const operand = new Entry(suffix, entry.value, entry.children, 'suffix', entry.escaped);
    return new Entry(entry.name.slice(0, -suffix.length - 1), undefined, [operand]);
  }

  private followAll({ paths }: KeyNames, entry: Entry): Entry[] {
    return paths.flatMap((path) => this.follow(path, entry));
  }

  /** The entries at the end of a nested name, each named by the whole way there. */
  private follow([first, ...rest]: readonly KeyNames[], entry: Entry): Entry[] {
    const mention = this.mentionOf(first, entry);
    if (!mention || rest.length === 0) return mention ? [mention] : [];
    return (mention.children ?? [])
      .flatMap((child) => this.follow(rest, child))
      .map((end) => new Entry(`${mention.name}.${end.name}`, end.value, end.children, end.kind, end.escaped));
  }

  private pairCandidates(): EntryItem[] {
    if (this.source.syntax === 'xml') {
      return elementItems(this.mentions, (name) => /^(key|value)$/i.test(name));
    }
    const groups = groupByName(this.inside.filter((entry) => !isIndexEntry(entry)));
    return [...groups].map(([label, entries]) => ({ label, entries }));
  }
}
