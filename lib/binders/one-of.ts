import { listChoices } from '../errors/messages.js';
import { andThen, type MaybePromise } from '../maybe-async.js';
import type { Class } from '../values.js';
import type { Binder } from './binder.js';
import type { Field } from './field.js';
import { acceptShape, hasSentKey } from './model-presence.js';
import type { ModelPlan } from './model.js';
import { Recipe } from './recipe.js';
import { ScalarBinder } from './scalar.js';
import { isModelLike, type PlannedBinder, type Shape, type Slot } from './slot.js';

/** Tags match exactly, so that a model's own copy of its tag is always one that the code knows. */
function tagBinder(tags: readonly string[]): Binder<string> {
  const known = (text: string): string | undefined => (tags.includes(text) ? text : undefined);
  return new ScalarBinder<string>({
    typeName: 'enum',
    expected: `${tags.length > 1 ? 'one of ' : ''}${listChoices(tags)}`,
    schema: { type: 'string', enum: tags },
    fromText: known,
    fromData: (value) =>
      typeof value === 'number' || typeof value === 'boolean' ? known(String(value)) : undefined,
    takesJsonStrings: true,
  });
}

class UnionBinder implements PlannedBinder {
  readonly shape: Shape;
  readonly typeName = 'object';

  constructor(
    private readonly tag: Slot,
    private readonly variants: ReadonlyMap<string, ModelPlan>,
    private readonly beside: boolean,
  ) {
    this.shape = { kind: 'union', tag, variants, beside };
  }

  bind(field: Field): MaybePromise<unknown> {
    if (!acceptShape(field)) return field.failed ? undefined : null;
    const tag = this.beside ? this.tagBeside(field) : field.child(this.tag, -1);
    if (!this.isWanted(field, tag)) return undefined;

    return andThen(tag.resolve(), (name) => {
      const variant = this.variants.get(name as string);
      if (!variant) {
        // With no model to compare them with, its other keys are not unknown.
        const reads = field.run.audit?.reads;
        if (reads) for (const node of field.scope()) node.takeUnread(reads);
        field.failed = true;
        return undefined;
      }
      if (!(field.existing instanceof variant.type)) field.existing = undefined;
      return this.beside ? variant.bind(field) : variant.bindInstance(field);
    });
  }

  /** Items have no key of their own to be beside, so theirs is beside their list's. */
  private tagBeside(field: Field): Field {
    const { parent, slot } = field;
    const inCollection = parent && !isModelLike(parent.slot.binder.shape);
    return inCollection ? this.tagBeside(parent) : field.sibling({ ...this.tag, from: slot.from });
  }

  private isWanted(field: Field, tag: Field): boolean {
    const { slot, node } = field;
    if (tag.unreadable || (tag.node && !tag.node.isBlank()) || (node?.hasKeys() && !node.isBlank())) {
      return true;
    }
    if (slot.role === 'parameter' && !slot.required && !slot.makeDefault) return true;
    return field.isBare && [...this.variants.values()].some((variant) => hasSentKey(variant, field));
  }
}

/**
 * The model that a discriminator names, from `variants` alone. With `beside`, the discriminator is a sibling
 * of the model's key and not one of its own.
 *
 * @example
 * oneOf('kind', { card: CardPayment, bank: BankPayment })
 */
export function oneOf<Variants extends Record<string, Class>>(
  property: string,
  variants: Variants,
  { beside = false }: { beside?: boolean } = {},
): Binder<InstanceOf<Variants[keyof Variants]>> {
  return new Recipe((planner) => {
    const tags = Object.keys(variants);
    if (tags.length === 0) planner.mistake('oneOf() has no models. List them as { tag: Class }');
    const plans = new Map(tags.map((tag) => [tag, planner.model(variants[tag])]));
    return new UnionBinder(planner.key(property, tagBinder(tags)), plans, beside);
  });
}

type InstanceOf<C> = C extends Class<infer Instance> ? Instance : never;
