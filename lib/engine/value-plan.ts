import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Limits } from '../core/limits.js';
import type { MaybePromise } from '../core/maybe-async.js';
import type { RecordedError } from '../errors/model-error.js';
import type { Refusal } from '../errors/refusal.js';
import { KeyNames } from '../sources/keys/key-names.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import type { BinderLike, BindingTarget, BindOptions, RequiredOptions } from './binder.js';

export type Schema = Record<string, unknown>;

/**
 * The form of input that a binder takes under its key. It is all that the engine knows of a binder.
 *
 * - `value`, `file`: one of them.
 * - `items`, `entries`: a list, or keys that the client chooses.
 * - `operators`: keys that may also follow a colon.
 * - `properties`: declared keys, which it looks up itself, so that it needs no node of its own.
 * - `anything`: whatever came.
 * - `custom`: user code decides while it runs.
 */
export type InputForm =
  'value' | 'file' | 'items' | 'entries' | 'operators' | 'properties' | 'anything' | 'custom';

/** Gives a binder the OpenAPI schemas of its parts. */
export interface SchemaWriter {
  of(plan: ValuePlan): Schema;
  /** A reference to the component of a model. */
  model(model: PlannedBinder): Schema;
  /** A reference to a component that no class stands for. Two with one `identity` are one. */
  component(name: string, identity: string, describe: () => Schema): Schema;
}

/** A binder whose parts are all resolved, so that running it takes no reflection. `Binding` is `ValueBinding`. */
export interface PlannedBinder<Binding = unknown> {
  readonly takes: InputForm;
  /** `{type}` in messages. */
  readonly typeName: string;
  /** The plans directly inside it. */
  readonly parts: readonly ValuePlan[];
  /** The plan that it hands its own key to, if it is a wrapper such as `json()`. */
  readonly inner?: ValuePlan;
  /** The plan of each of its items or entries. */
  readonly item?: ValuePlan;
  /** The class of its values, where that is known. */
  readonly gives?: unknown;
  /** `null` is a value for it even as a list's item. */
  readonly takesNull?: boolean;
  /** It converts `conflictingNodes` and compares the results, so they need not be the same text. */
  readonly comparesValues?: boolean;
  /** In text, its keys may also follow a colon. */
  readonly takesSuffixes?: boolean;
  /** The source that it reads unless its value names one. */
  readonly defaultSource?: string;
  /** It looks at the keys that nothing has read. */
  readonly judgesUnreadKeys?: boolean;
  /** It looks for an upload under its key, too. */
  readonly readsUploads?: boolean;
  /** Gives the value or a promise of it; `undefined` if it is absent or has failed. */
  read(binding: Binding): unknown;
  /** The nodes of its items or entries. */
  itemsIn?(node: ValueNode, limits: Limits): ValueNode[] | Refusal;
  /** The OpenAPI schema of what a client sends. */
  describe(schemas: SchemaWriter): Schema;
}

export interface SourceList {
  readonly names: readonly string[];
  /** The module's default sources: the route wins, and the others must agree. Otherwise the first wins. */
  readonly isDefault: boolean;
}

/** Plans what a custom binder asks for while it runs. */
export interface ContextPlanner {
  plan(binder: BinderLike, options: BindOptions | undefined): ValuePlan;
  /** The same value without its present binder. */
  planDefault(): ValuePlan;
}

export interface ValueCheck<Binding = unknown> {
  /** Records what is wrong with `value`, and gives the value to use. */
  run(value: unknown, binding: Binding, wasSent: boolean): MaybePromise<unknown>;
}

/** Runs a Standard Schema, whose output becomes the value. Each method sets `failed` on the binding if it fails. */
export interface SchemaStep<Binding = unknown, Request = unknown> {
  readonly source: StandardSchemaV1;
  /** It takes `undefined`, so nothing is made for it when nothing was sent. */
  readonly isOptional: boolean;
  /** It is an error if nothing was sent. */
  readonly demandsValue: boolean;
  /** It must know which keys the other parameters read. */
  readonly judgesUnreadKeys: boolean;
  /** `convert` runs the value's binder. It is not called for JSON. */
  read(binding: Binding, convert: () => unknown): MaybePromise<unknown>;
  /** For a whole JSON body. These two are for compiled code, and only make a binding if there is an error. */
  readJson(sent: object, request: Request, bindingOf: () => Binding): MaybePromise<unknown>;
  /** For an object that was converted from text, with the errors that were held back meanwhile. */
  runOn(
    input: object,
    unconverted: readonly RecordedError[],
    bindingOf: () => Binding,
  ): MaybePromise<unknown>;
}

/** The plan for one value: where to look for it, and how to bind and check it. */
export interface ValuePlan {
  /** An `item` is handed its node by the binder around it; the others look theirs up. */
  readonly role: 'parameter' | 'property' | 'item';
  readonly names: KeyNames | undefined;
  /** `undefined` for the sources of the model around it, or else the module's. */
  readonly from: SourceList | undefined;
  readonly binder: PlannedBinder;
  readonly target: BindingTarget;
  readonly flatten: boolean;
  /** `null`, and text that was sent blank, give `null`. */
  readonly isNullable: boolean;
  /** It has `@IsOptional()`. */
  readonly isOptional: boolean;
  readonly label: string | undefined;
  readonly message: string | undefined;
  readonly required: RequiredOptions | undefined;
  /** The `default`, unless it is a function. */
  readonly defaultValue: unknown;
  readonly makeDefault: (() => unknown) | undefined;
  /** `required` and `validate`. A model's properties have none: their model checks them once it is whole. */
  readonly check: ValueCheck | undefined;
  readonly schema: SchemaStep | undefined;
  /** Set inside a schema's input. It reads the value, for which it may call `read`, and replaces one that fails. */
  readInSchema?(binding: unknown, read: () => unknown): unknown;
  /** Its OpenAPI schema, where a Standard Schema tells more than its binder does. */
  readonly describe: PlannedBinder['describe'] | undefined;
  readonly planner: ContextPlanner;
}

/** Whether it is a model, or a union of models. */
export function takesProperties({ binder }: ValuePlan): boolean {
  return binder.takes === 'properties';
}

/** The binder of the values in a list, a dictionary or a wrapper, however deep. */
export function innermost(binder: PlannedBinder): PlannedBinder {
  const next = binder.inner ?? binder.item;
  return next ? innermost(next.binder) : binder;
}

/** These plans and all that are inside them, each once. */
export function plansWithin(plans: readonly ValuePlan[]): ValuePlan[] {
  const found = new Set(plans);
  for (const { binder } of found) for (const part of binder.parts) found.add(part);
  return [...found];
}

export function namesFor({ takes, takesSuffixes }: PlannedBinder, all: readonly string[]): KeyNames {
  return new KeyNames(
    [...new Set(all)],
    takes === 'operators' ? 'always' : takesSuffixes ? 'in text' : false,
  );
}
