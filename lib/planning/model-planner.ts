import type { ResultValidator } from '../binders/custom.js';
import { ModelPlan, type PropertyPlan } from '../binders/models/model.js';
import type { BindOptions } from '../engine/binder.js';
import { InstanceValidator, type PropertyChecks } from '../validation/instance-validator.js';
import { resultValidator } from '../validation/result-validator.js';
import { attempt, cached, type Class, type Properties } from '../values.js';
import { mistake, type DeclaredValue } from './declared-value.js';
import { decoratedProperties, describeProperties, inFieldOrder, type PropertyFacts } from './model-facts.js';
import { planChecks, planProperty, type ValuePlanner } from './property-planner.js';
import { keepNamesApart, shareSources } from './value-options.js';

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
export function checkSelection(declared: DeclaredValue, types: readonly Class[]): void {
  const { include = [], exclude = [] } = declared.options;
  const known = types.flatMap((type) => [
    ...decoratedProperties(type),
    ...Object.keys(construct(type) ?? {}),
  ]);
  const unknown = [...include, ...exclude].find((property) => !known.includes(property));
  if (unknown === undefined) return;
  const names = types.map(({ name }) => name).join(' or ');
  mistake(
    declared,
    `include or exclude names "${unknown}", which is not a bindable property of ${names}. Use property names, not keys or aliases`,
  );
}

function checkNamesDiffer(properties: readonly PropertyPlan[], type: Class): void {
  const owners = new Map<string, PropertyPlan[]>();
  for (const own of properties) {
    for (const name of own.plan.names!.all) {
      const other = owners.get(name)?.find(({ plan }) => shareSources(plan, own.plan));
      if (other) {
        mistake(
          { where: `${type.name}.${own.property}` },
          `its key "${name}" is also the key of ${type.name}.${other.property}. Rename one, or remove the alias`,
        );
      }
      owners.set(name, [...(owners.get(name) ?? []), own]);
    }
  }
}

/** Plans each model class once for each selection of its properties. */
export class ModelPlanner {
  private readonly facts = new Map<Class, Map<string, PropertyFacts[]>>();
  private readonly plans = new Map<Class, Map<string, ModelPlan>>();
  private readonly validators = new Map<Class, Map<string, InstanceValidator>>();

  constructor(private readonly planner: ValuePlanner) {}

  hasBindableProperties(type: Class, groups: Selection['groups']): boolean {
    return this.factsOf(type, groups).some(({ isComputed }) => !isComputed);
  }

  /** With `hasInstance`, the class need not be one that `new` can make without arguments. */
  plan(type: Class, declared: DeclaredValue, hasInstance: boolean = false): ModelPlan {
    const plans = variantsOf(this.plans, type);
    const key = keyOf(declared.options);
    const known = plans.get(key);
    if (known) return known;

    const plan = new ModelPlan(type);
    plans.set(key, plan);
    try {
      this.define(plan, declared, hasInstance);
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
        planChecks(this.planner, { facts, owner, position, groups }),
      );
      return new InstanceValidator(checks, this.resultValidator({ groups }));
    });
  }

  private define(plan: ModelPlan, declared: DeclaredValue, hasInstance: boolean): void {
    const { type } = plan;
    const { groups } = declared.options;
    const sample = this.sampleOf(type, declared, hasInstance);

    const properties: PropertyPlan[] = [];
    const checks: PropertyChecks[] = [];
    for (const [position, facts] of inFieldOrder(this.selected(type, declared.options), sample).entries()) {
      const initial = facts.isComputed ? undefined : sample[facts.property];
      const at = { facts, owner: type, position, groups, initial };
      const planned = facts.isComputed ? undefined : planProperty(this.planner, at);
      if (planned) properties.push(planned.property);
      checks.push(planned?.checks ?? planChecks(this.planner, at));
    }

    checkNamesDiffer(properties, type);
    keepNamesApart(properties.map(({ plan }) => plan));
    const emptyFields = Object.keys(sample).filter((key) => sample[key] === undefined);
    plan.define(properties, new InstanceValidator(checks, this.resultValidator({ groups })), emptyFields);
  }

  /** A new instance, which shows the initial values. Stops start-up if the class cannot be a model. */
  private sampleOf(type: Class, declared: DeclaredValue, hasInstance: boolean): Properties {
    const { groups } = declared.options;
    const orBinder = 'or give the class a binder with @BindWith';
    if (!this.hasBindableProperties(type, groups)) {
      const rule = groups?.length ? 'a class-validator rule in these groups' : 'a class-validator rule';
      const fix = /^[a-z]/.test(type.name)
        ? `If it is a binder function, call it: ${type.name}()`
        : `Give its properties ${rule} or a decorator such as @FromRequest(), ${orBinder}`;
      mistake(declared, `${type.name} has nothing that can be bound. ${fix}`);
    }
    const sample = construct(type) ?? (hasInstance ? {} : undefined);
    return (
      sample ??
      mistake(declared, `new ${type.name}() throws. Make its constructor work with no arguments, ${orBinder}`)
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
