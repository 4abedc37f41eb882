import type { BindOptions } from '../binders/binder.js';
import type { ResultValidator } from '../binders/custom.js';
import { ModelPlan } from '../binders/model.js';
import type { Member } from '../binders/slot.js';
import { InstanceValidator, type PropertyChecks } from '../validation/instance-validator.js';
import { resultValidator } from '../validation/result-validator.js';
import { attempt, cached, type Class, type Properties } from '../values.js';
import { decoratedProperties, describeProperties, inFieldOrder, type PropertyFacts } from './model-facts.js';
import { planChecks, planMember, type SlotFactory } from './property-planner.js';
import { mistake, type Site } from './site.js';
import { keepNamesApart, shareSources } from './slot-options.js';

type Selection = Pick<BindOptions, 'include' | 'exclude' | 'groups'>;

function construct(type: Class): Properties | undefined {
  return attempt(() => new (type as new () => Properties)());
}

function variantsOf<V>(cache: Map<Class, Map<string, V>>, type: Class): Map<string, V> {
  return cached(cache, type, () => new Map<string, V>());
}

function keyOf({ include, exclude, groups }: Selection): string {
  return include || exclude || groups ? JSON.stringify([include, exclude, groups]) : '';
}

/** Every name in `include` and `exclude` must be a property of one of `types`; a misspelt one would stay open. */
export function checkSelection(site: Site, types: readonly Class[]): void {
  const { include = [], exclude = [] } = site.options;
  const known = types.flatMap((type) => [
    ...decoratedProperties(type),
    ...Object.keys(construct(type) ?? {}),
  ]);
  const unknown = [...include, ...exclude].find((property) => !known.includes(property));
  if (unknown === undefined) return;
  const names = types.map(({ name }) => name).join(' or ');
  mistake(
    site,
    `include or exclude names "${unknown}", which is not a bindable property of ${names}. Use property names, not keys or aliases`,
  );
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
    const plans = variantsOf(this.plans, type);
    const key = keyOf(site.options);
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

  /** Validates values by the classes that they turn out to have. `selection` is for those of class `own`. */
  resultValidator(selection: Selection, own?: unknown): ResultValidator {
    const { groups } = selection;
    return resultValidator((type) => this.validatorFor(type, type === own ? selection : { groups }));
  }

  private validatorFor(owner: Class, selection: Selection): InstanceValidator {
    const { groups } = selection;
    return cached(variantsOf(this.validators, owner), keyOf(selection), () => {
      const checks = this.selected(owner, selection).map((facts, position) =>
        planChecks(this.slots, { facts, owner, position, groups }),
      );
      return new InstanceValidator(checks, this.resultValidator({ groups }));
    });
  }

  private define(plan: ModelPlan, site: Site, hasInstance: boolean): void {
    const { type } = plan;
    const { groups } = site.options;
    const sample = this.sampleOf(type, site, hasInstance);

    const members: Member[] = [];
    const checks: PropertyChecks[] = [];
    for (const [position, facts] of inFieldOrder(this.selected(type, site.options), sample).entries()) {
      const initial = facts.isComputed ? undefined : sample[facts.property];
      const at = { facts, owner: type, position, groups, initial };
      const planned = facts.isComputed ? undefined : planMember(this.slots, at);
      if (planned) members.push(planned.member);
      checks.push(planned?.checks ?? planChecks(this.slots, at));
    }

    checkNamesDiffer(members, type);
    keepNamesApart(members.map(({ slot }) => slot));
    const emptyFields = Object.keys(sample).filter((key) => sample[key] === undefined);
    plan.define(members, new InstanceValidator(checks, this.resultValidator({ groups })), emptyFields);
  }

  /** A new instance, which shows the initial values. Stops start-up if the class cannot be a model. */
  private sampleOf(type: Class, site: Site, hasInstance: boolean): Properties {
    const { groups } = site.options;
    const orBinder = 'or give the class a binder with @BindWith';
    if (!this.hasBindableProperties(type, groups)) {
      const rule = groups?.length ? 'a class-validator rule in these groups' : 'a class-validator rule';
      const fix = /^[a-z]/.test(type.name)
        ? `If it is a binder function, call it: ${type.name}()`
        : `Give its properties ${rule} or a decorator such as @FromRequest(), ${orBinder}`;
      mistake(site, `${type.name} has nothing that can be bound. ${fix}`);
    }
    const sample = construct(type) ?? (hasInstance ? {} : undefined);
    return (
      sample ??
      mistake(site, `new ${type.name}() throws. Make its constructor work with no arguments, ${orBinder}`)
    );
  }

  private selected(type: Class, { include, exclude, groups }: Selection): PropertyFacts[] {
    return this.factsOf(type, groups).filter(
      ({ property }) => (include?.includes(property) ?? true) && !exclude?.includes(property),
    );
  }

  private factsOf(type: Class, groups: Selection['groups']): PropertyFacts[] {
    return cached(variantsOf(this.facts, type), keyOf({ groups }), () => describeProperties(type, groups));
  }
}
