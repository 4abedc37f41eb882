import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Limits } from '../core/limits.js';
import type { MaybePromise } from '../core/maybe-async.js';
import type { RecordedError } from '../errors/model-error.js';
import type { Refusal } from '../errors/refusal.js';
import { KeyNames } from '../sources/keys/key-names.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import type { Storage } from '../sources/uploads/upload.js';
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

/** How a binder wants its file stored. */
export interface FileWish extends Storage {
  /** The size that the app has declared, or 0. */
  readonly declaredBytes: number;
  /** It looks for the file among the body's fields, as a schema does. */
  readonly isInBody?: boolean;
}

/** Lets a binder describe its parts in OpenAPI. */
export interface SchemaWriter {
  of(plan: ValuePlan): Schema;
  /** A reference to the component of a model. */
  model(model: PlannedBinder): Schema;
  /** A reference to a component that has no class. Calls with the same `identity` share one component. */
  component(name: string, identity: string, describe: () => Schema): Schema;
}

/** A binder whose parts have been resolved, so that it needs no reflection at run time. `Binding` is `ValueBinding`. */
export interface PlannedBinder<Binding = unknown> {
  readonly takes: InputForm;
  /** The text for `{type}` in messages. */
  readonly typeName: string;
  /** The plans directly inside it. */
  readonly parts: readonly ValuePlan[];
  /** For a wrapper such as `json()`, the plan that binds what it unwraps. */
  readonly inner?: ValuePlan;
  /** The plan of each of its items or entries. */
  readonly item?: ValuePlan;
  /** The class of its values, where that is known. */
  readonly gives?: unknown;
  /** It accepts `null`, even as an item of a list. */
  readonly takesNull?: boolean;
  /** It converts `conflictingNodes` and compares the results, so their texts may differ. */
  readonly comparesValues?: boolean;
  /** In text, its keys may also follow a colon. */
  readonly takesSuffixes?: boolean;
  /** The source that it reads if the declaration names none. */
  readonly defaultSource?: string;
  /** It looks at the keys that nothing has read. */
  readonly judgesUnreadKeys?: boolean;
  /** It looks for an upload under its key, too. */
  readonly readsUploads?: boolean;
  /** Set if its value is a file. */
  readonly file?: FileWish;
  /** The binders that it chooses from, if it is a union. */
  readonly branches?: readonly PlannedBinder[];
  /** Returns the value or a promise of it. The value is `undefined` if it is missing or has failed. */
  read(binding: Binding): unknown;
  /** The nodes of its items or entries. */
  itemsIn?(node: ValueNode, limits: Limits): ValueNode[] | Refusal;
  /** The OpenAPI schema of what a client sends. */
  describe(schemas: SchemaWriter): Schema;
}

export interface SourceList {
  readonly names: readonly string[];
  /** With the module's default sources, the route wins and the others must agree. Otherwise the first source wins. */
  readonly isDefault: boolean;
}

/** Plans what a custom binder asks for while it runs. */
export interface ContextPlanner {
  plan(binder: BinderLike, options: BindOptions | undefined): ValuePlan;
  /** Plans the same value as if it had no custom binder. */
  planDefault(): ValuePlan;
}

export interface ValueCheck<Binding = unknown> {
  /** Records what is wrong with `value`, and returns the value to use. */
  run(value: unknown, binding: Binding, wasSent: boolean): MaybePromise<unknown>;
}

/** Runs a Standard Schema, whose output becomes the value. Each method sets `failed` on the binding if it fails. */
export interface SchemaStep<Binding = unknown, Request = unknown> {
  readonly source: StandardSchemaV1;
  /** The schema accepts `undefined`, so it gets that when nothing was sent. */
  readonly isOptional: boolean;
  /** It is an error if nothing was sent. */
  readonly demandsValue: boolean;
  /** It must know which keys the other parameters read. */
  readonly judgesUnreadKeys: boolean;
  /** `convert` runs the value's binder. It is not called for JSON. */
  read(binding: Binding, convert: () => unknown): MaybePromise<unknown>;
  /** Validates an entire JSON body. This and `runOn` serve compiled code, and only create a binding for an error. */
  readJson(sent: object, request: Request, bindingOf: () => Binding): MaybePromise<unknown>;
  /** Validates an object that was converted from text. `unconverted` are the errors of that conversion. */
  runOn(
    input: object,
    unconverted: readonly RecordedError[],
    bindingOf: () => Binding,
  ): MaybePromise<unknown>;
}

/** The plan for one value: where to look for it, and how to bind and check it. */
export interface ValuePlan {
  /** An `item` gets its node from the binder around it. The others look theirs up by name. */
  readonly role: 'parameter' | 'property' | 'item';
  readonly names: KeyNames | undefined;
  /** If this is `undefined`, the sources of the enclosing model or of the module apply. */
  readonly from: SourceList | undefined;
  readonly binder: PlannedBinder;
  readonly target: BindingTarget;
  readonly flatten: boolean;
  /** JSON's `null` and blank text bind as `null`. */
  readonly isNullable: boolean;
  /** It has `@IsOptional()`. */
  readonly isOptional: boolean;
  readonly label: string | undefined;
  readonly message: string | undefined;
  readonly required: RequiredOptions | undefined;
  /** The `default`, unless it is a function. */
  readonly defaultValue: unknown;
  readonly makeDefault: (() => unknown) | undefined;
  /** Checks `required` and `validate`. A property has none, since its model checks it once all properties are bound. */
  readonly check: ValueCheck | undefined;
  readonly schema: SchemaStep | undefined;
  /** Set for a value inside a schema's input. It reads the value, possibly with `read`, and replaces one that fails. */
  readInSchema?(binding: unknown, read: () => unknown): unknown;
  /** Describes the value for OpenAPI, if a Standard Schema knows more about it than its binder does. */
  readonly describe: PlannedBinder['describe'] | undefined;
  readonly planner: ContextPlanner;
}

/** Whether it is a model, or a union of models. */
export function takesProperties({ binder }: ValuePlan): boolean {
  return binder.takes === 'properties';
}

/** The binder at the bottom of any nested lists, dictionaries and wrappers. */
export function innermost(binder: PlannedBinder): PlannedBinder {
  const next = binder.inner ?? binder.item;
  return next ? innermost(next.binder) : binder;
}

/** Returns these plans and all plans inside them, each once. */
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
