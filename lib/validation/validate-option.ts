import type { StandardSchemaV1 } from '@standard-schema/spec';
import { andThen, mapAll, type MaybePromise } from '../core/maybe-async.js';
import { type Class, hasMethod, isObject } from '../core/values.js';
import type { ParamValidator, RequiredOptions, ValidationRule } from '../engine/binder.js';
import { isSchema } from '../engine/binder.js';
import { type Provided, provided } from '../engine/provided.js';
import type { ValueBinding } from '../engine/value-binding.js';
import { ValueContext } from '../engine/value-context.js';
import type { ValueCheck, ValuePlan } from '../engine/value-plan.js';
import { type DeclaredRule, rulesOfDecorator } from '../internals/class-validator/rule-metadata.js';
import { hasClassSyntax } from '../internals/v8.js';
import { joinKey } from '../sources/keys/key-syntax.js';
import { convertChecked } from './convert-checked.js';
import { PropertyRules } from './property-rules.js';
import { isMissing, reportMissing } from './required.js';
import { runnerOf } from './run-schema.js';

/** Any of the three kinds of rule that `validate` takes. */
interface Check {
  readonly order: number;
  readonly continues: boolean;
  /** Records its errors, and returns the value for the next check. */
  run(value: unknown, context: ValueContext): MaybePromise<{ value: unknown; passed: boolean }>;
}

const byOrder = (a: Check, b: Check): number => a.order - b.order;

type CheckSource = (request: object) => MaybePromise<Check>;

function decoratorCheck(declared: readonly DeclaredRule[]): Check {
  const rules = new PropertyRules(declared);
  return {
    order: 0,
    continues: false,
    run(value, { binding, model }) {
      // The decorator was applied to a property called `value`. The model is the prototype, so a rule can read
      // siblings.
      const object = Object.create(model ?? Object.prototype, { value: { value } }) as object;
      return andThen(rules.failures(value, object, binding), (failures) => {
        if (failures.length > 0) rules.report(failures, value, object, binding);
        return { value, passed: failures.length === 0 };
      });
    },
  };
}

function issueKey(key: string, { path = [] }: StandardSchemaV1.Issue): string {
  return path
    .map((segment) => (isObject(segment) ? segment.key : segment))
    .reduce<string>(
      (parent, name) => joinKey(parent, String(name), typeof name === 'number' ? 'item' : 'name'),
      key,
    );
}

function schemaCheck(schema: StandardSchemaV1, maxErrors: number): Check {
  const run = runnerOf(schema, maxErrors);
  return {
    order: 0,
    continues: false,
    run: (value, context) =>
      andThen(run(value, isObject(value)), (result) => {
        if (!result.issues) return { value: result.value, passed: true };
        const { location, errors, state } = context.binding;
        for (const issue of result.issues) {
          if (state.isFull) break;
          errors.addIssue(issue.message, issueKey(location.key, issue), issue);
        }
        if (result.isCutShort) state.stop(location.sourceName);
        return { value, passed: false };
      }),
  };
}

function validatorCheck(validator: ParamValidator): Check {
  return {
    order: validator.order ?? 0,
    continues: validator.continueValidation ?? false,
    run: (value, context) =>
      andThen(validator.validate(value, context), (message) => {
        if (typeof message === 'string') {
          context.binding.errors.add(validator.code ?? 'invalid_value', message);
        }
        return { value, passed: typeof message !== 'string' && !context.binding.failed };
      }),
  };
}

export interface RulePlanner {
  provide<T>(type: Class<T>): Provided<T>;
  mistake(problem: string): never;
  readonly maxErrors: number;
}

/** The class-validator rules among `rules`. */
export function decoratorRulesIn(rules: readonly ValidationRule[] = []): DeclaredRule[] {
  const isDecorator = (rule: ValidationRule): rule is PropertyDecorator =>
    typeof rule === 'function' && !isSchema(rule) && !hasClassSyntax(rule) && !hasMethod(rule, 'validate');
  return rules.filter(isDecorator).flatMap(rulesOfDecorator);
}

function checkSource(rule: ValidationRule, position: number, planner: RulePlanner): CheckSource {
  if (isSchema(rule)) return provided(schemaCheck(rule, planner.maxErrors)).get;
  if (isObject(rule) && hasMethod(rule, 'validate')) {
    return provided(validatorCheck(rule as ParamValidator)).get;
  }
  if (hasMethod(rule, 'validate')) {
    const validator = planner.provide(rule as Class<ParamValidator>);
    return (request) => andThen(validator.get(request), validatorCheck);
  }
  const declared = decoratorRulesIn([rule]);
  if (declared.length > 0) return provided(decoratorCheck(declared)).get;
  return planner.mistake(
    `validate[${position}] is not a rule. Use a called class-validator decorator such as Min(1), a Standard Schema, or an object or class with a validate method`,
  );
}

/** The `required` and `validate` options of one parameter or property. */
export class OptionChecks implements ValueCheck {
  constructor(
    private readonly required: RequiredOptions | undefined,
    readonly sources: readonly CheckSource[] = [],
    /** Converts the value once all checks have passed. */
    readonly conversion?: ValuePlan,
  ) {}

  static of(
    required: RequiredOptions | undefined,
    rules: readonly ValidationRule[],
    conversion: ValuePlan | undefined,
    planner: RulePlanner,
  ): OptionChecks {
    const sources = rules.map((rule, position) => checkSource(rule, position, planner));
    return new OptionChecks(required, sources, conversion);
  }

  run(value: unknown, binding: ValueBinding, wasSent: boolean): MaybePromise<unknown> {
    if (this.required && isMissing(value, this.required)) return void reportMissing(binding, this.required);
    return wasSent ? this.validate(value, binding) : value;
  }

  /** Returns `value`, or a schema's output for it. */
  validate(value: unknown, binding: ValueBinding, model?: object): MaybePromise<unknown> {
    const { sources, conversion } = this;
    if (value == null || (sources.length === 0 && !conversion) || binding.errors.hasMissingPart()) {
      return value;
    }
    // An injectable validator's `order` is only known once there is an instance.
    const checks = mapAll(sources, (source) => source(binding.requestBinding.request));
    const context = new ValueContext(binding, model);
    return andThen(checks, (all) => runChecks(all.sort(byOrder), value, context, conversion));
  }
}

function runChecks(
  [check, ...rest]: readonly Check[],
  value: unknown,
  context: ValueContext,
  conversion: ValuePlan | undefined,
): MaybePromise<unknown> {
  if (!check) return conversion ? convertChecked(value, conversion, context.binding) : value;
  return andThen(check.run(value, context), ({ passed, value: next }) =>
    passed || check.continues ? runChecks(rest, next, context, passed ? conversion : undefined) : next,
  );
}
