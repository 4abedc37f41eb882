import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ResultValidator } from '../../binders/custom.js';
import { ModelPlan, type PropertyPlan } from '../../binders/models/model.js';
import { DeclarationError, describeMember } from '../../core/declaration-error.js';
import { isPromise, track } from '../../core/maybe-async.js';
import { cached, type Class, type Properties } from '../../core/values.js';
import { isSchema } from '../../engine/binder.js';
import { keepNamesApart, shareSources } from '../../engine/keys/sibling-names.js';
import { InstanceValidator, type PropertyChecks } from '../../validation/instance-validator.js';
import { PatchValidator } from '../../validation/patch-validator.js';
import { resultValidator } from '../../validation/result-validator.js';
import { type DeclaredValue, mistake } from '../declarations/declared-value.js';
import type { PropertyFacts } from '../declarations/model-facts.js';
import {
  construct,
  describeProperties,
  inFieldOrder,
  inPatch,
  propertiesWithoutRules,
} from '../declarations/model-facts.js';
import { isSelected, keptKeysOf, selected, type Selection, selectionKey } from '../declarations/selection.js';
import type { StartupReport } from '../startup-report.js';
import { planChecks, planProperty } from './property-planner.js';
import type { ValuePlanner } from './value-planner.js';

const variantsOf = <V>(cache: Map<Class, Map<string, V>>, type: Class): Map<string, V> =>
  cached(cache, type, () => new Map());

function checkNamesDiffer(properties: readonly PropertyPlan[], type: Class, report: StartupReport): void {
  const owners = new Map<string, PropertyPlan[]>();
  for (const own of properties) {
    for (const name of own.plan.names!.all) {
      const other = owners.get(name)?.find(({ plan }) => shareSources(plan, own.plan));
      if (other) {
        const problem = `its key "${name}" is also the key of ${type.name}.${other.property}. Rename one, or remove the alias`;
        report.keep(new DeclarationError(describeMember(type, own.property), problem));
      }
      cached(owners, name, () => []).push(own);
    }
  }
}

/** The getter of a lazy relation returns a promise. That is not a value, and its rejection must not end the process. */
function initialValueOf(sample: Properties, property: string): unknown {
  const value = sample[property];
  return isPromise(value) ? void track(undefined, value) : value;
}

const NEVER_BINDS =
  "it has no rule, so it never binds. Add a rule such as @IsOptional(), or set unknownKeys: 'keep'. If clients should not be able to set it, add @BindNever()";

/** Plans each model class once for each selection of its properties. */
export class ModelPlanner {
  private readonly facts = new Map<Class, Map<string, PropertyFacts[]>>();
  private readonly plans = new Map<Class, Map<string, ModelPlan>>();
  private readonly validators = new Map<Class, Map<string, InstanceValidator>>();

  constructor(private readonly planner: ValuePlanner) {}

  hasRules(type: Class, { groups }: Selection): boolean {
    return this.factsOf(type, groups).some(({ isComputed }) => !isComputed);
  }

  /** A class with a static `schema` and no rules of its own stands for that schema, as nestjs-zod's DTOs do. */
  schemaOf(type: Class | undefined, selection: Selection): StandardSchemaV1 | undefined {
    const schema = (type as { schema?: unknown } | undefined)?.schema;
    return isSchema(schema) && !this.hasRules(type!, selection) ? schema : undefined;
  }

  /** With `hasInstance`, the instance exists already, so the class's constructor may need arguments. */
  plan(type: Class, declared: DeclaredValue, hasInstance: boolean = false): ModelPlan {
    const keeps = this.planner.settings.unknownKeys === 'keep' && !hasInstance;
    const selection = {
      ...declared.options,
      unknownKeys: declared.options.unknownKeys ?? (keeps ? 'keep' : undefined),
      isPatch: declared.isInPatch ?? false,
    };
    const plans = variantsOf(this.plans, type);
    const known = plans.get(selectionKey(selection));
    if (known) return known;

    const sample = this.sampleOf(type, { ...declared, options: selection }, hasInstance);
    const plan = new ModelPlan(type, selectionKey(selection), selection.unknownKeys, selection.isPatch);
    plans.set(plan.variant, plan);
    this.define(plan, selection, sample, hasInstance);
    return plan;
  }

  /** Drops all plans, so that the next attempt reports their mistakes again. */
  forget(): void {
    for (const cache of [this.facts, this.plans, this.validators]) cache.clear();
  }

  /** Validates values by their actual classes. `selection` only applies to instances of `own`. */
  resultValidator(selection: Selection, own?: unknown): ResultValidator {
    const { groups } = selection;
    return resultValidator((type) => this.validatorFor(type, type === own ? selection : { groups }));
  }

  private validatorFor(owner: Class, selection: Selection): InstanceValidator {
    const { groups } = selection;
    const plan = (): InstanceValidator => {
      const checks = selected(this.factsOf(owner, groups), selection).map((facts, position) =>
        planChecks(this.planner, { facts, owner, position, inherited: { groups } }),
      );
      return new InstanceValidator(checks, this.resultValidator({ groups }));
    };
    return cached(variantsOf(this.validators, owner), selectionKey(selection), () =>
      this.planner.planAndReport(plan),
    );
  }

  private define(plan: ModelPlan, selection: Selection, sample: Properties, hasInstance: boolean): void {
    const { type } = plan;
    const { report } = this.planner;
    const { groups, unknownKeys, isPatch } = selection;
    // An instance to update is often an entity, most of whose columns are closed on purpose.
    const withoutRules = hasInstance
      ? []
      : propertiesWithoutRules(type, sample).filter((property) => isSelected(property, selection));
    const keeps = unknownKeys === 'keep';
    const all = keeps ? describeProperties(type, groups, report, withoutRules) : this.factsOf(type, groups);
    if (!keeps) {
      for (const property of withoutRules) {
        report.warn({ where: describeMember(type, property) }, NEVER_BINDS);
      }
    }

    const properties: PropertyPlan[] = [];
    const checks: PropertyChecks[] = [];
    for (const [position, facts] of inFieldOrder(selected(all, selection), sample).entries()) {
      const initial = facts.isComputed ? undefined : initialValueOf(sample, facts.property);
      const inherited = { groups, unknownKeys };
      const at = { facts: isPatch ? inPatch(facts) : facts, owner: type, position, inherited, initial };
      report.attempt(() => {
        const planned = facts.isComputed ? undefined : planProperty(this.planner, at);
        if (planned) properties.push(planned.property);
        checks.push(planned?.checks ?? planChecks(this.planner, at));
      });
    }

    checkNamesDiffer(properties, type, report);
    keepNamesApart(properties.map(({ plan }) => plan));
    const emptyFields = Object.keys(sample).filter((key) => sample[key] === undefined);
    const Validator = isPatch ? PatchValidator : InstanceValidator;
    plan.define(properties, new Validator(checks, this.resultValidator({ groups })), emptyFields);
    if (keeps) plan.keptKeys = keptKeysOf(plan, selection, sample);
  }

  /** Creates an instance, to read the initial values from. Stops start-up if the class cannot be a model. */
  private sampleOf(type: Class, declared: DeclaredValue, hasInstance: boolean): Properties {
    const { groups, unknownKeys } = declared.options;
    const orBinder = 'or give the class a binder with @BindWith';
    const isFunction = /^[a-z]/.test(type.name);
    if (!this.hasRules(type, declared.options) && (unknownKeys !== 'keep' || isFunction)) {
      const rule = groups?.length ? 'a class-validator rule in these groups' : 'a class-validator rule';
      const fix = isFunction
        ? `If it is a binder function, call it: ${type.name}()`
        : `Give its properties ${rule} or a decorator such as @FromRequest(), set unknownKeys: 'keep', ${orBinder}`;
      mistake(declared, `${type.name} has nothing that can be bound. ${fix}`);
    }
    const sample = construct(type) ?? (hasInstance ? {} : undefined);
    return (
      sample ??
      mistake(declared, `new ${type.name}() throws. Make its constructor work with no arguments, ${orBinder}`)
    );
  }

  private factsOf(type: Class, groups: Selection['groups']): PropertyFacts[] {
    return cached(variantsOf(this.facts, type), selectionKey({ groups }), () =>
      describeProperties(type, groups, this.planner.report),
    );
  }
}
