import type { ValidationArguments, ValidatorConstraintInterface } from 'class-validator';
import { ARRAY_UNIQUE, ValidationTypes } from 'class-validator';
import { andThen, mapAll, type MaybePromise, track } from '../core/maybe-async.js';
import { attempt, isObject, words } from '../core/values.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { ValueErrorDetails } from '../engine/value-errors.js';
import { clip } from '../errors/messages.js';
import type { Constraint, DeclaredRule, RuleMetadata } from '../internals/class-validator/rule-metadata.js';
import { isOptionalCondition } from '../internals/class-validator/rule-metadata.js';
import { withFastIndexOf } from './indexed-list.js';
import { reportMissing } from './required.js';

function membersOf(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value;
  return value instanceof Set || value instanceof Map ? [...value.values()] : undefined;
}

function isNestable(value: unknown): boolean {
  return membersOf(value)?.every(isNestable) ?? (value === undefined || isObject(value));
}

/** `@ValidateNested` itself only checks for objects. Nested models are validated when they are bound. */
export const NESTED: Constraint = {
  name: ValidationTypes.NESTED_VALIDATION,
  isInline: true,
  instance: () => ({ validate: isNestable }),
};

/** validator.js counts bytes with `encodeURI`, which throws on the lone surrogate that JSON's "\ud800" gives. */
export function verdictOfThrown(error: unknown): false {
  if ((error as Error | undefined)?.name === 'URIError') return false;
  throw error;
}

function judge(
  validator: ValidatorConstraintInterface,
  value: unknown,
  args: ValidationArguments,
): MaybePromise<boolean> {
  try {
    return validator.validate(value, args);
  } catch (error) {
    return verdictOfThrown(error);
  }
}

/** One class-validator rule, called directly. */
export class Rule {
  readonly code: string;
  /** It looks up each item of a list in that list. */
  readonly searchesList: boolean;

  constructor(
    readonly constraint: Constraint,
    readonly metadata: RuleMetadata,
  ) {
    this.code = constraint.name;
    this.searchesList = this.code === ARRAY_UNIQUE;
  }

  accepts(value: unknown, object: object): MaybePromise<boolean> {
    const { metadata } = this;
    if (metadata.validateIf && !metadata.validateIf(object, value)) return true;
    const validator = this.constraint.instance();
    const args = this.argumentsFor(value, object);
    const members = metadata.each ? membersOf(value) : undefined;
    const ask = (subject: unknown): MaybePromise<boolean> =>
      judge(validator, this.searchesList ? withFastIndexOf(subject) : subject, args);
    if (!members) return andThen(ask(value), Boolean);
    return andThen(mapAll(members, ask), (verdicts) => verdicts.every(Boolean));
  }

  /** Returns class-validator's message, with the client's key as `$property`. */
  message(value: unknown, object: object, subject: string): string {
    const args = this.argumentsFor(value, object);
    const template = this.metadata.message || this.constraint.instance().defaultMessage?.(args);
    const text = (typeof template === 'function' ? template(args) : template) || '$property is not valid';
    // In one pass, so that a `$` in the client's text stays text.
    return String(text).replace(
      /\$(?:constraint(\d+)|value|property|target)/g,
      (token, position?: string) => {
        if (token === '$property') return subject;
        if (token === '$target') return args.targetName;
        if (token === '$value') return isObject(value) || value == null ? token : clip(String(value));
        const constraint: unknown = args.constraints?.[Number(position) - 1];
        if (Number(position) > (args.constraints?.length ?? 0)) return token;
        return Array.isArray(constraint) ? constraint.join(', ') : String(constraint);
      },
    );
  }

  private argumentsFor(value: unknown, object: object): ValidationArguments {
    const { propertyName, constraints } = this.metadata;
    return { targetName: object.constructor?.name, property: propertyName, object, value, constraints };
  }
}

function failuresAmong(
  rules: readonly Rule[],
  accepts: (rule: Rule) => MaybePromise<boolean>,
): MaybePromise<readonly Rule[]> {
  return andThen(mapAll(rules, accepts), (verdicts) => rules.filter((_, at) => !verdicts[at]));
}

const NONE: readonly Rule[] = [];
/** For a missing value, these rules are called first. The names only set the order, and never decide a verdict. */
const ASKED_FIRST = words(`
  isDefined isNotEmpty isString isBoolean isInt isNumber isDate isEmail isArray isEnum isPositive min max minLength
  maxLength isLength arrayNotEmpty arrayMinSize arrayMaxSize nestedValidation
`);
const ACCEPT_ABSENCE = [NESTED.name, 'isEmpty', 'notEquals', 'isNotIn'];

/** The class-validator rules of one property, judged as `validate()` judges them. */
export class PropertyRules {
  readonly rules: readonly Rule[];
  readonly isNested: boolean;
  /** It has `@ValidateIf`, so its rules may be skipped even if it has a value. */
  readonly isConditional: boolean;
  /** `@IsOptional` and `@ValidateIf`. */
  readonly conditions: readonly ((object: object, value: unknown) => unknown)[];

  constructor(declared: readonly DeclaredRule[]) {
    const ofType = (type: string): DeclaredRule[] =>
      declared.filter(({ metadata }) => metadata.type === type);
    const nested = ofType(ValidationTypes.NESTED_VALIDATION).map(
      ({ metadata }) => new Rule(NESTED, metadata),
    );
    this.isNested = nested.length > 0;
    const conditions = ofType(ValidationTypes.CONDITIONAL_VALIDATION);
    this.conditions = conditions.map(({ metadata }) => metadata.constraints[0]);
    this.rules = [...ofType(ValidationTypes.IS_DEFINED), ...ofType(ValidationTypes.CUSTOM_VALIDATION)]
      .flatMap(({ metadata, constraints }) => constraints.map((constraint) => new Rule(constraint, metadata)))
      .concat(nested);
    this.isConditional = this.conditions.some((condition) => !isOptionalCondition(condition));
  }

  /** Whether a value must be sent, whatever the rest of the model holds. */
  get demandsValue(): boolean {
    return (
      this.conditions.length === 0 &&
      this.rules.some(({ code, metadata }) => !metadata.validateIf && !ACCEPT_ABSENCE.includes(code))
    );
  }

  /** The rules that demand a value in `object`. Only their conditions are called. */
  demanding(object: object): Rule[] {
    const applies = ({ code, metadata }: Rule): boolean =>
      !ACCEPT_ABSENCE.includes(code) && (metadata.validateIf?.(object, undefined) ?? true);
    return this.conditionsPass(undefined, object) ? this.rules.filter(applies) : [];
  }

  conditionsPass(value: unknown, object: object): boolean {
    for (const condition of this.conditions) if (!condition(object, value)) return false;
    return true;
  }

  /** The rules that reject `value`. */
  failures(value: unknown, object: object, { requestBinding }: ValueBinding): MaybePromise<readonly Rule[]> {
    if (!this.conditionsPass(value, object)) return NONE;
    if (value != null) return failuresAmong(this.rules, (rule) => rule.accepts(value, object));
    if (!requestBinding.settings.exceptionFactory) return this.failuresOfAbsence(value, object);
    // As with `ValidationPipe`, the factory gets every rule that fails, even one that throws for a missing value.
    return failuresAmong(this.rules, (rule) => attempt(() => rule.accepts(value, object)) ?? false);
  }

  /** One failure is enough, so this rarely has to call the app's own rules, which may not expect a missing value. */
  private failuresOfAbsence(value: null | undefined, object: object): MaybePromise<readonly Rule[]> {
    const later: Rule[] = [];
    for (const rule of this.rules) {
      const verdict = ASKED_FIRST.includes(rule.code)
        ? attempt(() => rule.accepts(value, object))
        : undefined;
      if (verdict === false) return [rule];
      if (verdict !== true) later.push(rule);
      track(undefined, verdict);
    }
    return failuresAmong(later, (rule) => rule.accepts(value, object));
  }

  report(failures: readonly Rule[], value: unknown, object: object, binding: ValueBinding): void {
    const { errors, location, plan, requestBinding } = binding;
    // On a parameter, the rule only knows the name of the placeholder property that it was applied to.
    const nameOf = ({ metadata }: Rule): string =>
      plan.role === 'property' ? plan.target.property! : (plan.names?.name ?? metadata.propertyName);
    const detailsOf = (broken: readonly Rule[]): ValueErrorDetails | undefined =>
      requestBinding.settings.exceptionFactory && {
        judged: { target: object, value },
        rules: broken.map((rule) => ({
          name: rule.code,
          text: rule.message(value, object, nameOf(rule)),
          context: rule.metadata.context,
        })),
      };
    if (value != null) {
      for (const rule of failures) {
        const { constraints, message } = rule.metadata;
        const values = { rule: rule.code, constraints: constraints ?? [] };
        errors.add(rule.code, rule.message(value, object, location.subject), {
          constraints,
          builtIn: message ? undefined : { id: 'brokenRule', values },
          ...detailsOf([rule]),
        });
      }
      return;
    }
    const worded = this.rules.find(
      ({ code, metadata }) => metadata.message && (code === 'isDefined' || code === 'isNotEmpty'),
    );
    if (worded) errors.add('required', worded.message(value, object, location.subject), detailsOf(failures));
    else reportMissing(binding, {}, detailsOf(failures));
  }
}
