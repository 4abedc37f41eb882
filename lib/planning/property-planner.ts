import { AS_SENT } from '../binders/as-sent.js';
import type { ResultValidator } from '../binders/custom.js';
import type { PropertyPlan } from '../binders/models/model.js';
import type { BindOptions } from '../engine/binder.js';
import type { PlannedBinder, ValuePlan } from '../engine/value-plan.js';
import type { PropertyChecks } from '../validation/instance-validator.js';
import { PropertyRules } from '../validation/property-rules.js';
import { impliedSchemas } from '../validation/rule-implications.js';
import { decoratorRulesIn, type OptionChecks } from '../validation/validate-option.js';
import type { Class } from '../values.js';
import { mistake, type DeclaredValue } from './declared-value.js';
import { conversionMessage, infer } from './inference.js';
import type { PropertyFacts } from './model-facts.js';
import { transformedBinder } from './transforms.js';

/** What planning a property needs of the planner around it. */
export interface ValuePlanner {
  plan(declared: DeclaredValue, binder?: PlannedBinder): ValuePlan;
  checks(declared: DeclaredValue): OptionChecks | undefined;
  resultValidator(declared: DeclaredValue): ResultValidator;
}

/** One property of one model, as it is being planned. */
export interface PropertyAt {
  readonly facts: PropertyFacts;
  readonly owner: Class;
  readonly position: number;
  readonly groups: BindOptions['groups'];
  readonly initial?: unknown;
}

function declaredValueOf({ facts, owner, groups, initial }: PropertyAt): DeclaredValue {
  const { options, designType, typeMetadata, allRules, property, where } = facts;
  if (options.pipes?.length) {
    mistake(facts, 'pipes only run on parameters. Use validate, a binder or @Transform');
  }
  const inferred = infer(options, { designType, typeMetadata, rules: allRules, sample: initial });
  const message = options.message ?? (options.binder ? undefined : conversionMessage(facts.rules));
  return {
    where,
    role: 'property',
    target: { type: inferred.type, owner, property, index: undefined },
    options: { ...options, message, groups: options.groups ?? groups },
    inferred,
    applied: [],
  };
}

function boundPlan(planner: ValuePlanner, facts: PropertyFacts, declared: DeclaredValue): ValuePlan {
  if (facts.transforms.length === 0) return planner.plan(declared);
  const lenient = { ...declared, isLenient: true };
  const planWith = (binder: BindOptions['binder']): ValuePlan =>
    planner.plan({ ...lenient, options: { ...declared.options, binder } });
  return planner.plan(
    declared,
    transformedBinder(facts, planner.plan(lenient), planWith, planner.resultValidator(declared)),
  );
}

function checksOf(
  planner: ValuePlanner,
  { facts, position }: PropertyAt,
  declared: DeclaredValue,
  plan: ValuePlan,
): PropertyChecks {
  const { property, isComputed } = facts;
  return {
    property,
    position,
    plan,
    isComputed,
    rules: new PropertyRules(facts.rules),
    options: planner.checks(declared),
  };
}

/** For a property that is validated but not bound. Its plan only gives errors their key. */
export function planChecks(planner: ValuePlanner, at: PropertyAt): PropertyChecks {
  const declared = declaredValueOf(at);
  return checksOf(planner, at, declared, planner.plan(declared, AS_SENT));
}

export function planProperty(
  planner: ValuePlanner,
  at: PropertyAt,
): { property: PropertyPlan; checks: PropertyChecks } {
  const { facts, position, initial } = at;
  const declared = declaredValueOf(at);
  const plan = boundPlan(planner, facts, declared);
  const checks = checksOf(planner, at, declared, plan);
  const describe: PropertyPlan['describe'] = () => ({
    ...impliedSchemas([...facts.rules, ...decoratorRulesIn(declared.options.validate)]),
    required: checks.rules.demandsValue,
  });
  const { property } = facts;
  return {
    checks,
    property: { property, plan, position, initial, isConditional: checks.rules.isConditional, describe },
  };
}
