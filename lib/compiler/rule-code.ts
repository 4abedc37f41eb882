import type { ModelPlan } from '../binders/models/model.js';
import { andThen, mapAll, track, type MaybePromise } from '../maybe-async.js';
import type { PropertyChecks } from '../validation/instance-validator.js';
import { verdictOfThrown, type Rule } from '../validation/property-rules.js';
import { isMissing } from '../validation/required.js';
import { isOptionalCondition } from '../validation/rule-metadata.js';
import { CostlyRule } from './built-in-rules.js';
import { js, lines, type Code } from './code.js';
import { doubtOf } from './handover.js';
import type { InstanceCode } from './instance-code.js';

/** The verdict of a rule so far, together with one more answer that was not `true`. */
function together(verdict: MaybePromise<boolean>, answer: unknown): MaybePromise<boolean> {
  const both = andThen(
    mapAll([verdict, answer], (each) => each),
    (all) => all.every(Boolean),
  );
  track(undefined, both);
  return both;
}

/** Each rule is called from a place of its own, where V8 sees one function and inlines it. */
function ruleCode(rule: Rule, verdict: Code, { type }: ModelPlan): Code {
  const { constraint, metadata } = rule;
  const byEngine = js`if ((answer = ${rule}.accepts(value, instance)) !== true) ${verdict} = ${together}(${verdict}, answer);`;
  // The instance of a rule's class is made when it is first needed, as it may come from a container.
  if (!constraint.isInline || metadata.validateIf) return byEngine;

  const costly = CostlyRule.of(rule);
  const args = js`{ targetName: ${type.name}, property: ${metadata.propertyName}, object: instance, value, constraints: ${metadata.constraints} }`;
  const ask = (subject: Code): Code => js`
    try {
      answer = ${costly ? js`(${costly}.isBuiltIn && ${costly.shortcut}(${subject})) ||` : js``}
        ${costly ?? constraint.instance()}.validate(${subject}, ${args});
    } catch (error) { answer = ${verdictOfThrown}(error); }
    if (answer !== true) ${verdict} = ${together}(${verdict}, answer);`;
  if (!metadata.each) return ask(js`value`);
  return js`if (Array.isArray(value)) { for (let at = 0; at < value.length; at++) { ${ask(js`value[at]`)} } } else { ${byEngine} }`;
}

/** Code that validates one property of `instance`, once all are bound. */
export function checksCode(checks: PropertyChecks, model: ModelPlan, instance: InstanceCode): Code {
  const { rules, conditions } = checks.rules;
  const { required } = checks.plan;
  const index = model.parts.indexOf(checks.plan);
  const toEngine = js`handover.validate(${model}, instance, ${checks});`;
  if (index === -1 || checks.options?.sources.length || required?.missingValue !== undefined) return toEngine;

  const mayBeMissing =
    !required && (conditions.length > 0 ? isOptionalCondition(conditions[0]) : rules.length === 0);
  const tests = conditions
    .filter((test) => !isOptionalCondition(test))
    .map((test) => js`&& ${test}(instance, value)`);
  const verdicts = rules.map((_, at) => js`verdict${at}`);
  return js`
    value = ${instance.read(index)};
    if ((doubts & ${doubtOf(index)}) !== 0 ${required ? js`|| ${isMissing}(value, ${required})` : js``}) ${toEngine}
    else if (value === undefined || value === null) { ${mayBeMissing ? js`` : toEngine} }
    else if (true ${lines(tests)}) {
      ${lines(verdicts.map((verdict) => js`let ${verdict} = true;`))}
      ${lines(rules.map((rule, at) => ruleCode(rule, verdicts[at], model)))}
      if (false ${lines(verdicts.map((verdict) => js`|| ${verdict} !== true`))}) {
        handover.conclude(${model}, instance, ${checks}, [${lines(verdicts.map((verdict) => js`${verdict},`))}]);
      }
    }`;
}
