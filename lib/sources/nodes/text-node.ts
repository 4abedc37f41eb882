import type { Limits } from '../../core/limits.js';
import { cached, isBlankText } from '../../core/values.js';
import { CONFLICT, overLimit, Refusal } from '../../errors/refusal.js';
import { entryData } from '../keys/entry-data.js';
import type { EntryItem } from '../keys/entry-items.js';
import { elementItems, isIndexEntry, isPair, keyedItems, listedLabels } from '../keys/entry-items.js';
import { flattened, withoutPaths } from '../keys/entry-paths.js';
import { childrenOf, Entry, groupByName, isBlankEntry, isEmptyEntry, KEY_ONLY } from '../keys/entry.js';
import { type KeyNames, stemOf } from '../keys/key-names.js';
import { isIndex, type KeyStyle } from '../keys/key-syntax.js';
import type { Source } from '../source.js';
import type { ReadLog } from './read-log.js';
import { type ItemRules, type RootPart, TEXT_KEY, ValueNode } from './value-node.js';

const LOST_KEYS = new Refusal('namedKeys');

function positionsByStem(entries: readonly Entry[]): Map<string, number[]> {
  const positions = new Map<string, number[]>();
  entries.forEach(({ name }, at) => cached(positions, stemOf(name), () => []).push(at));
  return positions;
}

function splitEntry(
  { name, value, escaped }: Entry,
  rules: ItemRules,
  source: Source,
): unknown[] | undefined {
  if (typeof value !== 'string') return undefined;
  if (!rules.keepEscaped || !escaped) return rules.split(value, source, name === '');
  return rules.split(escaped.text, source)?.map((piece) => {
    const decoded = escaped.decode(piece);
    return typeof decoded === 'string' ? decoded.trim() : decoded;
  });
}

/** A key of a source that is all text: the query, a form, XML, the route, headers or cookies. */
export class TextNode extends ValueNode {
  /** The entries directly beneath this key. */
  readonly inside: readonly Entry[];
  /** The positions in `inside` for each stem. Without this index, binding a model would take quadratic time. */
  private positions: Map<string, number[]> | undefined;

  private constructor(
    source: Source,
    parent: ValueNode | undefined,
    name: string | number,
    keyStyle: KeyStyle,
    /** Each occurrence of the key, in request order. */
    private readonly mentions: readonly Entry[],
  ) {
    super(source, parent, name, keyStyle);
    this.inside = childrenOf(mentions);
  }

  static root(source: Source, entry: Entry): TextNode {
    return new TextNode(source, undefined, '', 'name', [entry]);
  }

  values(): readonly unknown[] {
    return this.mentions
      .filter(({ value, kind }) => value !== undefined && kind !== 'repeat')
      .map(({ value }) => value);
  }

  isNull(): boolean {
    return this.mentions.every(({ value }) => value === null);
  }

  isBlank(): boolean {
    return this.mentions.every(isBlankEntry);
  }

  override isEmpty(): boolean {
    return this.mentions.every(isEmptyEntry);
  }

  override isEmptyList(): boolean {
    const { mentions, inside } = this;
    // Another parser gives `a[]=` as `['']`.
    if (inside.length === 0) return mentions.length === 1 && mentions[0].kind === 'listed' && this.isEmpty();
    const isMark = (entry: Entry): boolean => entry.name === '' && !entry.children && isEmptyEntry(entry);
    return inside.every(isMark) && mentions.every((mention) => mention.children ?? isEmptyEntry(mention));
  }

  hasKeys(): boolean {
    return this.inside.length > 0;
  }

  isObject(): boolean {
    if (this.mentions.length > 1 && this.mentions[0].kind === 'element') return false;
    return this.mentions.every(
      ({ value }) => value === undefined || value === KEY_ONLY || isBlankText(value),
    );
  }

  isList(): boolean {
    if (this.mentions[0].kind === 'listed') return true;
    if (this.inside.length === 0 || this.source.syntax === 'xml') return this.mentions.length > 1;
    return this.inside.every(({ name }) => name === '' || isIndex(name));
  }

  keys(): string[] {
    return [...new Set(this.inside.map(({ name }) => name))];
  }

  child(names: KeyNames, reads?: ReadLog): ValueNode | undefined {
    const found: Entry[] = [];
    for (const entry of this.candidates(names)) {
      const before = found.length;
      const mention = this.mentionOf(names, entry);
      const own = mention && withoutPaths(mention, names.ceded, this.source.matching);
      if (own) found.push(own);
      for (const end of names.paths.flatMap((path) => this.follow(path, entry))) {
        const rest = withoutPaths(end, names.ceded, this.source.matching);
        if (rest) found.push(rest);
      }
      if (found.length > before) reads?.mark(entry);
    }
    return found.length > 0 ? this.nodeOf(found, 'name') : undefined;
  }

  children(keyStyle: KeyStyle): ValueNode[] {
    return this.nodesOf(this.inside, keyStyle);
  }

  override leaves(keyStyle: KeyStyle): ValueNode[] {
    return this.nodesOf(
      this.source.syntax === 'xml' ? this.inside : this.inside.flatMap(flattened),
      keyStyle,
    );
  }

  override asItem(): ValueNode {
    return new TextNode(this.source, this.parent, this.name, 'item', this.mentions);
  }

  override withTextKey(): ValueNode {
    const [{ name, value, children = [], kind }, ...more] = this.mentions;
    if (kind !== 'element' || more.length > 0 || typeof value !== 'string' || isBlankText(value)) return this;
    return this.narrowedTo([new Entry(name, undefined, [...children, new Entry(TEXT_KEY, value)], kind)]);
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
    if (this.inside.length === 1 && this.inside[0].value === KEY_ONLY && this.isEmptyList()) return [];

    const nodes: ValueNode[] = [];
    let position = 0;
    const add = (label: string | undefined, entries: Entry[]): void => {
      const name = label ?? position;
      position++;
      if (entries.every(isBlankEntry) && !rules.keepsBlank) return;
      nodes.push(new TextNode(source, this, name, 'item', entries));
    };
    for (const { label, entries } of items) {
      const maySplit =
        entries.length === 1 && !entries[0].children && (label === undefined || rules.splitsIndexed);
      const pieces = maySplit && splitEntry(entries[0], rules, source);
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

  rootPart(want: RootPart, reads?: ReadLog): ValueNode | undefined {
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

  unread(reads: ReadLog): ValueNode[] {
    return this.nodesOf(
      this.inside.filter((entry) => !reads.has(entry)),
      'name',
    );
  }

  takeUnread(reads: ReadLog): string[] {
    return [...new Set(this.inside.filter((entry) => reads.mark(entry)).map(({ name }) => name))];
  }

  private candidates({ stems }: KeyNames): Entry[] {
    const positions = (this.positions ??= positionsByStem(this.inside));
    const found = stems.reduce<number[]>((all, stem) => all.concat(positions.get(stem) ?? []), []);
    return found.sort((a, b) => a - b).map((at) => this.inside[at]);
  }

  private nodesOf(entries: readonly Entry[], keyStyle: KeyStyle): ValueNode[] {
    return [...groupByName(entries).values()].map((own) => this.nodeOf(own, keyStyle));
  }

  private nodeOf(entries: readonly Entry[], keyStyle: KeyStyle): TextNode {
    const [{ name, kind }] = entries;
    return new TextNode(this.source, this, name, kind === 'suffix' ? 'suffix' : keyStyle, entries);
  }

  private narrowedTo(mentions: readonly Entry[]): TextNode {
    return new TextNode(this.source, this.parent, this.name, this.keyStyle, mentions);
  }

  /** Returns `entry` if it has one of `names`. `name:gte=1` is returned as `name` with the child `gte`. */
  private mentionOf(names: KeyNames, entry: Entry): Entry | undefined {
    const suffix = names.suffixOf(entry.name, this.source.matching);
    if (suffix === undefined) return names.matches(entry.name, this.source.matching) ? entry : undefined;
    const operand = new Entry(suffix, entry.value, entry.children, 'suffix', entry.escaped);
    return new Entry(entry.name.slice(0, -suffix.length - 1), undefined, [operand]);
  }

  /** Finds the entries under a nested name such as `a.b`. Each is named with the full path. */
  private follow([first, ...rest]: readonly KeyNames[], entry: Entry): Entry[] {
    const mention = this.mentionOf(first, entry);
    if (!mention || rest.length === 0) return mention ? [mention] : [];
    return (mention.children ?? [])
      .flatMap((child) => this.follow(rest, child))
      .map((end) => end.namedFrom(mention.name));
  }

  private pairCandidates(): EntryItem[] {
    if (this.source.syntax === 'xml') {
      return elementItems(this.mentions, (name) => /^(key|value)$/i.test(name));
    }
    const groups = groupByName(this.inside.filter((entry) => !isIndexEntry(entry)));
    return [...groups].map(([label, entries]) => ({ label, entries }));
  }
}
