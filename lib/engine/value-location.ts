import { cached } from '../core/values.js';
import { subjectOf } from '../errors/messages.js';
import type { Refusal } from '../errors/refusal.js';
import { expectsBody } from '../sources/bodies/body-state.js';
import { KeyNames } from '../sources/keys/key-names.js';
import { joinKey } from '../sources/keys/key-syntax.js';
import { UnreadableNode } from '../sources/nodes/data-node.js';
import type { RootPart, ValueNode } from '../sources/nodes/value-node.js';
import { isFlat, takesPrefix } from '../sources/source.js';
import type { RequestBinding } from './request-binding.js';
import { type SourceList, takesProperties, type ValuePlan } from './value-plan.js';

/** Finds one value in one request. It knows which sources to search, what they hold, and the key to use in errors. */
export class ValueLocation {
  /** The number of segments in its key. */
  readonly depth: number;
  /** The same key in other sources. Their values must agree with `node`. */
  readonly conflictingNodes: ValueNode[] = [];
  /** Sources that may have had the value, but could not be read. */
  readonly unreadable: UnreadableNode[] = [];
  private knownScope: readonly ValueNode[] | undefined;
  private knownScopes: Map<string, readonly ValueNode[]> | undefined;

  constructor(
    readonly requestBinding: RequestBinding,
    readonly plan: ValuePlan,
    /** The location of the model, list or dictionary that contains the value. */
    readonly parent: ValueLocation | undefined,
    /** Its position among its siblings. Errors are sorted by it. */
    readonly position: number,
    /** What was sent. An item is given its node, and a value with a name looks it up. */
    public node?: ValueNode,
  ) {
    this.depth = (parent?.depth ?? 0) + (plan.names || plan.role === 'item' ? 1 : 0);
    if (plan.names) this.find(plan.names);
  }

  /** Whether it is a parameter with no name, which reads the top-level keys of its sources. */
  get isUnnamed(): boolean {
    return this.plan.names === undefined && this.plan.role !== 'item';
  }

  get from(): SourceList {
    return this.plan.from ?? this.parent?.from ?? this.requestBinding.settings.defaultSources;
  }

  /** The source that had the value, or else the one where a client would be expected to send it. */
  get sourceName(): string {
    if (this.node) return this.node.source.name;
    if (this.parent && !this.plan.from) return this.parent.sourceName;
    const { names, isDefault } = this.from;
    if (!isDefault) return names[0];
    const inBody = takesProperties(this.plan) && expectsBody(this.requestBinding.request);
    return (inBody ? ['body', 'query'] : ['query', 'body']).find((name) => names.includes(name)) ?? names[0];
  }

  /** The key as the client spelled it, or as it is declared if it was not sent. */
  get key(): string {
    const { node, parent, plan } = this;
    if (node) return node.key;
    const prefixed = plan.from ? takesPrefix(this.sourceName) : parent?.node || !isFlat(this.sourceName);
    return joinKey(parent && prefixed ? parent.key : '', plan.names?.name ?? '');
  }

  /** The name of the value in messages. */
  get subject(): string {
    return this.plan.label ?? subjectOf(this.key, this.sourceName);
  }

  /** The nodes in which its name is looked up. */
  containers(): readonly ValueNode[] {
    const { parent, plan } = this;
    if (!parent) return this.requestBinding.roots(this.from);
    return plan.from ? plan.from.names.flatMap((source) => parent.scopeIn(source)) : parent.scope();
  }

  /** The nodes in which the keys of its properties are looked up. */
  scope(): readonly ValueNode[] {
    return (this.knownScope ??= this.isUnnamed ? this.containers() : this.namedScope());
  }

  /** Like `scope`, but for a property that names its own source. */
  scopeIn(source: string): readonly ValueNode[] {
    return cached((this.knownScopes ??= new Map()), source, () => this.findScopeIn(source));
  }

  /** Marks a source that is not an object as unreadable, so that a model reports one error and not one for each key. */
  requireObjects(refusal: Refusal): void {
    const scope = this.scope();
    if (scope.every((node) => node.isObject())) return;
    const takenByAnother = this.requestBinding.plan.takesBodyAsValue && this.from.isDefault;
    this.knownScope = scope.flatMap((node) => {
      if (node.isObject()) return node;
      return takenByAnother ? [] : new UnreadableNode(node.source, [refusal]);
    });
  }

  /** Lets a model read the text of its XML element as the key `#text`. */
  exposeText(): void {
    this.node = this.node?.withTextKey();
    this.knownScope = this.isUnnamed ? this.scope().map((node) => node.withTextKey()) : undefined;
  }

  /** Finds the node of a parameter that has no name and is not a model. */
  findInRoots(want: RootPart): void {
    const { isDefault } = this.from;
    for (const root of this.containers()) {
      if (isDefault && root.source.name === 'route') continue;
      const found = root.rootPart(want, this.requestBinding.keyUsage?.reads);
      if (found) this.consider(found);
    }
  }

  /** The positions of the parameter, properties and items that lead to it. */
  path(): number[] {
    const path = this.parent?.path() ?? [];
    path.push(this.position);
    return path;
  }

  private find(names: KeyNames): void {
    const reads = this.requestBinding.keyUsage?.reads;
    for (const container of this.containers()) {
      const found = container.child(names, reads);
      if (found) this.consider(found);
    }
  }

  private consider(found: ValueNode): void {
    const { node } = this;
    const isSent = node !== undefined && !node.isBlank();
    if (node && found.source.name !== node.source.name) {
      // A guard may have checked the route's parameter, so that one wins even if it is blank.
      if (this.from.isDefault ? node.source.name === 'route' : isSent) return;
    }
    if (found instanceof UnreadableNode) this.unreadable.push(found);
    else if (!isSent) this.node = found;
    else if (!found.isBlank()) this.conflictingNodes.push(found);
  }

  private namedScope(): readonly ValueNode[] {
    const { node, plan } = this;
    const own = node ? [node] : this.unreadable;
    if (plan.role === 'item') return own;
    if (plan.flatten) return [...this.containers(), ...own];

    // Route, header and cookie names have no prefix. With the default sources, that only applies to a parameter,
    // because the `id` of a nested model is not the route's `id`.
    const sources = plan.from ?? (this.parent ? undefined : this.from);
    const flat = sources?.names.filter((name) => isFlat(name) && name !== node?.source.name) ?? [];
    if (flat.length === 0) return own;
    return sources!.names.flatMap((name) =>
      flat.includes(name)
        ? (this.requestBinding.sources.root(name) ?? [])
        : own.filter(({ source }) => source.name === name),
    );
  }

  private findScopeIn(source: string): readonly ValueNode[] {
    const root = this.requestBinding.sources.root(source);
    if (!takesPrefix(source)) return root ? [root] : [];
    const own = this.scope().filter((node) => node.source.name === source);
    if (own.length > 0 || !root) return own;

    const outer = this.parent?.scopeIn(source) ?? [root];
    if (this.isUnnamed) return outer;
    const names = this.plan.names ?? KeyNames.literal(String(this.node?.name));
    const found = outer.flatMap((node) => node.child(names, this.requestBinding.keyUsage?.reads) ?? []);
    if (!this.plan.names) return found.map((node) => node.asItem());
    return this.plan.flatten ? [...outer, ...found] : found;
  }
}
