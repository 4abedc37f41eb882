import { AS_SENT } from '../../binders/as-sent.js';
import type { PropertyPlan } from '../../binders/models/model.js';
import type { Class } from '../../core/values.js';
import type { BindOptions } from '../../engine/binder.js';
import type { ValuePlan } from '../../engine/value-plan.js';
import { isOptionalRule, nameOf } from '../../internals/class-validator/rule-metadata.js';
import type { PropertyChecks } from '../../validation/instance-validator.js';
import { PropertyRules } from '../../validation/property-rules.js';
import { impliedSchemas } from '../../validation/rule-schemas.js';
import { decoratorRulesIn } from '../../validation/validate-option.js';
import { withTextChecked } from '../declarations/checked-text.js';
import { checkDeclaredType } from '../declarations/declared-type.js';
import { type DeclaredValue, mistake } from '../declarations/declared-value.js';
import { conversionMessage, infer, type Inferred, isUnknownType } from '../declarations/inference.js';
import { hasClosedProperties, type PropertyFacts } from '../declarations/model-facts.js';
import { transformedBinder } from './transforms.js';
import type { ValuePlanner } from './value-planner.js';

/** One property of one model, as it is being planned. */
export interface PropertyAt {
  readonly facts: PropertyFacts;
  readonly owner: Class;
  readonly position: number;
  /** The options that a model passes on to those in it. */
  readonly inherited: Pick<BindOptions, 'groups' | 'unknownKeys'>;
  readonly initial?: unknown;
}

function declaredValueOf({ facts, owner, inherited, initial }: PropertyAt): DeclaredValue {
  const { options, designType, typeMetadata, allRules, property, where, isInPatch } = facts;
  if (options.pipes?.length) {
    mistake(facts, 'pipes only run on parameters. Use validate, a binder or @Transform');
  }
  const clues = { designType, typeMetadata, rules: allRules, sample: initial };
  const inferred = infer(options, clues);
  const message = options.message ?? (options.binder ? undefined : conversionMessage(facts.rules));
  return {
    where,
    role: 'property',
    target: { type: inferred.type, owner, property, index: undefined },
    options: { ...inherited, ...options, message, ...(isInPatch && { default: undefined }) },
    inferred,
    clues,
    isInPatch,
    hasInitial: initial !== undefined,
    isOptional: facts.rules.some(isOptionalRule),
    applied: [],
  };
}

const BINDS_AS_SENT =
  'nothing tells its type at run time, so it gets the raw value and only its own rules run. Add a rule such as @IsString(), or @Type(() => Item) with a class that has rules. For free-form data, add @BindWith(asSent())';

/** `ValidationPipe` accepts a property with a rule even if its type is unknown. We then bind the raw value. */
function inferredPlan(planner: ValuePlanner, facts: PropertyFacts, declared: DeclaredValue): ValuePlan {
  const keeps = declared.options.unknownKeys === 'keep';
  const has = (...names: string[]): boolean => facts.allRules.some((rule) => names.includes(nameOf(rule)));
  // In both cases, the raw value would skip a nested class's rules. tsc records `Function` for `import type`.
  const hidesRules = has('nestedValidation') || facts.designType === Function;
  let passed: Inferred | undefined;
  const passesThrough = (inferred: Inferred): boolean => {
    const isClass = typeof inferred.standard === 'function';
    if (!isClass && !isUnknownType(inferred)) return false;
    if (keeps && isClass && facts.typeMetadata) return false;
    if (!keeps && (hidesRules || facts.allRules.length === 0)) return false;
    if (!has('whitelistValidation', 'isObject', 'isNotEmptyObject') && facts.allRules.length > 0) {
      planner.report.warn(facts, BINDS_AS_SENT);
    }
    passed = inferred;
    return true;
  };
  const plan = planner.plan({ ...declared, passesThrough });
  if (typeof passed?.standard === 'function' && hasClosedProperties(passed.standard as Class)) {
    // Keep the raw keys, except for those that the class closes with `@BindNever` or `@Exclude`.
    return planner.plan({ ...declared, options: { ...declared.options, unknownKeys: 'keep' } });
  }
  // If nothing is known about the items, we do not insist on an array either.
  return passed && plan.binder.gives === Array ? planner.plan(declared, AS_SENT) : plan;
}

function boundPlan(planner: ValuePlanner, facts: PropertyFacts, declared: DeclaredValue): ValuePlan {
  if (facts.transforms.length === 0) {
    if (facts.options.binder === undefined) return inferredPlan(planner, facts, declared);
    const plan = planner.plan(declared);
    checkDeclaredType(planner.report, declared, plan, facts.designType);
    return plan;
  }
  // If the type has no binder, the transform gets the raw value.
  const lenient = { ...declared, passesThrough: () => true };
  const planWith = (binder: BindOptions['binder']): ValuePlan =>
    planner.plan({ ...lenient, options: { ...declared.options, binder } });
  const inner = planner.plan(lenient);
  const binder = transformedBinder(facts, inner, planWith, planner.resultValidator(declared));
  return { ...planner.plan(declared, binder), isNullable: inner.isNullable, describe: inner.describe };
}

function checksOf(
  planner: ValuePlanner,
  { facts, position }: PropertyAt,
  declared: DeclaredValue,
  plan: ValuePlan,
): PropertyChecks {
  const { property, isComputed } = facts;
  const rules = new PropertyRules(facts.rules);
  return { property, position, plan, isComputed, rules, options: planner.checks(declared) };
}

/** Plans a property that is validated but not bound. Its plan is only used for the key in errors. */
export function planChecks(planner: ValuePlanner, at: PropertyAt): PropertyChecks {
  const declared = declaredValueOf(at);
  return checksOf(planner, at, declared, planner.plan(declared, AS_SENT));
}

export function planProperty(
  planner: ValuePlanner,
  at: PropertyAt,
): { property: PropertyPlan; checks: PropertyChecks } {
  const { facts, position } = at;
  const { isInPatch = false } = facts;
  const initial = isInPatch ? undefined : at.initial;
  const written = declaredValueOf(at);
  const declared = facts.transforms.length > 0 ? written : withTextChecked(planner.settings, written);
  const plan = boundPlan(planner, facts, declared);
  const checks = checksOf(planner, at, declared, plan);
  const describe: PropertyPlan['describe'] = () => ({
    ...impliedSchemas([...facts.rules, ...decoratorRulesIn(declared.options.validate)]),
    required: checks.rules.demandsValue,
  });
  const [{ property }, { isConditional }] = [facts, checks.rules];
  return { checks, property: { property, plan, position, initial, isInPatch, isConditional, describe } };
}
