import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ParamValidator, RequiredOptions, ValidationRule } from '../binders/binder.js';
import type { Field } from '../binders/field.js';
import { provided, type Provided, type ValueCheck } from '../binders/slot.js';
import { subjectOf } from '../errors/messages.js';
import { andThen, mapAll, type MaybePromise } from '../maybe-async.js';
import { joinKey } from '../sources/key-syntax.js';
import { isObject, offers, type Class } from '../values.js';
import { PropertyRules } from './property-rules.js';
import { isMissing, reportMissing } from './required.js';
import { rulesOfDecorator, type DeclaredRule } from './rule-metadata.js';
import { runSchema } from './run-schema.js';

/** Any of the three kinds of rule that `validate` takes. */
interface Step {
  readonly order: number;
  readonly continues: boolean;
  /** Records its errors, and gives the value to go on with. */
  run(value: unknown, field: Field): MaybePromise<{ value: unknown; passed: boolean }>;
}

type StepSource = (request: object) => MaybePromise<Step>;

function decoratorStep(declared: readonly DeclaredRule[]): Step {
  const rules = new PropertyRules(declared);
  return {
    order: 0,
    continues: false,
    run(value, field) {
      // The decorator was applied to a property called `value`; a rule that compares siblings finds them too.
      const object = Object.create(field.model ?? Object.prototype, { value: { value } }) as object;
      return andThen(rules.failures(value, object), (failures) => {
        if (failures.length > 0) rules.report(failures, value, object, field);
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

function schemaStep(schema: StandardSchemaV1): Step {
  return {
    order: 0,
    continues: false,
    run: (value, field) =>
      andThen(runSchema(schema, value), (result) => {
        if (!result.issues) return { value: result.value, passed: true };
        for (const issue of result.issues) {
          const key = issueKey(field.key, issue);
          const subject = key === field.key ? field.subject : subjectOf(key, field.sourceName);
          field.recordAt(key, 'schema_violation', `${subject}: ${issue.message}`);
        }
        return { value, passed: false };
      }),
  };
}

function validatorStep(validator: ParamValidator): Step {
  return {
    order: validator.order ?? 0,
    continues: validator.continueValidation ?? false,
    run: (value, field) =>
      andThen(validator.validate(value, field), (message) => {
        if (typeof message === 'string') field.record(validator.code ?? 'invalid_value', message);
        return { value, passed: typeof message !== 'string' && !field.failed };
      }),
  };
}

export interface RulePlanner {
  provide<T>(type: Class<T>): Provided<T>;
  mistake(problem: string): never;
}

export const isSchema = (rule: unknown): rule is StandardSchemaV1 =>
  rule != null && '~standard' in Object(rule);

/** The class-validator rules among `rules`. */
export function decoratorRulesIn(rules: readonly ValidationRule[] = []): DeclaredRule[] {
  return rules.flatMap((rule) =>
    typeof rule === 'function' &&
    !isSchema(rule) &&
    !/^class\b/.test(String(rule)) &&
    !offers(rule, 'validate')
      ? rulesOfDecorator(rule as PropertyDecorator)
      : [],
  );
}

function stepSource(rule: ValidationRule, position: number, planner: RulePlanner): StepSource {
  if (isSchema(rule)) return provided(schemaStep(rule)).get;
  if (isObject(rule) && offers(rule, 'validate')) return provided(validatorStep(rule as ParamValidator)).get;
  if (offers(rule, 'validate')) {
    const validator = planner.provide(rule as Class<ParamValidator>);
    return (request) => andThen(validator.get(request), validatorStep);
  }
  const declared = decoratorRulesIn([rule]);
  if (declared.length > 0) return provided(decoratorStep(declared)).get;
  return planner.mistake(
    `validate[${position}] is not a rule. Use a called class-validator decorator such as Min(1), a Standard Schema, or an object or class with a validate method`,
  );
}

/** The `required` and `validate` options of one parameter or property. */
export class OptionChecks implements ValueCheck {
  private readonly sources: readonly StepSource[];

  constructor(
    private readonly required: RequiredOptions | undefined,
    rules: readonly ValidationRule[],
    planner: RulePlanner,
  ) {
    this.sources = rules.map((rule, position) => stepSource(rule, position, planner));
  }

  run(value: unknown, field: Field, wasSent: boolean): MaybePromise<unknown> {
    if (this.required && isMissing(value, this.required)) return void reportMissing(field, this.required);
    return wasSent ? this.validate(value, field) : value;
  }

  /** Gives `value`, or what a schema made of it. */
  validate(value: unknown, field: Field): MaybePromise<unknown> {
    if (value == null || this.sources.length === 0 || field.lacksParts()) return value;
    // An injectable validator's `order` is only known once there is an instance.
    const steps = mapAll(this.sources, (source) => source(field.request));
    return andThen(steps, (all) =>
      runSteps(
        all.sort((a, b) => a.order - b.order),
        value,
        field,
      ),
    );
  }
}

function runSteps([step, ...rest]: readonly Step[], value: unknown, field: Field): MaybePromise<unknown> {
  if (!step) return value;
  return andThen(step.run(value, field), (result) =>
    result.passed || step.continues ? runSteps(rest, result.value, field) : result.value,
  );
}
