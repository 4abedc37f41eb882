import { AS_SENT } from '../binders/as-sent.js';
import { DictionaryBinder } from '../binders/collections/dictionary.js';
import { FilterBinder } from '../binders/collections/filter.js';
import { ListBinder } from '../binders/collections/list.js';
import { ModelPlan, type PropertyPlan } from '../binders/models/model.js';
import { ScalarBinder } from '../binders/scalars/scalar.js';
import { TransformedBinder } from '../binders/transformed.js';
import { andThen, isPromise, mapAll, type MaybePromise, track } from '../core/maybe-async.js';
import { isRecord } from '../core/values.js';
import { readsUploads } from '../engine/uploads.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder, ValuePlan } from '../engine/value-plan.js';
import { takesValueOnly } from '../internals/v8.js';
import { type Code, js, lines, literal } from './code.js';
import { bitOf, type Handover, type PropertyMask, validatorOf } from './handover.js';
import type { InstanceCode } from './instance-code.js';
import { type CodeSettings, type InputKind, isPlainList, singleValueCode, valueCode } from './value-code.js';

/*
 * Generates the code that binds one property of `instance` from `data`. Once it has called the app's transforms or
 * constructors, it gives their result to the engine to continue from, so that nothing runs twice.
 */

/** A compiled model. It is looked up when called, since a recursive model's function does not exist yet. */
export interface NestedModel {
  readonly json: BindModel | undefined;
}

export type BindModel = (data: unknown, handover: Handover, forEngine: PropertyMask) => MaybePromise<object>;

export interface ModelCodeSettings extends CodeSettings {
  readonly model: ModelPlan;
  readonly instance: InstanceCode;
  nested(model: ModelPlan): NestedModel;
}

/** Code that sets `value`. It can give up with `break compiled`, or let the engine continue with `resume`. */
type ValueCode = (resume: (read: Code) => Code) => Code;

/** Whether a transform's result can be stored as it is, because it cannot contain a model. */
function isFinal(result: unknown): boolean {
  if (typeof result !== 'object') return result !== undefined;
  return (
    result instanceof Date || (Array.isArray(result) && result.every((item) => typeof item !== 'object'))
  );
}

function transformCode({ binder, target }: ValuePlan, context: ModelCodeSettings): ValueCode | undefined {
  if (!(binder instanceof TransformedBinder) || !binder.transforms.every(takesValueOnly)) return undefined;
  const input = singleValueCode(binder.input.forOneValue.binder, context);
  const calls = binder.transforms.map(
    (transform) => js`value = ${transform}({ value, key: ${target.property} });`,
  );
  const refuse = (error: unknown) => (binding: ValueBinding) => binder.refuseThrown(error, binding);
  const goOn = (result: unknown) => (binding: ValueBinding) => binder.readResult(binding, () => result);
  return (
    input &&
    ((resume) => js`${input}
      try { ${lines(calls)} } catch (error) { ${resume(js`${refuse}(error)`)} }
      if (typeof value !== 'string' && !${isFinal}(value)) { ${resume(js`${goOn}(value)`)} }`)
  );
}

/** Patches are left to the engine. */
export function isCompilableModel(binder: PlannedBinder): binder is ModelPlan {
  return binder instanceof ModelPlan && !binder.isPatch;
}

function modelCode({ plan, position }: PropertyPlan, context: ModelCodeSettings): ValueCode | undefined {
  const { binder, required, makeDefault } = plan;
  if (!isCompilableModel(binder) || required || makeDefault) return undefined;
  const goOn = (result: unknown) => () => result;
  return (resume) => js`
    if (!${isRecord}(sent)) break compiled;
    value = ${context.nested(binder)}.json(sent, handover.child(${plan}, ${position}), 0);
    if (state.isFull || value instanceof ${Promise}) { ${resume(js`${goOn}(value)`)} }`;
}

function modelListCode({ plan, position }: PropertyPlan, context: ModelCodeSettings): ValueCode | undefined {
  const { binder } = plan;
  if (!isPlainList(binder) || !isCompilableModel(binder.item.binder)) return undefined;
  const nested = context.nested(binder.item.binder);
  const goOn = (items: unknown[]) => (binding: ValueBinding) =>
    andThen(
      mapAll(items, (item) => item),
      (values) => binder.collect(binding, values),
    );
  return (resume) => js`{
    if (!Array.isArray(sent) || sent.length > ${context.settings.limits.maxItems}) break compiled;
    for (let at = 0; at < sent.length; at++) if (!${isRecord}(sent[at])) break compiled;
    let row = handover.child(${plan}, ${position}).child(${binder.item}, 0);
    let isWaiting = false;
    value = new Array(sent.length);
    for (let at = 0; at < sent.length && !state.isFull; at++) {
      row = row.next(at, sent[at]);
      const item = (value[at] = ${nested}.json(sent[at], row, 0));
      if (row.progress !== undefined && ${isPromise}(item)) { isWaiting = true; ${track}(undefined, item); }
    }
    if (isWaiting || state.isFull) { ${resume(js`${goOn}(value)`)} }
  }`;
}

function codeForSent(property: PropertyPlan, context: ModelCodeSettings): ValueCode | undefined {
  const { plan, isConditional } = property;
  // For a value that may contain models, the engine calls the `@ValidateIf` condition a second time.
  if (isConditional && !(plan.binder instanceof ScalarBinder)) return undefined;
  const plain = valueCode(plan.binder, context);
  if (plain) return () => plain;
  if (context.kind === 'text') return transformCode(plan, context);
  return transformCode(plan, context) ?? modelCode(property, context) ?? modelListCode(property, context);
}

/** Whether the property is found under its own names in the model's own source, and has no schema to run. */
function isLocal({ from, flatten, names, binder, schema }: ValuePlan, kind: InputKind): boolean {
  if (from || flatten || schema) return false;
  if (binder instanceof TransformedBinder && (binder.inner.names!.suffixed || binder.inner.schema)) {
    return false;
  }
  return (
    kind === 'text' ||
    (names!.paths.length === 0 && names!.suffixed !== 'always' && !names!.all.includes('__proto__'))
  );
}

/** Whether a binder does nothing at all when its key was not sent. */
function ignoresAbsence(binder: PlannedBinder): boolean {
  if (binder instanceof TransformedBinder) {
    return !binder.input.runsWhenAbsent && ignoresAbsence(binder.input.planFor(undefined).binder);
  }
  if (readsUploads(binder)) return false;
  if (binder instanceof ModelPlan) return !binder.parts.some(({ from }) => from);
  return (
    binder === AS_SENT ||
    [ScalarBinder, ListBinder, FilterBinder, DictionaryBinder].some((type) => binder instanceof type)
  );
}

/** Whether compiled code converts the texts that were sent for a property. */
export function readsTexts(property: PropertyPlan, context: ModelCodeSettings): boolean {
  return isLocal(property.plan, 'text') && codeForSent(property, context) !== undefined;
}

function lookUpCode({ names }: ValuePlan, index: number, kind: InputKind): Code {
  if (kind === 'text') return js`sent = data[${index}];`;
  const [name, ...aliases] = names!.all.map(literal);
  const others = aliases.map(
    (alias) =>
      js`if ((value = data[${alias}]) !== undefined) { if (sent !== undefined) break compiled; sent = value; }`,
  );
  return js`sent = data[${name}]; ${lines(others)}`;
}

export function propertyCode(index: number, context: ModelCodeSettings): Code {
  const { model, instance, kind } = context;
  const property = model.properties[index];
  const { plan, initial } = property;
  const toEngine = (read?: Code): Code =>
    js`${instance.reserve(index)} forEngine |= handover.bind(instance, ${index}${read ? js`, ${read}` : js``});`;
  if (!isLocal(plan, kind)) return toEngine();

  const { options, rules } = validatorOf(model).properties.find((own) => own.plan === plan)!;
  const needsAbsence =
    options || plan.makeDefault || !ignoresAbsence(plan.binder) || (rules.isNested && initial !== undefined);
  const dropsBlank =
    kind === 'text' && plan.binder instanceof ScalarBinder && !plan.binder.form.keepEmpty && !plan.isNullable;
  const sent = codeForSent(property, context)?.((read) => js`${toEngine(read)} break done;`);
  const judgesNull =
    plan.binder instanceof TransformedBinder ||
    (plan.binder instanceof ScalarBinder && plan.binder.form.refusesNull);
  const keepsNull = kind === 'json' && sent && !judgesNull;
  return js`
    done: {
      compiled: if ((forEngine & ${bitOf(index)}) === 0) {
        ${lookUpCode(plan, index, kind)}
        if (sent === undefined ${dropsBlank ? js`|| sent === ''` : js``}) {
          ${needsAbsence ? js`break compiled;` : js`${instance.leave(index)} break done;`}
        }
        ${keepsNull ? js`if (sent === null) value = null; else` : js``} { ${sent ?? js`break compiled;`} }
        ${instance.store(index, js`value`)}
        break done;
      }
      ${toEngine()}
    }`;
}
