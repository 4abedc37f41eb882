import type { ModelPlan, PropertyPlan } from '../binders/models/model.js';
import { STRING } from '../binders/scalars/text.js';
import { TransformedBinder } from '../binders/transformed.js';
import { attempt, type Class, isObject, isPlainObject, type Properties } from '../core/values.js';
import { extended, orNull, withAliasNote, withoutUndefined } from '../engine/openapi-schema.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../engine/value-plan.js';
import { innermost } from '../engine/value-plan.js';
import { isClearable } from '../validation/patch-validator.js';
import { apiProperty, type ApiProperty, apiSchema, extraModelsOf, isHidden } from './api-metadata.js';
import type { Components } from './components.js';

/** A parameter or a property, with what its rules and initial value add to its plan. */
export interface Described {
  readonly plan: ValuePlan;
  readonly initial?: unknown;
  readonly isInPatch?: boolean;
  describe?: PropertyPlan['describe'];
}

/** The binder that describes what a client sends. A transform only changes the value afterwards. */
export function visibleBinder(plan: ValuePlan): PlannedBinder {
  const { binder } = plan;
  if (!(binder instanceof TransformedBinder)) return binder;
  // If `@ApiProperty` says that a transformed property is a string, the transform parses that string itself.
  const { type, isArray } = apiProperty(plan).options;
  const declared = visibleBinder(binder.inner);
  return (type === String || type === 'string') && !isArray && declared.takes !== 'value' ? STRING : declared;
}

/** A rule such as `@IsNotEmpty()` works on any type, but its keyword only fits one. This drops those that do not fit. */
function fitting(base: Schema, { minLength, minimum, maximum, ...rest }: Schema): Schema {
  const isText = base.type === 'string';
  return { ...rest, ...(isText ? { minLength } : { minimum, maximum }) };
}

/** A default as a client would write it. One that depends on the moment, such as a date, is not documented. */
function documented(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return value.every((item) => !isObject(item)) ? value.map(documented) : undefined;
  return isObject(value) || value === null ? undefined : value;
}

export function isRequired({ plan, initial, isInPatch, describe }: Described): boolean {
  if (isInPatch) return false;
  const own = apiProperty(plan).required;
  if (own !== undefined || plan.makeDefault) return own ?? false;
  if (plan.schema?.demandsValue) return true;
  return (
    plan.required !== undefined ||
    (plan.role === 'property' && initial === undefined && (describe?.().required ?? false))
  );
}

/** A `null` must also pass the rules, and never stands for a file. */
function takesNull({ plan, isInPatch, describe }: Described): boolean {
  if (innermost(plan.binder).takes === 'file') return false;
  return isInPatch ? isClearable(plan) : plan.isNullable && !plan.required && !describe?.().required;
}

const API_TYPES = new Map<unknown, Schema>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [BigInt, { type: 'integer', format: 'int64' }],
  [Date, { type: 'string', format: 'date-time' }],
  [Object, { type: 'object' }],
  [Array, { type: 'array', items: {} }],
]);

function isInBody({ from }: ValuePlan): boolean {
  return from?.names.includes('body') ?? true;
}

/** Describes what plans accept, in OpenAPI 3.0. */
export class Schemas {
  constructor(
    private readonly components: Components,
    private readonly schemaName: (type: Class) => string,
  ) {}

  of(value: Described): Schema {
    const { plan, initial, isInPatch } = value;
    const { schema: byRules = {}, itemSchema: itemsByRules = {} } = value.describe?.() ?? {};
    const own = apiProperty(plan);
    const base = this.ofType(plan, own);
    const withItemKeywords = (item: Schema): Schema =>
      extended(item, { ...fitting(item, itemsByRules), ...own.itemSchema });
    const withItems = isPlainObject(base.items)
      ? { ...base, items: withItemKeywords(base.items) }
      : withItemKeywords(base);
    const complete = extended(withItems, {
      ...fitting(base, byRules),
      default: documented(plan.defaultValue ?? initial),
      ...own.schema,
      ...(isInPatch && { default: undefined }),
    });
    const named = own.options.enumName ? this.withNamedEnum(complete, own.options) : complete;
    return takesNull(value) ? orNull(named) : named;
  }

  /** An object with a property for each value. */
  object(all: readonly Described[]): Schema {
    const values = all.filter(({ plan }) => !isHidden(plan));
    const properties: Record<string, Schema> = {};
    for (const value of values) {
      const [name, ...aliases] = value.plan.names!.all;
      properties[name] = withAliasNote(this.of(value), aliases);
    }
    const required = values.filter(isRequired).map(({ plan }) => plan.names!.name);
    return { type: 'object', properties, ...(required.length > 0 && { required }) };
  }

  /** Describes a model in a body, without the properties that come from the route. */
  model(model: ModelPlan, omitted: readonly PropertyPlan[] = []): Schema {
    const members = model.properties.filter((member) => isInBody(member.plan) && !omitted.includes(member));
    const variant = `${model.variant} ${omitted.map(({ property }) => property).join()}`;
    const { name = this.schemaName(model.type), ...own } = apiSchema(model.type);
    return this.components.reference(model.type, variant, model.isPatch ? `${name}Patch` : name, () => {
      for (const type of extraModelsOf(model.type)) this.components.classReference(type);
      return { ...this.object(members), ...own };
    });
  }

  private ofType(plan: ValuePlan, { schema, options }: ApiProperty): Schema {
    if (plan.describe) return this.ofBinder({ describe: plan.describe });
    const binder = visibleBinder(plan);
    const isUntyped =
      binder.takes === 'anything' && !(schema.type ?? schema.oneOf ?? schema.anyOf ?? schema.allOf);
    return isUntyped ? this.ofApiType(options.type, options.isArray === true) : this.ofBinder(binder);
  }

  private withNamedEnum(
    { type, enum: _values, items: _items, ...rest }: Schema,
    options: Properties,
  ): Schema {
    const reference = this.components.enumReference(options);
    return options.isArray || type === 'array'
      ? { ...rest, type: 'array', items: reference }
      : extended(reference, rest);
  }

  /** If the raw value is bound, we can only show the type from `@ApiProperty` or the plugin. */
  private ofApiType(given: unknown, isArray: boolean): Schema {
    // The plugin and `type: () => X` give an arrow function, which has no prototype.
    const type: unknown =
      typeof given === 'function' && !given.prototype ? attempt(given as () => unknown) : given;
    if (isArray || Array.isArray(type)) {
      return { type: 'array', items: this.ofApiType(Array.isArray(type) ? type[0] : type, false) };
    }
    if (typeof type !== 'function' || type === Function) return typeof type === 'string' ? { type } : {};
    return API_TYPES.get(type) ?? this.components.classReference(type as Class);
  }

  private ofBinder(binder: Pick<PlannedBinder, 'describe'>): Schema {
    const writer: SchemaWriter = {
      of: ({ describe, binder, isNullable }) => {
        const own = this.ofBinder(describe ? { describe } : binder);
        return isNullable ? orNull(own) : own;
      },
      component: (name, identity, describe) => this.components.reference(this, identity, name, describe),
      model: (model: ModelPlan) => this.model(model),
    };
    return withoutUndefined(binder.describe(writer));
  }
}
