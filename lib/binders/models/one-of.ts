import { andThen, type MaybePromise } from '../../core/maybe-async.js';
import type { Class } from '../../core/values.js';
import type { Binder } from '../../engine/binder.js';
import { CompositeBinder } from '../../engine/composite-binder.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../../engine/value-plan.js';
import { takesProperties } from '../../engine/value-plan.js';
import { NOT_AN_OBJECT, notAmong } from '../../errors/refusal.js';
import { ScalarBinder } from '../scalars/scalar.js';
import { acceptShape, hasSentKey } from './model-presence.js';
import type { ModelPlan } from './model.js';

/** Tags must match exactly, so that a model's own tag property only ever holds a known value. */
export function tagBinder(tags: readonly string[]): ScalarBinder<string> {
  const known = (text: string): string | undefined => (tags.includes(text) ? text : undefined);
  return new ScalarBinder<string>({
    typeName: 'enum',
    gives: String,
    expected: notAmong(tags),
    schema: { type: 'string', enum: tags },
    fromText: known,
    fromData: (value) =>
      typeof value === 'number' || typeof value === 'boolean' ? known(String(value)) : undefined,
    takesJsonStrings: true,
  });
}

export class UnionBinder implements PlannedBinder {
  readonly takes = 'properties';
  readonly typeName = 'object';

  constructor(
    readonly tag: ValuePlan,
    readonly variants: ReadonlyMap<string, ModelPlan>,
    readonly beside: boolean,
    readonly takesSuffixes: boolean = false,
  ) {}

  /** This is a getter, because a recursive variant has no properties yet when the union is created. */
  get parts(): ValuePlan[] {
    return [this.tag, ...[...this.variants.values()].flatMap(({ parts }) => parts)];
  }

  get branches(): ModelPlan[] {
    return [...this.variants.values()];
  }

  describe(schemas: SchemaWriter): Schema {
    if (this.beside) return { anyOf: [...this.variants.values()].map((variant) => schemas.model(variant)) };
    const { name } = this.tag.names!;
    const tagged = (value: string): Schema => ({
      type: 'object',
      required: [name],
      properties: { [name]: { type: 'string', enum: [value] } },
    });
    return {
      oneOf: [...this.variants].map(([value, variant]) => ({
        allOf: [schemas.model(variant), tagged(value)],
      })),
    };
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    const hasText = this.exposeText(binding);
    if (!acceptShape(binding)) return binding.failed ? undefined : null;
    const tag = this.beside ? this.tagBeside(binding) : binding.child(this.tag, -1);
    if (!this.isWanted(binding, tag)) return undefined;

    return andThen(tag.resolve(), (name) => {
      const variant = this.variants.get(name as string);
      if (!variant) {
        // We do not know which model was meant, so we cannot call its other keys unknown.
        const reads = binding.requestBinding.keyUsage?.reads;
        if (reads) for (const node of binding.location.scope()) node.takeUnread(reads);
        binding.failed = true;
        return undefined;
      }
      if (hasText && !variant.readsText) return binding.refuse(NOT_AN_OBJECT);
      if (!(binding.existing instanceof variant.type)) binding.existing = undefined;
      return this.beside ? variant.read(binding) : variant.readInstance(binding);
    });
  }

  /** Returns true if an XML element has text of its own, and some variant may read it. */
  private exposeText({ location }: ValueBinding): boolean {
    if (![...this.variants.values()].some(({ readsText }) => readsText)) return false;
    const before = location.scope();
    location.exposeText();
    return location.scope().some((node, at) => node !== before[at]);
  }

  /** Finds the tag beside the model's key. For an item of a list, that is beside the list's key. */
  private tagBeside(binding: ValueBinding): ValueBinding {
    const { parent, plan } = binding;
    const inCollection = parent && !takesProperties(parent.plan);
    return inCollection ? this.tagBeside(parent) : binding.sibling({ ...this.tag, from: plan.from });
  }

  private isWanted(binding: ValueBinding, tag: ValueBinding): boolean {
    const { plan, node, location } = binding;
    const hasTag = tag.location.unreadable.length > 0 || tag.node?.isBlank() === false;
    const isAlways =
      plan.role === 'parameter' && !plan.required && !plan.makeDefault && !plan.schema?.isOptional;
    if (hasTag || isAlways || (node?.hasKeys() && !node.isBlank())) return true;
    return location.isUnnamed && [...this.variants.values()].some((variant) => hasSentKey(variant, binding));
  }
}

/**
 * Binds the model in `variants` that a discriminator key names. With `beside`, the discriminator is a sibling of the
 * model's key instead of one of its properties.
 *
 * @example
 * oneOf('kind', { card: CardPayment, bank: BankPayment })
 */
export function oneOf<Variants extends Record<string, Class>>(
  property: string,
  variants: Variants,
  { beside = false }: { beside?: boolean } = {},
): Binder<InstanceOf<Variants[keyof Variants]>> {
  return new CompositeBinder((planner) => {
    const tags = Object.keys(variants);
    if (tags.length === 0) planner.mistake('oneOf() has no models. List them as { tag: Class }');
    const plans = new Map(tags.map((tag) => [tag, planner.model(variants[tag]) as ModelPlan]));
    return new UnionBinder(planner.key(property, tagBinder(tags)), plans, beside);
  });
}

type InstanceOf<C> = C extends Class<infer Instance> ? Instance : never;
