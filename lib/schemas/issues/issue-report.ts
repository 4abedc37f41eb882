import type { StandardSchemaV1 } from '@standard-schema/spec';
import { AS_SENT } from '../../binders/as-sent.js';
import { ListBinder } from '../../binders/collections/list.js';
import { ModelPlan } from '../../binders/models/model.js';
import { addNew, cached, isObject, isRecord, type Properties } from '../../core/values.js';
import { nearest } from '../../engine/keys/nearest-name.js';
import { parameterNames, unknownKey } from '../../engine/keys/unknown-keys.js';
import { clip } from '../../errors/messages.js';
import type { RecordedError } from '../../errors/model-error.js';
import { NOT_A_DICTIONARY, NOT_AN_OBJECT, NULL_ITEM } from '../../errors/refusal.js';
import { KeyNames } from '../../sources/keys/key-names.js';
import { joinKey } from '../../sources/keys/key-syntax.js';
import { reportMissing } from '../../validation/required.js';
import { vendorOf } from '../description/vendors.js';
import { ChoiceBinder } from '../text/choice.js';
import { TupleBinder } from '../text/tuple.js';
import type { TracedValue } from './traced-value.js';

type Issue = StandardSchemaV1.Issue;

/** The errors that say the same as a schema's issue about a missing, mistyped or unknown value. */
const WORDED_BY_US = ['required', 'invalid_value', 'unknown_key'];

/** Reports a key of `object` as unknown, and marks it as read so that nothing reports it again. */
export function reportUnknownKey({ binding, binder }: TracedValue, name: string): void {
  const { location, requestBinding, state } = binding;
  if (state.isFull) return;
  const reads = requestBinding.keyUsage?.reads;
  const holder = location.scope().find((node) => node.child(KeyNames.literal(name), reads)) ?? binding.node;
  const prefix = holder?.key ?? location.key;
  const known = binder.parts.flatMap(({ names }) => names?.all ?? []);
  const suggestion = nearest(name, prefix === '' ? [...known, ...parameterNames(requestBinding)] : known);
  const source = holder?.source.name ?? location.sourceName;
  const keyStyle = binder.takes === 'entries' && prefix !== '' ? 'item' : 'name';
  const key = joinKey(prefix, name, keyStyle);
  state.refuse(unknownKey(key, suggestion && joinKey(prefix, suggestion)), key, source);
}

/** The keys of a strict object that it does not declare. */
function strayKeysOf({ binder, value }: TracedValue): string[] {
  if (!(binder instanceof ModelPlan) || binder.unknownKeys !== 'reject' || !isRecord(value)) return [];
  const { bound, patterns } = binder.keptKeys!;
  return Object.keys(value).filter((key) => !bound.has(key) && !patterns?.some((own) => own.test(key)));
}

/**
 * The schema got its JSON unconverted, so nothing has yet said what kind of fault an issue is about. The value's
 * binder can tell: if it refuses the value too, the value has the wrong type.
 */
function explainJson(traced: TracedValue, isAboutUnion: boolean): void {
  const { binding, value } = traced;
  const { node, plan } = binding;
  const { binder } = plan;
  if (node?.source.syntax !== 'json' || value === undefined || binder === AS_SENT) return;
  if (value === null) {
    if (plan.isNullable) return;
    if (!node.parent && binder.takes === 'properties') binding.refuse(NOT_AN_OBJECT);
    else if (binding.parent?.plan.binder instanceof ListBinder) {
      binding.refuse(NULL_ITEM);
    }
    return;
  }
  const isUnion = isAboutUnion || binder instanceof ChoiceBinder;
  const isRightContainer = binder.takes === 'items' ? Array.isArray(value) : isRecord(value);
  if (binder.takes === 'entries' && !isRightContainer) {
    binding.refuse(NOT_A_DICTIONARY);
  } else if (isUnion || binder instanceof TupleBinder || binder.takes === 'value' || !isRightContainer) {
    // The faults inside a plain list or object have issues of their own. Those inside a union do not.
    binder.read(binding);
    if (isUnion) for (const key of strayKeysOf(traced)) reportUnknownKey(traced, key);
  }
}

function isWithin(inner: string, outer: string): boolean {
  return outer === '' || (inner.startsWith(outer) && /^$|^[.[:]/.test(inner.slice(outer.length)));
}

/** Turns the issues of one run of a schema into errors under the client's keys. */
export class IssueReport {
  /** What has been reported already, so that one cause gets one error. */
  private readonly mistyped = new Set<TracedValue>();
  private readonly unknownKeys = new Map<TracedValue, Set<string>>();
  private readonly strayKeys = new Map<TracedValue, ReadonlySet<string>>();
  private readonly unconverted: RecordedError[];

  /** `unconverted` are the errors of the conversion, which were held back until the schema had run. */
  constructor(
    private readonly schema: StandardSchemaV1,
    private readonly root: TracedValue,
    unconverted: readonly RecordedError[],
  ) {
    this.unconverted = [...unconverted];
  }

  /** `isCutShort` says that the schema was stopped before it had found all of its issues. */
  record(issues: readonly Issue[], isCutShort: boolean): void {
    const { state, limits, location } = this.root.binding;
    const found: RecordedError[] = [];
    for (const issue of issues) {
      if (state.isFull || found.length > limits.maxErrors) break;
      state.hold();
      this.translate(issue);
      for (const held of state.release()) found.push(this.withIssue(held, issue));
    }
    for (const recorded of [...this.unconverted, ...found]) state.record(recorded.error, recorded);
    if (isCutShort || found.length > limits.maxErrors) state.stop(location.sourceName);
  }

  private translate(issue: Issue): void {
    const path = Array.from(issue.path ?? [], (step) => (isObject(step) ? step.key : step) as PropertyKey);
    const unknown = vendorOf(this.schema).unknownKeys(issue as unknown as Properties, path);
    if (unknown) return this.reportUnknownKeys(this.root.along(unknown.path), unknown.keys);
    const holder = this.root.along(path.slice(0, -1));
    const last = String(path.at(-1));
    if (path.length > 0 && this.strayKeysOf(holder).has(last)) return this.reportUnknownKeys(holder, [last]);

    const traced = this.root.along(path);
    const { binding, value, isRequired } = traced;
    const { state, errors, location } = binding;
    if (
      this.mistyped.has(traced) ||
      (this.unconverted.length > 0 && this.isAboutUnconverted(location.key, issue))
    ) {
      return;
    }
    const before = state.count;
    explainJson(traced, vendorOf(this.schema).isAboutUnion(issue as unknown as Properties));
    if (state.count === before && value == null && isRequired) reportMissing(binding, {});
    if (state.count > before) this.mistyped.add(traced);
    else errors.addIssue(clip(issue.message));
  }

  /** Some libraries only report the first key that a strict object does not declare. */
  private reportUnknownKeys(object: TracedValue, keys: readonly string[]): void {
    const strays = this.strayKeysOf(object);
    const reported = cached(this.unknownKeys, object, () => new Set<string>());
    for (const key of reported.size === 0 && strays.has(keys[0]) ? [...keys, ...strays] : keys) {
      if (addNew(reported, key)) reportUnknownKey(object, key);
    }
  }

  private strayKeysOf(object: TracedValue): ReadonlySet<string> {
    return cached(this.strayKeys, object, () => new Set(strayKeysOf(object)));
  }

  /** What the schema says about a value that did not convert, or about what holds that value, is not news. */
  private isAboutUnconverted(key: string, issue: Issue): boolean {
    const failed = this.unconverted.filter(({ error }) => error.code !== 'unknown_key');
    const own = failed.find((held) => held.error.key === key && !held.issue);
    if (own) this.unconverted[this.unconverted.indexOf(own)] = this.withIssue(own, issue);
    return failed.some(({ error }) => isWithin(error.key, key) || isWithin(key, error.key));
  }

  private withIssue(held: RecordedError, issue: Issue): RecordedError {
    const { error } = held;
    if (error.code === 'schema_violation') return { ...held, issue };
    if (!WORDED_BY_US.includes(error.code)) return held;
    const isFromApp = vendorOf(this.schema).hasMessageFromApp(issue, this.schema);
    if (!isFromApp) return { ...held, issue };
    return { ...held, issue, builtIn: undefined, error: { ...error, message: clip(issue.message) } };
  }
}
