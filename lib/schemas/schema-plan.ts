import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Limits } from '../core/limits.js';
import type { Properties } from '../core/values.js';
import type { ValuePlan } from '../engine/value-plan.js';
import { listChoices } from '../errors/messages.js';
import { InputDocument, mayRefuseKeys, restOf } from './description/input-document.js';
import { toOpenApi } from './description/openapi.js';
import { MARK, vendorOf } from './description/vendors.js';
import { SchemaRun } from './schema-run.js';
import { InputPlanner } from './text/input-planner.js';

/** What planning knows about the place where a schema is used. */
export interface SchemaUse {
  /** The value's plan, without its names and its binder. */
  readonly base: ValuePlan;
  /** Something other than the schema says what happens if nothing was sent. */
  readonly mayBeAbsent: boolean;
  /** It is a parameter with no name. */
  readonly isUnnamed: boolean;
  /** A DTO class stands for it. nestjs-zod uses the names of its definitions for components of its own. */
  readonly isOfClass: boolean;
  readonly limits: Limits;
  warn(warning: string): void;
}

/** The parts of a value's plan that its schema decides. */
export interface SchemaPlan extends Pick<ValuePlan, 'binder' | 'isNullable' | 'schema' | 'describe'> {
  readonly aliases: readonly string[];
}

function documentOf(schema: StandardSchemaV1, use: SchemaUse): InputDocument | undefined {
  try {
    return InputDocument.of(schema, use.isOfClass ? 'Input' : '');
  } catch (error) {
    const cause = (error as Error).message.split('\n')[0];
    use.warn(
      `its schema cannot describe itself (${cause}), so it gets the raw value, and text is not converted for it. ${vendorOf(schema).fix}`,
    );
    return undefined;
  }
}

/** Plans a schema, and picks the binders that convert its input. */
export function planSchema(schema: StandardSchemaV1, use: SchemaUse): SchemaPlan {
  const { base, mayBeAbsent, isUnnamed } = use;
  const described = documentOf(schema, use);
  const document = described ?? new InputDocument({});
  const { root } = document;
  const vendor = vendorOf(schema);
  const planner = new InputPlanner(
    document,
    base,
    (...args) => run.readPart(...args),
    !vendor.isDescribedExactly,
  );
  const binder = planner.plan(root);
  if (planner.unsendable.size > 0) {
    use.warn(
      `its schema wants a ${listChoices([...planner.unsendable])}, which no request has. Accept an array or a record and transform it`,
    );
  }

  const isOptional =
    'default' in root ||
    Boolean(root[MARK.optional]) ||
    vendor.takesUndefined(schema as unknown as Properties);
  const takesNull = planner.takesNull(root);
  const isObject = binder.takes === 'properties' || binder.takes === 'entries' || (isUnnamed && !described);
  const objects = binder.takes === 'properties' ? document.alternativesOf(root) : [];
  const refusesKeys = objects.some(mayRefuseKeys);
  const keepsKeys = objects.flatMap(restOf).length > 0;
  const facts = { isOptional, takesNull, isObject, mayBeAbsent, mayRefuseKeys: refusesKeys, keepsKeys };
  const run: SchemaRun = new SchemaRun(schema, document, facts, use.limits);
  return {
    binder,
    aliases: isUnnamed ? [] : document.aliasesOf(root),
    isNullable: takesNull,
    schema: run,
    describe: (schemas) => toOpenApi(root, document, schemas),
  };
}
