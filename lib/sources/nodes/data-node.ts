import type { Limits } from '../../core/limits.js';
import { isBlankText, isRecord, type Properties } from '../../core/values.js';
import { overLimit, Refusal } from '../../errors/refusal.js';
import type { KeyNames } from '../keys/key-names.js';
import type { KeyStyle } from '../keys/key-syntax.js';
import { asText, type Source } from '../source.js';
import { boundedCopy } from './bounded-copy.js';
import type { ReadLog } from './read-log.js';
import { type ItemRules, type RootPart, ValueNode } from './value-node.js';

interface Found {
  readonly name: string;
  readonly value: unknown;
}

const NOT_A_LIST = new Refusal('list');

/** Uses property access, so that getters work. Methods and the prototype are never returned. */
function read(holder: Properties, name: string): unknown {
  const value = holder[name];
  return typeof value === 'function' || (typeof value === 'object' && name === '__proto__')
    ? undefined
    : value;
}

function isPair(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const names = Object.keys(value).map((name) => name.toLowerCase());
  return names.length === 2 && names.includes('key') && names.includes('value');
}

/** A key of a source that is JavaScript data: parsed JSON, the session, the user or a custom source. */
export class DataNode extends ValueNode {
  /** Every value that was sent: several if the key came under several names. */
  private readonly all: readonly unknown[];

  constructor(
    source: Source,
    parent: ValueNode | undefined,
    name: string | number,
    keyStyle: KeyStyle,
    readonly value: unknown,
    others: readonly unknown[] = [],
  ) {
    super(source, parent, name, keyStyle);
    this.all = others.length > 0 ? [value, ...others] : [value];
  }

  /** It was sent under one name only. */
  get isSingle(): boolean {
    return this.all.length === 1;
  }

  /** Set if what was sent is just one object. */
  get record(): Properties | undefined {
    return this.all.length === 1 && isRecord(this.value) ? this.value : undefined;
  }

  static root(source: Source, value: unknown): DataNode {
    return new DataNode(source, undefined, '', 'name', value);
  }

  values(): readonly unknown[] {
    return this.all.filter((value) => !isRecord(value));
  }

  isNull(): boolean {
    return this.all.every((value) => value === null);
  }

  isBlank(): boolean {
    return this.source.syntax !== 'json' && this.all.every(isBlankText);
  }

  hasKeys(): boolean {
    return this.all.some(isRecord);
  }

  isObject(): boolean {
    return this.all.every(isRecord) || this.isBlank();
  }

  isList(): boolean {
    return Array.isArray(this.value);
  }

  keys(): string[] {
    return [...new Set(this.all.filter(isRecord).flatMap((holder) => Object.keys(holder)))];
  }

  child(names: KeyNames, reads?: ReadLog): ValueNode | undefined {
    const found: Found[] = [];
    for (const holder of this.all) if (isRecord(holder)) this.find(holder, names, found, reads);
    if (found.length === 0) return undefined;
    const others = found.slice(1).map(({ value }) => value);
    return new DataNode(this.source, this, found[0].name, 'name', found[0].value, others);
  }

  children(keyStyle: KeyStyle): ValueNode[] {
    return this.all.filter(isRecord).flatMap((holder) =>
      Object.entries(holder)
        .filter(([, value]) => value !== undefined)
        .map(([name, value]) => new DataNode(this.source, this, name, keyStyle, value)),
    );
  }

  withoutKeys(): ValueNode | undefined {
    const own = this.values();
    return own.length > 0
      ? new DataNode(this.source, this.parent, this.name, this.keyStyle, own[0], own.slice(1))
      : undefined;
  }

  items(rules: ItemRules, limits: Limits): ValueNode[] | Refusal {
    const { source } = this;
    const isJson = source.syntax === 'json';
    const splitsStrings = !isJson || rules.splitsJsonStrings;
    const textSource: Source = isJson && splitsStrings ? asText(source) : source;

    const nodes: ValueNode[] = [];
    let position = 0;
    for (const sent of this.all) {
      const standsForList =
        !isJson || rules.takesSingle || (splitsStrings && typeof sent === 'string' && sent !== '');
      if (!Array.isArray(sent) && !standsForList) return NOT_A_LIST;
      if (Array.isArray(sent) && sent.length > limits.maxItems) return overLimit('maxItems', limits);
      for (const item of Array.isArray(sent) ? sent : [sent]) {
        if (typeof item !== 'string' || !splitsStrings) {
          nodes.push(new DataNode(source, this, position++, 'item', item));
        } else {
          for (const piece of rules.split(item, source) ?? [item]) {
            const node = new DataNode(textSource, this, position++, 'item', piece);
            if ((rules.keepsBlank || !node.isBlank()) && nodes.push(node) > limits.maxItems) break;
          }
        }
        if (nodes.length > limits.maxItems) return overLimit('maxItems', limits);
      }
    }
    return nodes;
  }

  pairs(): ValueNode[] | undefined {
    const { value } = this;
    if (this.all.length > 1 || !Array.isArray(value) || !value.every(isPair)) return undefined;
    const source: Source = { ...this.source, matching: 'loose' };
    return value.map((pair, position) => new DataNode(source, this, position, 'item', pair));
  }

  rootPart(_want: RootPart, reads?: ReadLog): ValueNode {
    if (reads) this.takeUnread(reads);
    return this;
  }

  raw(limits: Limits, onFlaw?: (flaw: Refusal) => void): unknown {
    const sent = this.all.some((value) => !Object.is(value, this.value)) ? this.all.flat() : this.value;
    return this.source.syntax === 'json' ? boundedCopy(sent, 0, limits, onFlaw) : sent;
  }

  unread(reads: ReadLog): ValueNode[] {
    return this.children('name').filter(
      ({ name }) => !this.all.some((holder) => isRecord(holder) && reads.has(holder, String(name))),
    );
  }

  takeUnread(reads: ReadLog): string[] {
    return this.all
      .filter(isRecord)
      .flatMap((holder) => Object.keys(holder).filter((key) => reads.mark(holder, key)));
  }

  /** Adds what `holder` has under any of `names` to `found`, in request order. */
  private find(holder: Properties, names: KeyNames, found: Found[], reads?: ReadLog): void {
    for (const key of this.candidates(holder, names)) {
      const value = read(holder, key);
      if (value === undefined || this.isCeded(value, names.ceded)) continue;
      const suffix = names.suffixed === 'always' ? names.suffixOf(key, this.source.matching) : undefined;
      if (names.matches(key, this.source.matching)) found.push({ name: key, value });
      else if (suffix !== undefined) {
        found.push({ name: key.slice(0, -suffix.length - 1), value: { [suffix]: value } });
      } else continue;
      reads?.mark(holder, key);
    }
    for (const path of names.paths) for (const end of this.follow(holder, path, reads)) found.push(end);
  }

  /** Whether `value` is an object with nothing in it but the ends of `paths`. */
  private isCeded(value: unknown, paths: readonly (readonly KeyNames[])[]): boolean {
    if (paths.length === 0 || !isRecord(value) || Object.keys(value).length === 0) return false;
    return Object.keys(value).every((key) => {
      const rests = paths
        .filter(([first]) => first.owns(key, this.source.matching))
        .map((path) => path.slice(1));
      return rests.some((rest) => rest.length === 0) || this.isCeded(value[key], rests);
    });
  }

  private candidates(holder: Properties, { all, suffixed }: KeyNames): readonly string[] {
    const { matching, syntax } = this.source;
    if (matching !== 'exact' || (suffixed === 'always' && syntax === 'json')) return Object.keys(holder);
    if (all.length === 1) return all;
    const order = Object.keys(holder);
    return all.toSorted((a, b) => order.indexOf(a) - order.indexOf(b));
  }

  /** Finds the values under a nested name such as `a.b`. Each is named with the full path. */
  private follow(holder: Properties, [first, ...rest]: readonly KeyNames[], reads?: ReadLog): Found[] {
    const found: Found[] = [];
    this.find(holder, first, found, reads);
    if (rest.length === 0) return found;
    return found.flatMap(({ name, value }) =>
      (isRecord(value) ? this.follow(value, rest, reads) : []).map((end) => ({
        ...end,
        name: `${name}.${end.name}`,
      })),
    );
  }
}

/** Represents a source that could not be read. Looking up any key in it returns this node again. */
export class UnreadableNode extends DataNode {
  constructor(
    source: Source,
    readonly refusals: readonly Refusal[],
  ) {
    super(source, undefined, '', 'name', undefined);
  }

  override isObject(): boolean {
    return true;
  }

  override child(): ValueNode {
    return this;
  }
}
