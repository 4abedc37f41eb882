import type { MaybePromise } from '../maybe-async.js';
import type { KeyNames } from '../sources/key-names.js';
import type { ItemRules } from '../sources/value-node.js';
import type { Class } from '../values.js';
import type { BinderLike, BindingContext, BindingTarget, BindOptions, RequiredOptions } from './binder.js';

export type Schema = Record<string, unknown>;

/** A bindable property of a model. */
export interface Member {
  readonly property: string;
  readonly slot: Slot;
  /** Its place among the model's properties, which orders errors. */
  readonly position: number;
  /** What a new instance has there. */
  readonly initial: unknown;
  /** It has `@ValidateIf`, which also decides whether the models in it are validated. */
  readonly isConditional: boolean;
  /** What its class-validator rules say of it. */
  describe(): { schema: Schema; itemSchema: Schema; required: boolean };
}

export interface ModelShape {
  readonly kind: 'model';
  readonly type: Class;
  readonly members: readonly Member[];
}

/** What a binder reads, for code that walks plans: start-up checks, `ModelState` and OpenAPI. */
export type Shape =
  | { readonly kind: 'scalar' | 'file'; readonly schema: Schema }
  | { readonly kind: 'any' }
  | { readonly kind: 'custom'; schema(): object | undefined }
  | {
      readonly kind: 'list';
      readonly item: Slot;
      readonly rules: ItemRules;
      /** What one text is split on, if it is. */
      readonly separator: string | undefined;
    }
  | { readonly kind: 'dictionary'; readonly value: Slot }
  | { readonly kind: 'filter'; readonly operators: ReadonlyMap<string, Slot> }
  | { readonly kind: 'json'; readonly inner: Slot }
  /** Reads like `inner`, and then changes the value. */
  | { readonly kind: 'transformed'; readonly inner: Slot }
  | {
      readonly kind: 'union';
      readonly tag: Slot;
      readonly beside: boolean;
      readonly variants: ReadonlyMap<string, ModelShape>;
    }
  | ModelShape;

/** A binder whose parts are all resolved, so that running it takes no reflection. */
export interface PlannedBinder {
  readonly shape: Shape;
  /** `{type}` in messages. */
  readonly typeName: string;
  bind(context: BindingContext): unknown;
}

export interface SourceList {
  readonly names: readonly string[];
  /** The module's default sources: the route wins, and the others must agree. Otherwise the first wins. */
  readonly isDefault: boolean;
}

/** Plans what a custom binder asks for while it runs. */
export interface SlotPlanner {
  plan(binder: BinderLike, options: BindOptions | undefined): Slot;
  /** The same slot without its present binder. */
  planDefault(): Slot;
}

/** The plan for one value: where to look for it, and how to bind and check it. */
export interface Slot {
  /** An `item` is handed its node by the binder around it; the others look theirs up. */
  readonly role: 'parameter' | 'member' | 'item';
  readonly names: KeyNames | undefined;
  /** `undefined` for the sources of the model around it, or else the module's. */
  readonly from: SourceList | undefined;
  readonly binder: PlannedBinder;
  readonly target: BindingTarget;
  readonly flatten: boolean;
  readonly label: string | undefined;
  readonly message: string | undefined;
  readonly required: RequiredOptions | undefined;
  /** The `default`, unless it is a function. */
  readonly defaultValue: unknown;
  readonly makeDefault: (() => unknown) | undefined;
  /** `required` and `validate`. A model's properties have none: their model checks them once it is whole. */
  readonly check: ValueCheck | undefined;
  readonly planner: SlotPlanner;
}

export interface ValueCheck {
  /** Records what is wrong with `value`, and gives the value to use. */
  run(value: unknown, context: BindingContext, wasSent: boolean): MaybePromise<unknown>;
}

/** An instance from Nest's container. It is at hand unless it is request-scoped or still being made. */
export interface Provided<T> {
  get(request: object): MaybePromise<T>;
  /** An instance to read settings from, before the app has started. */
  peek(): T | undefined;
}

export function provided<T>(instance: T): Provided<T> {
  return { get: () => instance, peek: () => instance };
}

/** Models and their unions look their own keys up, and so need no node of their own. */
export function isModelLike({ kind }: Shape): boolean {
  return kind === 'model' || kind === 'union';
}

/** The slots directly inside a shape. */
export function slotsIn(shape: Shape): Slot[] {
  switch (shape.kind) {
    case 'list':
      return [shape.item];
    case 'dictionary':
      return [shape.value];
    case 'filter':
      return [...shape.operators.values()];
    case 'json':
    case 'transformed':
      return [shape.inner];
    case 'union':
      return [shape.tag, ...[...shape.variants.values()].flatMap(slotsIn)];
    case 'model':
      return shape.members.map(({ slot }) => slot);
    default:
      return [];
  }
}
