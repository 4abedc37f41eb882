import { clip, fillMessage, subjectOf } from '../errors/messages.js';
import type { Refusal } from '../errors/refusal.js';
import { expectsBody } from '../sources/bodies/body-state.js';
import { UnreadableNode } from '../sources/data-node.js';
import { KeyNames } from '../sources/key-names.js';
import { joinKey } from '../sources/key-syntax.js';
import { isFlat, takesPrefix } from '../sources/source.js';
import type { ValueNode, Whole } from '../sources/value-node.js';
import { cached } from '../values.js';
import type { Run } from './run.js';
import { isModelLike, type Slot, type SourceList } from './slot.js';

const NO_VALUE_CODES = [
  'required',
  'invalid_value',
  'conflicting_values',
  'unknown_operator',
  'malformed_body',
  'limit_exceeded',
];

/** Where one slot's value is in one request: which sources to search, what they hold, and what to call it. */
export class Place {
  declare readonly run: Run;
  declare readonly slot: Slot;
  /** The model, list or dictionary around it. */
  declare readonly parent: Place | undefined;
  declare readonly position: number;
  /** The number of segments in its key. */
  declare readonly depth: number;
  /** What was sent. */
  declare node: ValueNode | undefined;
  /** What was sent elsewhere, and must be the same. */
  declare rivals: ValueNode[] | undefined;
  /** Sources that may have had the value, but could not be read. */
  declare unreadable: UnreadableNode[] | undefined;
  /** The value has its error, and so gets no other. */
  declare failed: boolean;
  declare private knownScope: readonly ValueNode[] | undefined;
  declare private knownScopes: Map<string, readonly ValueNode[]> | undefined;

  constructor(run: Run, slot: Slot, parent: Place | undefined, position: number, node?: ValueNode) {
    this.run = run;
    this.slot = slot;
    this.parent = parent;
    this.position = position;
    this.depth = (parent ? parent.depth : 0) + (slot.names || slot.role === 'item' ? 1 : 0);
    this.node = node;
    this.rivals = undefined;
    this.unreadable = undefined;
    this.failed = false;
    this.knownScope = undefined;
    this.knownScopes = undefined;
    if (slot.names) this.find(slot.names);
  }

  /** A parameter with no name: its keys are those of the sources themselves. */
  get isBare(): boolean {
    return this.slot.names === undefined && this.slot.role !== 'item';
  }

  get from(): SourceList {
    return this.slot.from ?? this.parent?.from ?? this.run.settings.defaultSources;
  }

  /** The source that had the value, or else the one where a client would be expected to send it. */
  get sourceName(): string {
    if (this.node) return this.node.source.name;
    if (this.parent && !this.slot.from) return this.parent.sourceName;
    const { names, isDefault } = this.from;
    if (!isDefault) return names[0];
    const inBody = isModelLike(this.slot.binder.shape) && expectsBody(this.run.request);
    return (inBody ? ['body', 'query'] : ['query', 'body']).find((name) => names.includes(name)) ?? names[0];
  }

  /** As the client spelled it, or else as declared. */
  get key(): string {
    const { node, parent, slot } = this;
    if (node) return node.key;
    const prefixed = slot.from ? takesPrefix(this.sourceName) : parent?.node || !isFlat(this.sourceName);
    return joinKey(parent && prefixed ? parent.key : '', slot.names?.name ?? '');
  }

  /** What messages call it. */
  get subject(): string {
    return this.slot.label ?? subjectOf(this.key, this.sourceName);
  }

  /** The nodes in which its name is looked up. */
  neighbourhood(): readonly ValueNode[] {
    const { parent, slot } = this;
    if (!parent) return this.run.roots(this.from);
    return slot.from ? slot.from.names.flatMap((source) => parent.scopeIn(source)) : parent.scope();
  }

  /** The nodes in which the keys beneath it are looked up. */
  scope(): readonly ValueNode[] {
    return (this.knownScope ??= this.isBare ? this.neighbourhood() : this.namedScope());
  }

  /** Makes a root that is not an object unreadable, so that a model reports that once and not each key. */
  requireObjects(refusal: Refusal): void {
    const scope = this.scope();
    if (scope.every((node) => node.isObject())) return;
    const takenByAnother = this.run.plan.wholeBody && this.from.isDefault;
    this.knownScope = scope.flatMap((node) => {
      if (node.isObject()) return node;
      return takenByAnother ? [] : new UnreadableNode(node.source, [refusal]);
    });
  }

  /** Finds the node of a parameter that has no name and is not a model. */
  findWhole(want: Whole): void {
    const { isDefault } = this.from;
    for (const root of this.neighbourhood()) {
      if (isDefault && root.source.name === 'route') continue;
      const found = root.whole(want, this.run.audit?.reads);
      if (found) this.consider(found);
    }
  }

  /** Records an error on this value, or on `node` beneath it. */
  record(code: string, message: string, node?: ValueNode, status?: number): void {
    const key = node?.key ?? this.key;
    const source = node?.source.name ?? this.sourceName;
    this.run.state.record({ key, source, code, message }, { position: this.path(), status });
  }

  /** Records an error on a key beneath this one that has no node. */
  recordAt(key: string, code: string, message: string): void {
    this.run.state.record({ key, source: this.sourceName, code, message }, { position: this.path() });
  }

  /** Records that what was sent cannot be converted. */
  refuse({ code, reason }: Refusal, node: ValueNode | undefined = this.node): undefined {
    const { message, label } = this.slot;
    const subject = node && node !== this.node ? subjectOf(node.key, node.source.name) : this.subject;
    const hasOwnMessage = message !== undefined && code === 'invalid_value';
    this.record(code, hasOwnMessage ? this.fill(message, node) : `${label ?? subject} ${reason}`, node);
    this.failed = true;
    return undefined;
  }

  /** Fills in a message of the user's. */
  fill(template: string, node: ValueNode | undefined = this.node): string {
    const sent = template.includes('{value}') ? node?.raw(this.run.limits) : undefined;
    return fillMessage(template, {
      key: node?.key ?? this.key,
      type: this.slot.binder.typeName,
      value: clip(typeof sent === 'string' ? sent : (JSON.stringify(sent, asText) ?? '')),
    });
  }

  /** Whether something beneath it is missing or failed to convert, so that its value is not of its type. */
  lacksParts(): boolean {
    if (this.run.state.isValid) return false;
    const own = this.path();
    return this.run.state.hasError(
      ({ code }, { position = [] }) =>
        position.length > own.length &&
        own.every((step, level) => step === position[level]) &&
        NO_VALUE_CODES.includes(code),
    );
  }

  protected reportUnreadable(): void {
    for (const { source, refusals } of this.unreadable ?? []) {
      for (const { code, reason, status } of refusals) {
        const error = {
          key: '',
          source: source.name,
          code,
          message: `${subjectOf('', source.name)} ${reason}`,
        };
        this.run.state.record(error, { position: this.path(), status, decisive: status !== undefined });
      }
    }
  }

  protected path(): number[] {
    return [...(this.parent?.path() ?? []), this.position];
  }

  private find(names: KeyNames): void {
    const reads = this.run.audit?.reads;
    for (const container of this.neighbourhood()) {
      const found = container.child(names, reads);
      if (found) this.consider(found);
    }
  }

  private consider(found: ValueNode): void {
    const { node } = this;
    const isSent = node !== undefined && !node.isBlank();
    if (node && found.source.name !== node.source.name) {
      // A guard on the route has judged its parameter, blank or not.
      if (this.from.isDefault ? node.source.name === 'route' : isSent) return;
    }
    if (found instanceof UnreadableNode) (this.unreadable ??= []).push(found);
    else if (!isSent) this.node = found;
    else if (!found.isBlank()) (this.rivals ??= []).push(found);
  }

  private namedScope(): readonly ValueNode[] {
    const { node, slot } = this;
    const own = node ? [node] : (this.unreadable ?? []);
    if (slot.role === 'item') return own;
    if (slot.flatten) return [...this.neighbourhood(), ...own];

    // Route, header and cookie names take no prefix. Of the default sources, that only holds for a parameter:
    // the `id` of a model nested in it is not the route's.
    const sources = slot.from ?? (this.parent ? undefined : this.from);
    const flat = sources?.names.filter((name) => isFlat(name) && name !== node?.source.name) ?? [];
    if (flat.length === 0) return own;
    return sources!.names.flatMap((name) =>
      flat.includes(name)
        ? (this.run.sources.root(name) ?? [])
        : own.filter(({ source }) => source.name === name),
    );
  }

  /** `scope`, for a property that names a source of its own. */
  private scopeIn(source: string): readonly ValueNode[] {
    return cached((this.knownScopes ??= new Map()), source, () => this.findScopeIn(source));
  }

  private findScopeIn(source: string): readonly ValueNode[] {
    const root = this.run.sources.root(source);
    if (!takesPrefix(source)) return root ? [root] : [];
    const own = this.scope().filter((node) => node.source.name === source);
    if (own.length > 0 || !root) return own;

    const outer = this.parent?.scopeIn(source) ?? [root];
    if (this.isBare) return outer;
    const names = this.slot.names ?? KeyNames.literal(String(this.node?.name));
    const found = outer.flatMap((node) => node.child(names, this.run.audit?.reads) ?? []);
    return this.slot.flatten ? [...outer, ...found] : found;
  }
}

function asText(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}
