import { ModelPlan } from '../binders/models/model.js';
import { andThen, mapAll, type MaybePromise, track } from '../core/maybe-async.js';
import { isOptionalCondition } from '../internals/class-validator/rule-metadata.js';
import type { PropertyChecks } from '../validation/instance-validator.js';
import { NESTED, type Rule, verdictOfThrown } from '../validation/property-rules.js';
import { isMissing } from '../validation/required.js';
import { type Code, js, lines, literal } from './code.js';
import { bitOf } from './handover.js';
import type { InstanceCode } from './instance-code.js';
import { WatchedRule } from './rule-shortcuts.js';

/** Combines a rule's verdict on the items so far with one more answer that was not `true`. */
function together(verdict: MaybePromise<boolean>, answer: unknown): MaybePromise<boolean> {
  const both = andThen(
    mapAll([verdict, answer], (each) => each),
    (all) => all.every(Boolean),
  );
  track(undefined, both);
  return both;
}

/** Returns code that sets `answer`. Each rule gets its own call site, so that V8 can inline it. */
function ruleCode(rule: Rule, { type }: ModelPlan, { unsetFields }: InstanceCode): Code {
  const { constraint, metadata } = rule;
  const byEngine = js`answer = ${rule}.accepts(value, instance);`;
  // A rule's class may come from a container, so it must not be instantiated before its first use.
  if (!constraint.isInline || metadata.validateIf || rule.searchesList) return byEngine;

  const watched = new WatchedRule(rule, unsetFields);
  const call = (subject: Code, args: Code): Code =>
    watched.shortcut || unsetFields
      ? js`(${watched}.isKnown ? ${constraint.instance()}.validate(${subject}, ${args}) : ${watched}.validate(${subject}, ${args}))`
      : js`${constraint.instance()}.validate(${subject}, ${args})`;
  const ask = (subject: Code, args: Code): Code =>
    watched.shortcut
      ? js`(${watched}.isBuiltIn && ${watched.shortcut}(${subject})) || ${call(subject, args)}`
      : call(subject, args);
  const args = js`{ targetName: ${type.name}, property: ${literal(metadata.propertyName)}, object: instance, value, constraints: ${metadata.constraints} }`;
  if (!metadata.each) return js`answer = ${ask(js`value`, args)};`;
  return js`
    if (Array.isArray(value)) {
      const args = ${args};
      for (let at = 0; at < value.length; at++) {
        try { text = ${ask(js`value[at]`, js`args`)}; } catch (error) { text = ${verdictOfThrown}(error); }
        if (text !== true) answer = ${together}(answer, text);
      }
    } else ${byEngine}`;
}

/** Code that validates one property of `instance`, once all are bound. */
export function checksCode(checks: PropertyChecks, model: ModelPlan, instance: InstanceCode): Code {
  const { rules, conditions } = checks.rules;
  const { required } = checks.plan;
  const index = model.parts.indexOf(checks.plan);
  const toEngine = js`handover.validate(instance, ${checks});`;
  if (
    index === -1 ||
    checks.options?.sources.length ||
    checks.options?.conversion ||
    required?.missingValue !== undefined
  ) {
    return toEngine;
  }

  const mayBeMissing =
    !required && (conditions.length > 0 ? isOptionalCondition(conditions[0]) : rules.length === 0);
  const tests = conditions
    .filter((test) => !isOptionalCondition(test))
    .map((test) => js`&& ${test}(instance, value)`);
  // Compiled code has just created this nested model, so `@ValidateNested` cannot fail.
  const { binder } = checks.plan;
  const isMade = instance.isUnshared && (binder.item?.binder ?? binder) instanceof ModelPlan;
  const calls = rules.map((rule, at) =>
    isMade && rule.constraint === NESTED
      ? js``
      : js`rule = ${at}; ${ruleCode(rule, model, instance)} if (answer !== true) break rules;`,
  );
  const needsEngine = [
    js`(forEngine & ${bitOf(index)}) !== 0`,
    ...(required ? [js`|| ${isMissing}(value, ${required})`] : []),
    ...(mayBeMissing ? [] : [js`|| value == null`]),
  ];
  return js`
    value = ${instance.read(index)};
    if (${lines(needsEngine)}) ${toEngine}
    else if (${mayBeMissing ? js`value != null` : js`true`} ${lines(tests)}) {
      answer = true;
      rules: try { ${lines(calls)} } catch (error) { answer = ${verdictOfThrown}(error); }
      if (answer !== true) handover.conclude(instance, ${checks}, value, rule, answer);
    }`;
}
