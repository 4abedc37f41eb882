import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ValueBinding } from '../engine/value-binding.js';
import type { SchemaStep, ValuePlan } from '../engine/value-plan.js';
import { listChoices } from '../errors/messages.js';
import { andThen, type MaybePromise } from '../maybe-async.js';
import { reportMissing } from '../validation/required.js';
import { runnerOf } from '../validation/run-schema.js';
import type { Properties } from '../values.js';
import { InputDocument } from './input-document.js';
import { InputPlanner } from './input-planner.js';
import { reportIssues } from './issues.js';
import { toOpenApi } from './openapi.js';
import { MARK, type Vendor, vendorOf } from './vendors.js';

/** What planning must be told of the place where a schema is declared. */
export interface SchemaUse {
  /** The value's plan, but for its names and its binder. */
  readonly base: ValuePlan;
  /** Something else says what becomes of a value that was not sent. */
  readonly mayBeAbsent: boolean;
  /** It is a parameter with no name. */
  readonly isBare: boolean;
  warn(doubt: string): void;
}

/** What a schema decides of its value's plan. */
export interface SchemaPlan extends Pick<ValuePlan, 'binder' | 'isNullable' | 'schema' | 'describe'> {
  readonly aliases: readonly string[];
}

interface InputFacts {
  readonly isOptional: boolean;
  readonly takesNull: boolean;
  /** It gets `{}` when nothing was sent, so that its defaults apply. */
  readonly isObject: boolean;
  readonly mayBeAbsent: boolean;
}

class SchemaRun implements SchemaStep {
  readonly isOptional: boolean;
  readonly demandsValue: boolean;
  readonly copiesInput: boolean;
  private readonly validate: ReturnType<typeof runnerOf>;
  private readonly vendor: Vendor;

  constructor(
    schema: StandardSchemaV1,
    private readonly facts: InputFacts,
  ) {
    this.isOptional = facts.isOptional;
    this.demandsValue = !facts.isOptional && !facts.isObject && !facts.mayBeAbsent;
    this.validate = runnerOf(schema);
    this.vendor = vendorOf(schema);
    this.copiesInput = this.vendor.copiesInput ?? false;
  }

  run(converted: unknown, binding: ValueBinding, errorsBefore: number): MaybePromise<unknown> {
    const { state, plan } = binding;
    const { facts, vendor } = this;
    if (binding.failed || state.isFull) return void (binding.failed = true);
    if (converted === null && !facts.takesNull && (plan.isNullable || plan.isOptional)) return null;

    let input = converted;
    if (converted === undefined) {
      if (facts.mayBeAbsent || plan.role === 'item' || binding.parent?.existing) return undefined;
      if (this.demandsValue) return reportMissing(binding, {});
      if (!facts.isOptional) input = {};
    }
    if (state.count === errorsBefore) return this.runOn(input, () => binding);
    if (state.hasError(({ code }) => code === 'limit_exceeded')) return void (binding.failed = true);
    const failedKeys = state.errors.map(({ key }) => key);
    return andThen(this.validate(input), ({ issues = [] }) => {
      reportIssues(issues, { binding, input, vendor, failedKeys });
      return void (binding.failed = true);
    });
  }

  runOn(input: unknown, bindingOf: () => ValueBinding): MaybePromise<unknown> {
    return andThen(this.validate(input), (result) => {
      if (!result.issues) return result.value;
      const binding = bindingOf();
      reportIssues(result.issues, { binding, input, vendor: this.vendor, failedKeys: [] });
      return void (binding.failed = true);
    });
  }
}

function documentOf(schema: StandardSchemaV1, use: SchemaUse): InputDocument | undefined {
  try {
    return InputDocument.of(schema);
  } catch (error) {
    const cause = (error as Error).message.split('\n')[0];
    use.warn(
      `its schema cannot describe itself (${cause}), so it gets the value as sent, with no text converted. ${vendorOf(schema).fix}`,
    );
    return undefined;
  }
}

/** Picks the binders that convert for a schema. */
export function planSchema(schema: StandardSchemaV1, use: SchemaUse): SchemaPlan {
  const { base, mayBeAbsent, isBare } = use;
  const described = documentOf(schema, use);
  const document = described ?? new InputDocument({});
  const { root } = document;
  const planner = new InputPlanner(document, base);
  const binder = planner.planRoot();
  if (planner.unsendable.size > 0) {
    use.warn(
      `its schema wants a ${listChoices([...planner.unsendable])}, which no request has. Take an array or a record and transform it; for a file, use @FromFile()`,
    );
  }

  const isOptional =
    'default' in root ||
    Boolean(root[MARK.optional]) ||
    vendorOf(schema).takesUndefined(schema as unknown as Properties);
  const takesNull = planner.takesNull(root);
  const isObject = binder.takes === 'properties' || binder.takes === 'entries' || (isBare && !described);
  return {
    binder,
    aliases: isBare ? [] : document.aliasesOf(root),
    isNullable: takesNull,
    schema: new SchemaRun(schema, { isOptional, takesNull, isObject, mayBeAbsent }),
    describe: (schemas) => toOpenApi(root, document, schemas),
  };
}
