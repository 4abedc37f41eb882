import { andThen, type MaybePromise, type Pending, track, whenDone } from '../../core/maybe-async.js';
import { type Class, isObject, type Properties } from '../../core/values.js';
import type { UnknownKeys } from '../../engine/binder.js';
import type { KeyUsage } from '../../engine/request-binding.js';
import type { ModelValidator, Outcomes, ValueBinding } from '../../engine/value-binding.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../../engine/value-plan.js';
import { takesProperties } from '../../engine/value-plan.js';
import { TEXT_KEY } from '../../sources/nodes/value-node.js';
import { ScalarBinder } from '../scalars/scalar.js';
import { keepUnknownKeys, type KeptKeys } from './kept-keys.js';
import { acceptShape, isWanted } from './model-presence.js';

/** A bindable property of a model. */
export interface PropertyPlan {
  readonly property: string;
  readonly plan: ValuePlan;
  /** Its position among the model's properties. Errors are sorted by it. */
  readonly position: number;
  /** Its initial value in a new instance. */
  readonly initial: unknown;
  readonly isInPatch: boolean;
  /** It has `@ValidateIf`, which also decides whether the models in it are validated. */
  readonly isConditional: boolean;
  /** What its class-validator rules imply for OpenAPI. */
  describe(): { schema: Schema; itemSchema: Schema; required: boolean };
}

/** Binds a class property by property, and then validates the instance. */
export class ModelPlan implements PlannedBinder {
  readonly takes = 'properties';
  readonly typeName: string;
  properties: readonly PropertyPlan[] = [];
  parts: readonly ValuePlan[] = [];
  validator!: ModelValidator;
  /** The fields that the class declares with no initial value. */
  emptyFields: readonly string[] = [];

  /** Set if it keeps unknown keys. */
  keptKeys: KeptKeys | undefined;
  readonly gives: unknown;
  readonly judgesUnreadKeys: boolean;
  takesSuffixes = false;
  /** One of its properties is `#text`. */
  readsText = false;

  constructor(
    readonly type: Class,
    /** Distinguishes this plan from other plans for the same class. */
    readonly variant: string,
    /** If this is `undefined`, the handler's setting applies. */
    readonly unknownKeys: UnknownKeys | undefined,
    /** The result is a plain object that only has the keys that were sent. */
    readonly isPatch: boolean,
  ) {
    this.gives = isPatch ? Object : type;
    this.typeName = type.name;
    this.judgesUnreadKeys = unknownKeys === 'reject';
  }

  /** This is separate from the constructor, because the properties of a recursive model refer to its plan. */
  define(
    properties: readonly PropertyPlan[],
    validator: ModelValidator,
    emptyFields: readonly string[],
  ): void {
    this.properties = properties;
    this.parts = properties.map(({ plan }) => plan);
    this.readsText = this.parts.some(({ names }) => names?.all.includes(TEXT_KEY));
    this.validator = validator;
    this.emptyFields = emptyFields;
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    if (this.readsText) binding.location.exposeText();
    if (!acceptShape(binding, this.parts)) return binding.failed ? undefined : null;
    const isMerged = this.isPatch || binding.existing !== undefined;
    return isWanted(this, binding, isMerged) ? this.readInstance(binding) : undefined;
  }

  readInstance(binding: ValueBinding): MaybePromise<unknown> {
    if (binding.refuseIfTooDeep()) return undefined;
    const { keyUsage, settings } = binding.requestBinding;
    if (keyUsage) this.trackKeys(binding, keyUsage);
    const compiled = settings.compiler?.bindInstance(this, binding);
    if (compiled) return compiled;

    const progress = new InstanceBinding(this, binding, this.instantiate(binding));
    for (const property of this.properties) progress.bind(property);
    progress.keepUnknownKeys();
    return progress.finish();
  }

  describe(schemas: SchemaWriter): Schema {
    return schemas.model(this);
  }

  private trackKeys({ location, requestBinding }: ValueBinding, { reads, opened }: KeyUsage): void {
    const rejects = this.unknownKeys ? this.unknownKeys === 'reject' : requestBinding.plan.rejectsUnknownKeys;
    for (const node of location.scope()) {
      if (rejects) opened.push({ node, plans: this.parts });
      else if (this.unknownKeys) node.takeUnread(reads);
    }
  }

  private instantiate({ existing, requestBinding }: ValueBinding): Properties {
    if (this.isPatch) return {};
    if (!existing) return new (this.type as new () => Properties)();
    const names = this.properties.map(({ property }) => property);
    return requestBinding.drafts?.draftOf(existing, names) ?? (existing as Properties);
  }
}

/** One instance while it is being bound. */
export class InstanceBinding {
  readonly outcomes: Outcomes = new Map();
  /** The properties that are still being read. */
  pending: Pending;

  constructor(
    readonly model: ModelPlan,
    readonly binding: ValueBinding,
    readonly instance: Properties,
  ) {}

  /** Reads a property and stores its value. `read` replaces the property's own binder. */
  bind(property: PropertyPlan, read: (binding: ValueBinding) => unknown = (own) => own.read()): void {
    const { plan, position, isConditional } = property;
    const binding = this.binding.child(plan, position);
    const current = this.binding.existing && this.instance[property.property];
    if (isObject(current) && (takesProperties(plan) || plan.binder.takes === 'entries')) {
      binding.existing = current;
    }
    if (isConditional && !(plan.binder instanceof ScalarBinder)) binding.deferred ??= new Map();
    this.pending = track(
      this.pending,
      andThen(read(binding), (value) => this.store(property, binding, value)),
    );
  }

  /** An existing instance gets no unknown keys. It may be an entity whose other columns clients must not write. */
  keepUnknownKeys(): void {
    const { model, instance, binding } = this;
    if (model.keptKeys && !binding.existing) keepUnknownKeys(model, model.keptKeys, instance, binding);
  }

  /** Waits for all properties, then validates the instance and returns it. */
  finish(): MaybePromise<Properties> {
    const { binding, instance, outcomes } = this;
    const { validator, emptyFields } = this.model;
    return andThen(whenDone(this.pending), () => {
      binding.deferred?.set(instance, { validator, binding, outcomes });
      const validation = binding.deferred ? undefined : validator.validate(instance, binding, outcomes);
      // Fields that are `undefined` would overwrite stored values in a spread or an ORM's merge.
      const fields = binding.existing ? [] : emptyFields;
      for (const key of fields.toReversed()) if (instance[key] === undefined) delete instance[key];
      return andThen(validation, () => instance);
    });
  }

  private store(
    { property, plan, isConditional }: PropertyPlan,
    binding: ValueBinding,
    value: unknown,
  ): void {
    const { instance, outcomes } = this;
    const { existing, deferred, requestBinding } = this.binding;
    if (binding.failed) outcomes.set(property, 'failed');
    else if (value !== undefined) {
      instance[property] = value;
      if (isConditional && binding.deferred && binding.deferred !== deferred) {
        outcomes.set(property, binding.deferred);
      }
    } else if (
      this.model.isPatch ? binding.node?.isEmpty() : existing && requestBinding.drafts && binding.node
    ) {
      // In a patch or an update, a field that was sent blank is being cleared.
      instance[property] = null;
    } else {
      if (plan.makeDefault && !(existing && instance[property] !== undefined)) {
        instance[property] = plan.makeDefault();
      }
      outcomes.set(property, 'absent');
    }
  }
}
