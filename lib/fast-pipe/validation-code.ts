import { type ValidationError, ValidationTypes, type ValidatorConstraintInterface } from 'class-validator';
import { type Code, evaluate, js, lines, literal } from '../compiler/code.js';
import { WatchedRule } from '../compiler/rule-shortcuts.js';
import type { Class } from '../core/values.js';
import type { ValidationExecutor } from '../internals/class-validator/executor.js';
import { type RuleMetadata, withConstraints } from '../internals/class-validator/rule-metadata.js';
import { Rule } from '../validation/property-rules.js';

/*
 * Generates what class-validator does for each property of an object, in the same order. The generated function has the
 * variables `object`, `value` and `error`. Unlike class-validator, it only creates `error` once that is needed.
 */

/** A rule whose code is an object, as that of each built-in rule is. It never comes from the app's container. */
export interface InlineRule {
  readonly metadata: RuleMetadata;
  readonly constraint: { readonly name: string; readonly instance: ValidatorConstraintInterface };
}

export interface RuleExecutor extends ValidationExecutor {
  /** Validates a nested object or array. Returns `undefined` if it has no errors, and none can come later. */
  childErrorsOf(value: object, rules: readonly RuleMetadata[]): ValidationError[] | undefined;
  /** Finishes a rule that has been called. `answers` are those of its answers that were not `true`. */
  conclude(
    object: object,
    value: unknown,
    rule: InlineRule,
    answers: unknown[],
    error: ValidationError,
  ): void;
}

type ValidateObject = (object: object, executor: RuleExecutor, errors: ValidationError[]) => void;

const {
  CONDITIONAL_VALIDATION,
  CUSTOM_VALIDATION,
  IS_DEFINED,
  NESTED_VALIDATION,
  PROMISE_VALIDATION,
  WHITELIST,
} = ValidationTypes;

export function isSingleObject(value: unknown): value is object {
  return value instanceof Object && !Array.isArray(value) && !(value instanceof Set || value instanceof Map);
}

function hasFailed(error: ValidationError): boolean {
  return Object.keys(error.constraints!).length > 0;
}

/** `getError` is code that returns the property's error. */
function ruleCode(metadata: RuleMetadata, type: Class, getError: Code): Code {
  const handOver = js`executor.customValidations(object, value, ${[metadata]}, ${getError});`;
  const { constraints } = withConstraints(metadata);
  const [constraint] = constraints;
  if (constraints.length !== 1 || !constraint.isInline || metadata.validateIf) return handOver;

  const instance = constraint.instance();
  const rule: InlineRule = { metadata, constraint: { name: constraint.name, instance } };
  const watched = new WatchedRule(new Rule(constraint, metadata), undefined);
  const args = js`{ targetName: ${type.name}, property: ${metadata.propertyName}, object, value, constraints: ${metadata.constraints} }`;
  const call = (subject: Code, given: Code): Code =>
    watched.shortcut
      ? js`(${watched}.isBuiltIn && ${watched.shortcut}(${subject})) || (${watched}.isKnown ? ${instance} : ${watched}).validate(${subject}, ${given})`
      : js`${instance}.validate(${subject}, ${given})`;
  const isWanted = js`error === undefined || !options.stopAtFirstError || !${hasFailed}(error)`;

  if (!metadata.each) {
    return js`if ((${isWanted}) && (answer = ${call(js`value`, args)}) !== true) {
      executor.conclude(object, value, ${rule}, [answer], ${getError});
    }`;
  }
  return js`if (!Array.isArray(value) || value.includes(undefined)) ${handOver} else if (${isWanted}) {
    const args = ${args};
    let answers;
    for (let at = 0, length = value.length; at < length; at++) {
      if ((answer = ${call(js`value[at]`, js`args`)}) !== true) (answers ??= []).push(answer);
    }
    if (answers) executor.conclude(object, value, ${rule}, answers, ${getError});
  }`;
}

function nestedCode(rules: readonly RuleMetadata[], getError: Code): Code {
  if (rules.length === 0) return js``;
  const handOver = js`if (value !== undefined) executor.nestedValidations(value, ${rules}, ${getError});`;
  if (rules.length > 1) return handOver;
  return js`if (error === undefined && (Array.isArray(value) || ${isSingleObject}(value))) {
    if ((answer = executor.childErrorsOf(value, ${rules}))) ${getError}.children = answer;
  } else ${handOver}`;
}

function propertyCode(property: string, all: readonly RuleMetadata[], type: Class): Code {
  const ofType = (wanted: string): RuleMetadata[] => all.filter((rule) => rule.type === wanted);
  const [defined, custom, nested] = [IS_DEFINED, CUSTOM_VALIDATION, NESTED_VALIDATION].map(ofType);
  const others = all.filter((rule) => rule.type !== IS_DEFINED && rule.type !== WHITELIST);
  const name = literal(property);
  const getError = js`(error ?? (errors.push((error = executor.generateValidationError(object, value, ${name}))), error))`;
  const rulesCode = (rules: readonly RuleMetadata[]): Code =>
    lines(rules.map((rule) => ruleCode(rule, type, getError)));
  const contextsCode = (rules: readonly RuleMetadata[]): Code =>
    rules.some(({ context }) => context)
      ? js`if (error) executor.mapContexts(object, value, ${rules}, error);`
      : js``;
  // class-validator calls every condition, even after one has failed.
  const conditions = ofType(CONDITIONAL_VALIDATION).map(
    ({ constraints }) => js`if (!${constraints}[0](object, value)) answer = false;`,
  );

  return js`
    value = object[${name}];
    error = undefined;
    answer = true;
    ${lines(conditions)}
    if (answer) {
      ${rulesCode(defined)} ${contextsCode(defined)}
      if (value != null || !${isSkipped}(value, options)) {
        ${rulesCode(custom)}
        ${nestedCode(nested, getError)}
        ${contextsCode(others)} ${contextsCode(custom)}
      }
    }`;
}

function isSkipped(value: null | undefined, options: ValidationExecutor['validatorOptions']): boolean {
  const own = value === null ? options.skipNullProperties : options.skipUndefinedProperties;
  return own === true || options.skipMissingProperties === true;
}

/** Returns `undefined` for a class with no rules, or with `@ValidatePromise`. */
export function compileValidation(
  type: Class,
  byProperty: Record<string, RuleMetadata[]>,
): ValidateObject | undefined {
  const properties = Object.entries(byProperty);
  const waits = properties.some(([, rules]) => rules.some((rule) => rule.type === PROMISE_VALIDATION));
  if (properties.length === 0 || waits) return undefined;

  return evaluate(js`function validateObject(object, executor, errors) {
    const options = executor.validatorOptions;
    let value, error, answer;
    if (options.whitelist) {
      for (const key in object) {
        switch (key) { ${lines(properties.map(([property]) => js`case ${literal(property)}:`))} continue; }
        executor.whitelist(object, ${byProperty}, errors);
        break;
      }
    }
    ${lines(properties.map(([property, rules]) => propertyCode(property, rules, type)))}
  }`);
}
