import { AS_SENT } from '../binders/as-sent.js';
import type { BindOptions } from '../binders/binder.js';
import type { ResultValidator } from '../binders/custom.js';
import type { Member, PlannedBinder, Slot } from '../binders/slot.js';
import type { PropertyChecks } from '../validation/instance-validator.js';
import { PropertyRules } from '../validation/property-rules.js';
import { impliedSchemas } from '../validation/rule-implications.js';
import { decoratorRulesIn, type OptionChecks } from '../validation/validate-option.js';
import type { Class } from '../values.js';
import { conversionMessage, infer } from './inference.js';
import type { PropertyFacts } from './model-facts.js';
import { mistake, type Site } from './site.js';
import { transformedBinder } from './transforms.js';

/** What planning a property needs of the planner around it. */
export interface SlotFactory {
  slot(site: Site, binder?: PlannedBinder): Slot;
  checks(site: Site): OptionChecks | undefined;
  resultValidator(site: Site): ResultValidator;
}

/** One property of one model, as it is being planned. */
export interface PropertyAt {
  readonly facts: PropertyFacts;
  readonly owner: Class;
  readonly position: number;
  readonly groups: BindOptions['groups'];
  readonly initial?: unknown;
}

function siteOf({ facts, owner, groups, initial }: PropertyAt): Site {
  const { options, designType, typeMetadata, allRules, property, where } = facts;
  if (options.pipes?.length) {
    mistake(facts, 'pipes only run on parameters. Use validate, a binder or @Transform');
  }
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

function boundSlot(slots: SlotFactory, facts: PropertyFacts, site: Site): Slot {
  if (facts.transforms.length === 0) return slots.slot(site);
  const lenient = { ...site, isLenient: true };
  const slotWith = (binder: BindOptions['binder']): Slot =>
    slots.slot({ ...lenient, options: { ...site.options, binder } });
  return slots.slot(
    site,
    transformedBinder(facts, slots.slot(lenient), slotWith, slots.resultValidator(site)),
  );
}

function checksOf(
  slots: SlotFactory,
  { facts, position }: PropertyAt,
  site: Site,
  slot: Slot,
): PropertyChecks {
  const { property, isComputed } = facts;
  return {
    property,
    position,
    slot,
    isComputed,
    rules: new PropertyRules(facts.rules),
    options: slots.checks(site),
  };
}

/** For a property that is validated but not bound. Its slot only gives errors their key. */
export function planChecks(slots: SlotFactory, at: PropertyAt): PropertyChecks {
  const site = siteOf(at);
  return checksOf(slots, at, site, slots.slot(site, AS_SENT));
}

export function planMember(slots: SlotFactory, at: PropertyAt): { member: Member; checks: PropertyChecks } {
  const { facts, position, initial } = at;
  const site = siteOf(at);
  const slot = boundSlot(slots, facts, site);
  const checks = checksOf(slots, at, site, slot);
  const describe: Member['describe'] = () => ({
    ...impliedSchemas([...facts.rules, ...decoratorRulesIn(site.options.validate)]),
    required: checks.rules.demandsValue,
  });
  const { property } = facts;
  return {
    checks,
    member: { property, slot, position, initial, isConditional: checks.rules.isConditional, describe },
  };
}
