import { AS_SENT } from '../binders/as-sent.js';
import type { BindOptions } from '../binders/binder.js';
import type { ResultValidator } from '../binders/custom.js';
import { ModelPlan } from '../binders/model.js';
import type { Member, PlannedBinder, Slot } from '../binders/slot.js';
import { InstanceValidator, type PropertyChecks } from '../validation/instance-validator.js';
import { PropertyRules } from '../validation/property-rules.js';
import { resultValidator } from '../validation/result-validator.js';
import { impliedSchemas } from '../validation/rule-implications.js';
import { decoratorRulesIn, type OptionChecks } from '../validation/validate-option.js';
import { type Class, type Properties } from '../values.js';
import { conversionMessage, infer } from './inference.js';
import { describeProperties, inFieldOrder, type PropertyFacts } from './model-facts.js';
import { mistake, type Site } from './site.js';
import { keepNamesApart, shareSources } from './slot-options.js';
import { transformedBinder } from './transforms.js';

/** What planning a model needs of the planner around it. */
export interface SlotFactory {
  slot(site: Site, binder?: PlannedBinder): Slot;
  checks(site: Site): OptionChecks | undefined;
}

type Selection = Pick<BindOptions, 'include' | 'exclude' | 'groups'>;

function isSelected({ include, exclude }: Selection, property: string): boolean {
  return (include?.includes(property) ?? true) && !exclude?.includes(property);
}

function checkNamesDiffer(members: readonly Member[], type: Class): void {
  const owners = new Map<string, Member[]>();
  for (const member of members) {
    for (const name of member.slot.names!.all) {
      const other = owners.get(name)?.find(({ slot }) => shareSources(slot, member.slot));
      if (other) {
        mistake(
          { where: `${type.name}.${member.property}` },
          `its key "${name}" is also the key of ${type.name}.${other.property}. Rename one, or remove the alias`,
        );
      }
      owners.set(name, [...(owners.get(name) ?? []), member]);
    }
  }
}

/** Plans each model class once for each selection of its properties. */
export class ModelPlanner {
  private readonly facts = new Map<Class, Map<string, PropertyFacts[]>>();
  private readonly plans = new Map<Class, Map<string, ModelPlan>>();
  private readonly validators = new Map<Class, Map<string, InstanceValidator>>();

  constructor(private readonly slots: SlotFactory) {}

  hasBindableProperties(type: Class, groups: Selection['groups']): boolean {
    return this.factsOf(type, groups).some(({ isComputed }) => !isComputed);
  }

  /** With `hasInstance`, the class need not be one that `new` can make without arguments. */
  plan(type: Class, site: Site, hasInstance: boolean = false): ModelPlan {
    const { include, exclude, groups } = site.options;
    const plans = variantsOf(this.plans, type);
    const key = JSON.stringify([include, exclude, groups]);
    const known = plans.get(key);
    if (known) return known;

    const plan = new ModelPlan(type);
    plans.set(key, plan);
    try {
      this.define(plan, site, hasInstance);
    } catch (error) {
      // Models that refer to this one hold a plan that will never be whole.
      this.plans.clear();
      throw error;
    }
    return plan;
  }

  /** Every name in `include` and `exclude` must be a property of one of `types`. */
  checkSelection(site: Site, types: readonly Class[]): void {
    const { include = [], exclude = [] } = site.options;
    if (include.length + exclude.length === 0) return;
    const known = types.flatMap((type) => [
      ...this.factsOf(type, undefined).map(({ property }) => property),
      ...Object.keys(construct(type) ?? {}),
    ]);
    const unknown = [...include, ...exclude].find((property) => !known.includes(property));
    if (unknown !== undefined) {
      const names = types.map(({ name }) => name).join(' or ');
      mistake(
        site,
        `include or exclude names "${unknown}", which is not a bindable property of ${names}. Use property names, not keys or aliases`,
      );
    }
  }

  /** Validates values by the classes that they turn out to have. `site` selects the properties of its own type. */
  resultValidator(site: Site): ResultValidator {
    const { groups } = site.options;
    return resultValidator((type) =>
      this.validatorFor(type, type === site.target.type ? site.options : { groups }),
    );
  }

  private validatorFor(type: Class, selection: Selection): InstanceValidator {
    const { include, exclude, groups } = selection;
    return cached(variantsOf(this.validators, type), JSON.stringify([include, exclude, groups]), () => {
      const selected = this.factsOf(type, groups).filter(({ property }) => isSelected(selection, property));
      const checks = selected.map((facts, position) => {
        const site = this.siteOf(facts, type, groups, undefined);
        return this.checksOf(facts, position, site, this.keyOnly(site));
      });
      return new InstanceValidator(
        checks,
        resultValidator((inner) => this.validatorFor(inner, { groups })),
      );
    });
  }

  private define(plan: ModelPlan, site: Site, hasInstance: boolean): void {
    const { type } = plan;
    const { groups } = site.options;
    if (!this.hasBindableProperties(type, groups)) {
      const fix = /^[a-z]/.test(type.name)
        ? `If it is a binder function, call it: ${type.name}()`
        : `Give its properties a class-validator rule${groups?.length ? ' in these groups' : ''} or a decorator such as @FromRequest(), or give the class a binder with @BindWith`;
      mistake(site, `${type.name} has nothing that can be bound. ${fix}`);
    }
    const fresh = construct(type);
    if (!fresh && !hasInstance)
      mistake(
        site,
        `new ${type.name}() throws. Make its constructor work with no arguments, or give the class a binder with @BindWith`,
      );
    const sample = fresh ?? {};

    const members: Member[] = [];
    const checks: PropertyChecks[] = [];
    const selected = this.factsOf(type, groups).filter(({ property }) => isSelected(site.options, property));
    for (const [position, facts] of inFieldOrder(selected, sample).entries()) {
      const { property, isComputed } = facts;
      const initial = isComputed ? undefined : sample[property];
      const own = this.siteOf(facts, type, groups, initial);
      const slot = isComputed ? this.keyOnly(own) : this.memberSlot(facts, own);
      const propertyChecks = this.checksOf(facts, position, own, slot);
      checks.push(propertyChecks);
      if (isComputed) continue;
      const describe: Member['describe'] = () => ({
        ...impliedSchemas([...facts.rules, ...decoratorRulesIn(own.options.validate)]),
        required: propertyChecks.rules.demandsValue,
      });
      members.push({ property, slot, position, initial, describe });
    }

    checkNamesDiffer(members, type);
    keepNamesApart(members.map(({ slot }) => slot));
    const validator = new InstanceValidator(
      checks,
      resultValidator((inner) => this.validatorFor(inner, { groups })),
    );
    plan.define(
      members,
      validator,
      Object.keys(sample).filter((key) => sample[key] === undefined),
    );
  }

  private siteOf(facts: PropertyFacts, owner: Class, groups: Selection['groups'], initial: unknown): Site {
    const { options, designType, typeMetadata, allRules, property, where } = facts;
    if (options.pipes?.length)
      mistake(facts, 'pipes only run on parameters. Use validate, a binder or @Transform');
    const inferred = infer(options, { designType, typeMetadata, rules: allRules, sample: initial });
    const message = options.message ?? (options.binder ? undefined : conversionMessage(facts.rules));
    return {
      where,
      role: 'member',
      target: { type: inferred.type, owner, property, index: undefined },
      options: { ...options, message, groups: options.groups ?? groups },
      inferred,
      applied: [],
    };
  }

  private memberSlot(facts: PropertyFacts, site: Site): Slot {
    if (facts.transforms.length === 0) return this.slots.slot(site);
    const lenient = { ...site, isLenient: true };
    const slotWith = (binder: BindOptions['binder']): Slot =>
      this.slots.slot({ ...lenient, options: { ...site.options, binder } });
    return this.slots.slot(
      site,
      transformedBinder(facts, this.slots.slot(lenient), slotWith, this.resultValidator(site)),
    );
  }

  /** A slot that is never bound, and only gives errors their key. */
  private keyOnly(site: Site): Slot {
    return this.slots.slot(site, AS_SENT);
  }

  private checksOf(
    { property, rules, isComputed }: PropertyFacts,
    position: number,
    site: Site,
    slot: Slot,
  ): PropertyChecks {
    return {
      property,
      position,
      slot,
      isComputed,
      rules: new PropertyRules(rules),
      options: this.slots.checks(site),
    };
  }

  private factsOf(type: Class, groups: Selection['groups']): PropertyFacts[] {
    return cached(variantsOf(this.facts, type), groups?.length ? JSON.stringify(groups) : '', () =>
      describeProperties(type, groups),
    );
  }
}

function construct(type: Class): Properties | undefined {
  try {
    return new (type as new () => Properties)();
  } catch {
    return undefined;
  }
}

function cached<K, V>(cache: Map<K, V>, key: K, create: () => V): V {
  if (!cache.has(key)) cache.set(key, create());
  return cache.get(key)!;
}

function variantsOf<V>(cache: Map<Class, Map<string, V>>, type: Class): Map<string, V> {
  return cached(cache, type, () => new Map<string, V>());
}
