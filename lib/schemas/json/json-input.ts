import type { Limits } from '../../core/limits.js';
import { isRecord, type Properties, setClientKey } from '../../core/values.js';
import type { RequestBinding } from '../../engine/request-binding.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import { overLimit, Refusal } from '../../errors/refusal.js';
import { boundedCopy } from '../../sources/nodes/bounded-copy.js';
import { DataNode, UnreadableNode } from '../../sources/nodes/data-node.js';
import { ReadLog } from '../../sources/nodes/read-log.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import { reportMissing } from '../../validation/required.js';
import { reportUnknownKey } from '../issues/issue-report.js';
import { TracedValue } from '../issues/traced-value.js';
import { refusesStandIn, UNCONVERTED } from '../stand-ins.js';
import { ShapeTest } from './shape-test.js';
import { type Form, kindOf, Shape } from './shapes.js';

/** Whether a node holds one JSON value, which a schema can be given as it is. */
export function isOneJsonValue(node: ValueNode | undefined): node is DataNode {
  return (
    node instanceof DataNode &&
    node.source.syntax === 'json' &&
    node.isSingle &&
    !(node instanceof UnreadableNode)
  );
}

/** Counts the values inside `value`. Returns `Infinity` if it may be past a limit, or has a `__proto__` key. */
export function sizeOf(value: unknown, levels: number, maxItems: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (levels <= 0) return Infinity;
  let count = 0;
  let inside = 0;
  if (Array.isArray(value)) {
    for (; count < value.length && inside < Infinity; count++) {
      if (typeof value[count] === 'object') inside += sizeOf(value[count], levels - 1, maxItems);
    }
  } else {
    for (const key in value) {
      if (key === '__proto__' || inside === Infinity) return Infinity;
      const member = (value as Properties)[key];
      if (typeof member === 'object') inside += sizeOf(member, levels - 1, maxItems);
      count++;
    }
  }
  return count > maxItems ? Infinity : count + inside;
}

/**
 * Prepares one JSON value for its schema. It changes only what the schema cannot take as it is: strings for dates,
 * bigints and coerced types, aliases, and separated lists. It also applies the limits. Whatever it does not change
 * is not copied, and a value of the wrong type is left for the schema to refuse.
 */
export class JsonInput {
  private readonly limits: Limits;
  private readonly hasLooseKeys: boolean;
  /** Otherwise only the parts that have something to convert are visited. */
  private readonly visitsAll: boolean;
  /** The way to the value that is being read, in declared names. */
  private readonly path: (string | number)[] = [];
  /** How many of the values around this one have a `.catch()` or another branch, in case this one fails. */
  private fallbacksAbove = 0;
  private root: TracedValue | undefined;
  private test: ShapeTest | undefined;

  /** `bindingOf` gives the binding of the whole value. It is only called when there is something to report. */
  constructor(
    private readonly requestBinding: RequestBinding,
    private readonly bindingOf: () => ValueBinding,
    /** The schema's library is known not to look into keys that an object does not declare. */
    private readonly ignoresUndeclared: boolean,
    size: number,
  ) {
    this.limits = requestBinding.limits;
    this.hasLooseKeys = requestBinding.settings.sources.json.matching !== 'exact';
    this.visitsAll = JsonInput.mustVisitAll(requestBinding, size);
  }

  /** `size` comes from `sizeOf`. */
  static mustVisitAll({ settings, keyUsage }: RequestBinding, size: number): boolean {
    return size === Infinity || keyUsage !== undefined || settings.sources.json.matching !== 'exact';
  }

  read(shape: Shape, sent: unknown, depth: number): unknown {
    if (!shape.needsWork && !this.visitsAll) return sent;
    if (shape.takesAnything || (!shape.needsWork && shape.isAnyJson)) return this.withinLimits(sent);
    if (shape.splits && [sent].flat().some((item) => typeof item === 'string')) return this.split();
    const kind = kindOf(sent);
    if (kind === 'null' && shape.takesNull) return sent;
    if (kind === 'null' || kind === 'scalar') return this.readScalar(shape, sent);

    const forms = this.formsFor(shape, sent as object);
    if (forms.length === 0) return shape.coerces ? this.readScalar(shape, sent) : this.withinLimits(sent);
    if (depth >= this.limits.maxDepth) return this.refuse(overLimit('maxDepth', this.limits));
    // A branch that keeps undeclared keys would keep a stand-in too.
    const hasFallback =
      shape.hasFallback || (forms.length > 1 && !forms.some((form) => form.kind === 'object' && form.rest));
    if (hasFallback) this.fallbacksAbove++;
    const value = isRecord(sent)
      ? this.readObject(forms, sent, depth)
      : this.readArray(forms, sent as unknown[], depth);
    if (hasFallback) this.fallbacksAbove--;
    return value;
  }

  private readPart(step: string | number, shape: Shape | undefined, sent: unknown, depth: number): unknown {
    if (this.requestBinding.state.isFull) return sent;
    if (!shape && this.ignoresUndeclared) return this.visitsAll ? boundedCopy(sent, 0, this.limits) : sent;
    this.path.push(step);
    const value = shape ? this.read(shape, sent, depth + 1) : this.withinLimits(sent);
    this.path.pop();
    return value;
  }

  /** Which branch the value belongs to is for the schema to decide. This only finds out what to convert. */
  private formsFor(shape: Shape, sent: object): readonly Form[] {
    if (shape.forms.length === 1) return shape.formsOf(kindOf(sent));
    return (this.test ??= new ShapeTest(this.limits, this.hasLooseKeys)).candidates(shape, sent);
  }

  private readScalar({ converter, coerces, hasFallback }: Shape, sent: unknown): unknown {
    if (!converter) return sent;
    const value = converter.fromJson(sent, this.limits);
    if (value !== undefined || !coerces) return value ?? sent;
    // `z.coerce` would make its own guess, so it never gets a value that we cannot convert.
    if ((hasFallback || this.fallbacksAbove > 0) && refusesStandIn(converter)) return UNCONVERTED;
    const { binding } = this.traced();
    converter.read(binding);
    return binding.failed ? UNCONVERTED : this.refuse(new Refusal('notValid'));
  }

  private readArray(forms: readonly Form[], sent: unknown[], depth: number): unknown {
    if (sent.length > this.limits.maxItems) return this.refuse(overLimit('maxItems', this.limits));
    let result = sent;
    for (let at = 0; at < sent.length; at++) {
      const item = this.readPart(at, Shape.at(forms, at), sent[at], depth);
      if (item !== sent[at]) (result === sent ? (result = [...sent]) : result)[at] = item;
    }
    const [{ leading, node }] = forms;
    const lacksCoerced = leading[sent.length]?.coerces && sent.length < Number(node.minItems);
    if (lacksCoerced && forms.length === 1) this.refuseMissing(sent.length);
    return result;
  }

  private readObject(forms: readonly Form[], original: Properties, depth: number): unknown {
    const [first] = forms;
    const sent = this.withDeclaredNames(forms, original);
    const visitsAllKeys = this.visitsAll || forms.length > 1 || first.rest?.needsWork;
    const keys = visitsAllKeys ? Object.keys(sent) : first.convertedKeys;
    if (keys.length > this.limits.maxItems && forms.some(({ rest }) => rest)) {
      return this.refuse(overLimit('maxItems', this.limits));
    }

    let result = sent;
    for (const key of keys) {
      const member = sent[key];
      if (member === undefined || key === '__proto__') continue;
      const value = this.readPart(key, Shape.at(forms, key), member, depth);
      if (value !== member) (result === original ? (result = { ...original }) : result)[key] = value;
    }
    if (forms.length === 1) this.checkPresence(first, sent);
    if (!this.visitsAll) return result;

    this.trackKeys(forms, sent, original, depth);
    if (!Object.hasOwn(original, '__proto__')) return result;
    if (forms.every(({ isStrict }) => isStrict)) reportUnknownKey(this.traced(), '__proto__');
    const { ['__proto__']: _removed, ...rest } = result;
    return rest;
  }

  /** `z.coerce` would make a value out of a missing one, and `.catch()` out of a `null` that a patch does not allow. */
  private checkPresence({ members, convertedKeys, isPatch }: Form, sent: Properties): void {
    for (const key of isPatch ? members.keys() : convertedKeys) {
      const { shape, isRequired } = members.get(key)!;
      const isMissing = isPatch
        ? sent[key] === null && !shape.takesNull && !shape.takesAnything && !shape.coerces
        : shape.coerces && isRequired && !Object.hasOwn(sent, key);
      if (isMissing) this.refuseMissing(key);
    }
  }

  /** Moves the values that were sent under an alias or in another spelling to their declared keys. */
  private withDeclaredNames(forms: readonly Form[], sent: Properties): Properties {
    const hasAlias = ({ aliases }: Form): boolean => aliases.some((alias) => Object.hasOwn(sent, alias));
    if (!this.hasLooseKeys && !forms.some(hasAlias)) return sent;
    const object = DataNode.root(this.requestBinding.settings.sources.json, sent);
    const reads = new ReadLog();
    const renamed: Properties = {};
    for (const [name, { names }] of new Map(forms.flatMap(({ members }) => [...members]))) {
      const node = object.child(names, reads) as DataNode | undefined;
      if (!node) continue;
      // The engine knows whether several values for one key agree, and words the error if they do not.
      const isClear = node.isSingle && !names.ambiguity(String(node.name), node.source.matching);
      setClientKey(renamed, name, isClear ? node.value : this.traced().at(name).binding.read());
    }
    for (const key of Object.keys(sent)) if (!reads.has(sent, key)) setClientKey(renamed, key, sent[key]);
    return renamed;
  }

  /** Applies `unknownKeys: 'reject'`. A strict object does not need that, since it refuses such keys itself. */
  private trackKeys(forms: readonly Form[], sent: Properties, original: Properties, depth: number): void {
    const { keyUsage, plan } = this.requestBinding;
    const rejects = plan.rejectsUnknownKeys && !forms.every(({ isStrict }) => isStrict);
    if (!keyUsage || (depth > 0 && !rejects)) return;
    const unknown = new Set(Object.keys(sent).filter((key) => !Shape.at(forms, key)));
    if (depth > 0) return unknown.forEach((key) => reportUnknownKey(this.traced(), key));

    // The keys at the top of the body may belong to another parameter, so they are judged once all are bound.
    for (const key of Object.keys(original)) if (!unknown.has(key)) keyUsage.reads.mark(original, key);
    if (!rejects || unknown.size === 0) return;
    const { binding, binder } = this.traced();
    keyUsage.opened.push({ node: binding.node!, plans: binder.parts });
  }

  private split(): unknown {
    const { binding } = this.traced();
    const items = binding.plan.binder.read(binding);
    return binding.failed ? UNCONVERTED : items;
  }

  private withinLimits(sent: unknown): unknown {
    return this.visitsAll ? boundedCopy(sent, 0, this.limits, (flaw) => this.refuse(flaw)) : sent;
  }

  private refuseMissing(step: string | number): void {
    reportMissing(this.traced().at(step).binding, {});
  }

  private refuse(refusal: Refusal): unknown {
    this.traced().binding.refuse(refusal);
    return UNCONVERTED;
  }

  private traced(): TracedValue {
    return (this.root ??= new TracedValue(this.bindingOf())).along(this.path);
  }
}
