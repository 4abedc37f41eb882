import type { StandardSchemaV1 } from '@standard-schema/spec';
import { AS_SENT } from '../binders/as-sent.js';
import type { Limits } from '../core/limits.js';
import { andThen, isPromise, type MaybePromise } from '../core/maybe-async.js';
import type { RequestBinding } from '../engine/request-binding.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { Schema, SchemaStep } from '../engine/value-plan.js';
import type { RecordedError } from '../errors/model-error.js';
import type { DataNode } from '../sources/nodes/data-node.js';
import { reportMissing } from '../validation/required.js';
import { runnerOf, type SchemaRunner, type Verdict } from '../validation/run-schema.js';
import type { InputDocument } from './description/input-document.js';
import { type Vendor, vendorOf } from './description/vendors.js';
import { IssueReport } from './issues/issue-report.js';
import { TracedValue } from './issues/traced-value.js';
import { isOneJsonValue, JsonInput, sizeOf } from './json/json-input.js';
import { withoutErrorFlood, withoutUndeclaredKeys } from './json/pruning.js';
import { type Shape, shapesOf } from './json/shapes.js';
import { refusesStandIn, standInFor } from './stand-ins.js';
import { jsonBodyFor, withUnreadKeys } from './top-level-keys.js';

/** An input with more values than this could have so many issues that building them all would stall the process. */
const LARGE = 1000;

/** What planning has found out about a schema and the place where it is used. */
export interface InputFacts {
  readonly isOptional: boolean;
  readonly takesNull: boolean;
  /** It gets `{}` when nothing was sent, so that its defaults apply. */
  readonly isObject: boolean;
  /** Something other than the schema says what happens if nothing was sent. */
  readonly mayBeAbsent: boolean;
  /** It is an object that may refuse keys which it does not declare. */
  readonly mayRefuseKeys: boolean;
  /** It is an object that may keep such keys. */
  readonly keepsKeys: boolean;
}

/** Gives a schema its input, and reports its issues. */
export class SchemaRun implements SchemaStep<ValueBinding, RequestBinding> {
  readonly isOptional: boolean;
  readonly demandsValue: boolean;
  readonly judgesUnreadKeys: boolean;
  private readonly validate: SchemaRunner;
  private readonly vendor: Vendor;
  private readonly shapeOf: (node: Schema) => Shape;
  private knownShape: Shape | undefined;

  constructor(
    readonly source: StandardSchemaV1,
    private readonly document: InputDocument,
    private readonly facts: InputFacts,
    private readonly limits: Limits,
  ) {
    this.isOptional = facts.isOptional;
    this.demandsValue = !facts.isOptional && !facts.isObject && !facts.mayBeAbsent;
    this.judgesUnreadKeys = facts.mayRefuseKeys;
    this.validate = runnerOf(source, limits.maxErrors);
    this.vendor = vendorOf(source);
    this.shapeOf = shapesOf(document);
  }

  read(binding: ValueBinding, convert: () => unknown): MaybePromise<unknown> {
    const { state, location, requestBinding } = binding;
    const json = this.jsonFor(binding);
    // Errors are traced from the body itself, and not from every source that the parameter could have read.
    const root =
      json && location.isUnnamed ? binding.sibling({ ...binding.plan, role: 'item' }, json) : binding;
    state.hold();
    const converted = json
      ? this.prepared(this.shape, json.value, location.depth, requestBinding, () => root)
      : convert();
    const unconverted = state.release();
    const mayShareKeys = this.judgesUnreadKeys && location.isUnnamed && !binding.failed;
    return andThen(
      mayShareKeys ? withUnreadKeys(converted, binding, this.facts.keepsKeys) : converted,
      (input) =>
        andThen(this.finish(input, unconverted, root), (output) => {
          binding.failed ||= root.failed;
          return output;
        }),
    );
  }

  readJson(
    sent: object,
    requestBinding: RequestBinding,
    bindingOf: () => ValueBinding,
  ): MaybePromise<unknown> {
    const { state } = requestBinding;
    const size = sizeOf(sent, this.limits.maxDepth, this.limits.maxItems);
    if (!this.shape.needsWork && !JsonInput.mustVisitAll(requestBinding, size)) {
      return this.judge(sent, size, [], bindingOf);
    }
    state.hold();
    const input = this.prepared(this.shape, sent, 0, requestBinding, bindingOf, size);
    return this.runOn(input as object, state.release(), bindingOf, size);
  }

  runOn(
    input: object,
    unconverted: readonly RecordedError[],
    bindingOf: () => ValueBinding,
    size: number = sizeOf(input, this.limits.maxDepth, Infinity),
  ): MaybePromise<unknown> {
    return unconverted.length > 0
      ? this.finish(input, unconverted, bindingOf())
      : this.judge(input, size, unconverted, bindingOf);
  }

  /**
   * Reads a value inside the schema's input. `node` describes it. When the keys of the top-level object come from
   * several sources, those that are JSON are still passed on as they were sent.
   */
  readPart(node: Schema, binding: ValueBinding, convert: () => unknown): unknown {
    const { location, parent, requestBinding } = binding;
    const json =
      parent?.location.isUnnamed && location.conflictingNodes.length === 0 ? location.node : undefined;
    // In JSON, `{"a":{"b":1}}` does not have the key "a.b".
    const holder = isOneJsonValue(json?.parent) ? json.parent.record : undefined;
    if (holder && json!.name === binding.plan.names?.name && !Object.hasOwn(holder, json!.name)) {
      return undefined;
    }
    const value =
      isOneJsonValue(json) && !binding.plan.names?.ambiguity(String(json.name), json.source.matching)
        ? this.prepared(this.shapeOf(node), json.value, location.depth, requestBinding, () => binding)
        : convert();
    if (!binding.failed) return value;
    binding.failed = false;
    return standInFor(binding);
  }

  /** Shapes are only needed for JSON, so they are made on the first such request. */
  private get shape(): Shape {
    return (this.knownShape ??= this.shapeOf(this.document.root));
  }

  private jsonFor(binding: ValueBinding): DataNode | undefined {
    const { location, plan, node } = binding;
    if (location.isUnnamed && plan.binder.takes === 'properties') {
      const { mayRefuseKeys, keepsKeys } = this.facts;
      return jsonBodyFor(binding, mayRefuseKeys || keepsKeys || !this.vendor.isDescribedExactly);
    }
    return location.conflictingNodes.length === 0 && isOneJsonValue(node) ? node : undefined;
  }

  private prepared(
    shape: Shape,
    sent: unknown,
    depth: number,
    requestBinding: RequestBinding,
    bindingOf: () => ValueBinding,
    size: number = sizeOf(sent, this.limits.maxDepth - depth, this.limits.maxItems),
  ): unknown {
    const input = new JsonInput(requestBinding, bindingOf, this.vendor.isDescribedExactly, size);
    return input.read(shape, sent, depth);
  }

  /** Deals with input that is missing or has failed, and runs the schema if there is a reason to. */
  private finish(
    converted: unknown,
    unconverted: readonly RecordedError[],
    binding: ValueBinding,
  ): MaybePromise<unknown> {
    const { plan, state } = binding;
    const { facts, limits } = this;
    const isPastLimit =
      unconverted.length > limits.maxErrors ||
      unconverted.some(({ error }) => error.code === 'limit_exceeded');
    if (state.isFull || isPastLimit || (binding.failed && !refusesStandIn(plan.binder))) {
      return this.report({ issues: [] }, converted, unconverted, binding);
    }
    if (converted === null && !facts.takesNull && (plan.isNullable || plan.isOptional)) return null;

    let input = binding.failed ? standInFor(binding) : converted;
    if (input === undefined) {
      if (facts.mayBeAbsent || plan.role === 'item' || binding.parent?.existing) return undefined;
      if (this.demandsValue) return this.reportMissing(binding);
      if (!facts.isOptional) input = {};
    }
    return this.judge(input, sizeOf(input, limits.maxDepth, Infinity), unconverted, () => binding);
  }

  /** The schema is asked about `undefined` for its message, unless that could run the app's code or coerce it. */
  private reportMissing(binding: ValueBinding): MaybePromise<undefined> {
    const { binder } = binding.plan;
    binding.state.hold();
    reportMissing(binding, {});
    const missing = binding.state.release();
    const isAsked =
      binder !== AS_SENT && !this.shape.takesAnything && (!this.shape.coerces || refusesStandIn(binder));
    return andThen(isAsked ? this.validate(undefined, false) : { issues: [] }, (verdict) =>
      this.report(verdict, undefined, missing, binding),
    );
  }

  private judge(
    input: unknown,
    size: number,
    unconverted: readonly RecordedError[],
    bindingOf: () => ValueBinding,
  ): MaybePromise<unknown> {
    const verdict = size > LARGE ? this.verdictOnLarge(input) : this.verdictOn(input, false);
    if (!isPromise(verdict) && !verdict.issues && unconverted.length === 0) return verdict.value;
    return andThen(verdict, (own) =>
      own.issues || unconverted.length > 0 ? this.report(own, input, unconverted, bindingOf()) : own.value,
    );
  }

  private verdictOnLarge(input: unknown): MaybePromise<Verdict> {
    const { isDescribedExactly, stopsAtMaxErrors } = this.vendor;
    const shortened =
      isDescribedExactly && !stopsAtMaxErrors ? withoutErrorFlood(this.shape, input, this.limits) : input;
    if (shortened === input) return this.verdictOn(input, true);
    // If its JSON Schema has misled us, the schema has the last word on the whole input.
    return andThen(this.validate(shortened, true), ({ issues }) =>
      issues ? { issues, isCutShort: true } : this.verdictOn(input, true),
    );
  }

  private verdictOn(input: unknown, isLarge: boolean): MaybePromise<Verdict> {
    const { validateWithout } = this.vendor;
    const declared = validateWithout ? withoutUndeclaredKeys(this.shape, input, this.limits) : input;
    return Object.is(declared, input)
      ? this.validate(input, isLarge)
      : validateWithout!(this.source, input, declared);
  }

  private report(
    { issues = [], isCutShort = false }: Verdict,
    input: unknown,
    unconverted: readonly RecordedError[],
    binding: ValueBinding,
  ): undefined {
    new IssueReport(this.source, new TracedValue(binding, input), unconverted).record(issues, isCutShort);
    binding.failed = true;
    return undefined;
  }
}
