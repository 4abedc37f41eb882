import { overLimit, Refusal } from '../errors/refusal.js';
import type { Limits } from '../limits.js';
import { isBlankText, isObject, type Properties } from '../values.js';
import { boundedCopy } from './bounded-copy.js';
import type { KeyNames } from './key-names.js';
import type { Joint } from './key-syntax.js';
import type { ReadLog } from './read-log.js';
import { asText, type Source } from './source.js';
import { INTRICATE, ValueNode, type ItemRules, type Whole } from './value-node.js';

const NOT_A_LIST = new Refusal('must be a list');

function isRecord(value: unknown): value is Properties {
  return isObject(value) && !Array.isArray(value) && !(value instanceof Date) && !ArrayBuffer.isView(value);
}

/** By property access, so that getters work; but never a method, nor what every object inherits. */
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
  declare readonly value: unknown;
  /** Every value, `value` included, if the key was sent under several names. */
  declare private readonly several: readonly unknown[] | undefined;

  constructor(
    source: Source,
    parent: ValueNode | undefined,
    name: string | number,
    joint: Joint,
    value: unknown,
    several?: readonly unknown[],
  ) {
    super(source, parent, name, joint, !several && isRecord(value) ? value : undefined);
    this.value = value;
    this.several = several;
  }

  static root(source: Source, value: unknown): DataNode {
    return new DataNode(source, undefined, '', 'name', value);
  }

  private get all(): readonly unknown[] {
    return this.several ?? [this.value];
  }

  values(): readonly unknown[] {
    return this.all.filter((value) => !isRecord(value));
  }

  sole(): unknown {
    return this.several || this.record ? INTRICATE : this.value;
  }

  isNull(): boolean {
    return this.value === null && (this.several?.every((value) => value === null) ?? true);
  }

  isBlank(): boolean {
    return this.source.syntax !== 'json' && this.all.every(isBlankText);
  }

  hasKeys(): boolean {
    return this.record !== undefined || (this.several?.some(isRecord) ?? false);
  }

  isObject(): boolean {
    return this.record !== undefined || this.several?.every(isRecord) || this.isBlank();
  }

  isList(): boolean {
    return Array.isArray(this.value);
  }

  keys(): string[] {
    return [...new Set(this.all.filter(isRecord).flatMap((holder) => Object.keys(holder)))];
  }

  child(names: KeyNames, reads?: ReadLog): ValueNode | undefined {
    const { source } = this;
    const sent = names.isSingle && !reads ? this.peek(names) : INTRICATE;
    if (sent !== INTRICATE) {
      return sent === undefined ? undefined : new DataNode(source, this, names.name, 'name', sent);
    }
    const found = this.all.filter(isRecord).flatMap((holder) => this.find(holder, names, reads));
    if (found.length === 0) return undefined;
    const several = found.length > 1 ? found.map(([, sent]) => sent) : undefined;
    return new DataNode(source, this, found[0][0], 'name', found[0][1], several);
  }

  peek(names: KeyNames): unknown {
    const { record } = this;
    if (record === undefined || this.source.matching !== 'exact') return INTRICATE;
    if (names.isSingle) return read(record, names.name);
    if (names.suffixed || names.paths.length > 0) return INTRICATE;
    let value: unknown;
    for (const name of names.all) {
      const sent = read(record, name);
      if (sent !== undefined && value !== undefined) return INTRICATE;
      if (sent !== undefined) value = sent;
    }
    return value;
  }

  leaves(): { name: string; value: unknown }[] | undefined {
    return this.record && Object.entries(this.record).map(([name, value]) => ({ name, value }));
  }

  children(joint: Joint): ValueNode[] {
    return this.all.filter(isRecord).flatMap((holder) =>
      Object.entries(holder)
        .filter(([, value]) => value !== undefined)
        .map(([name, value]) => new DataNode(this.source, this, name, joint, value)),
    );
  }

  withoutKeys(): ValueNode | undefined {
    const own = this.values();
    return own.length > 0
      ? new DataNode(this.source, this.parent, this.name, this.joint, own[0], own)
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
      const standsForList = !isJson || (splitsStrings && typeof sent === 'string' && sent !== '');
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
    if (this.several || !Array.isArray(value) || !value.every(isPair)) return undefined;
    const source: Source = { ...this.source, matching: 'loose' };
    return value.map((pair, position) => new DataNode(source, this, position, 'item', pair));
  }

  whole(_want: Whole, reads?: ReadLog): ValueNode {
    if (reads) this.takeUnread(reads);
    return this;
  }

  raw(limits: Limits, onFlaw?: (flaw: Refusal) => void): unknown {
    const { several } = this;
    const sent = several && several.some((value) => value !== this.value) ? several.flat() : this.value;
    return this.source.syntax === 'json' ? boundedCopy(sent, 0, limits, onFlaw) : sent;
  }

  takeUnread(reads: ReadLog): string[] {
    return this.all
      .filter(isRecord)
      .flatMap((holder) => Object.keys(holder).filter((key) => reads.mark(holder, key)));
  }

  private find(holder: Properties, names: KeyNames, reads?: ReadLog): [name: string, value: unknown][] {
    const { matching, syntax } = this.source;
    const found: [string, unknown][] = [];
    const scans = matching !== 'exact' || (names.suffixed && syntax === 'json');
    for (const key of scans ? Object.keys(holder) : names.all) {
      const value = read(holder, key);
      if (value === undefined) continue;
      const suffix = names.suffixOf(key, matching);
      if (names.matches(key, matching)) found.push([key, value]);
      else if (suffix !== undefined) found.push([key.slice(0, -suffix.length - 1), { [suffix]: value }]);
      else continue;
      reads?.mark(holder, key);
    }
    if (found.length > 1 && !scans) {
      const order = Object.keys(holder);
      found.sort(([a], [b]) => order.indexOf(a) - order.indexOf(b));
    }
    return found.concat(names.paths.flatMap((path) => this.follow(holder, path, reads)));
  }

  private follow(
    holder: Properties,
    [first, ...rest]: readonly KeyNames[],
    reads?: ReadLog,
  ): [string, unknown][] {
    const found = this.find(holder, first, reads);
    if (rest.length === 0) return found;
    return found.flatMap(([name, inner]) =>
      (isRecord(inner) ? this.follow(inner, rest, reads) : []).map(([end, value]): [string, unknown] => [
        `${name}.${end}`,
        value,
      ]),
    );
  }
}

/** Stands for a whole source that could not be read. Whatever is looked up in it is this node again. */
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

  override peek(): unknown {
    return INTRICATE;
  }
}
