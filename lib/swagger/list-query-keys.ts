import { STRING } from '../binders/scalars/text.js';
import { extended, withAliasNote } from '../engine/openapi-schema.js';
import type { PlannedBinder, Schema } from '../engine/value-plan.js';
import type { ListQueryBinder } from '../list-query/list-query.js';
import { FILTER_PREFIX } from '../list-query/list-keys.js';
import { joinKey } from '../sources/keys/key-syntax.js';
import type { Key } from './key.js';
import type { Schemas } from './schemas.js';

/** Clients write an array inside an object as JSON, so it is shown as the text that we split. */
function asCommaList(schema: Schema): Schema {
  if (schema.type !== 'array') return schema;
  const count = schema.minItems === 2 ? 'Two' : `Up to ${String(schema.maxItems)}`;
  return { type: 'string', description: `${count} values, separated by commas.` };
}

/**
 * Describes a list query's parameters. With one for each operator, ten fields would need about ninety. An object for
 * each field would fill half a screen in Swagger UI. So each field gets its plain key, and one object, `filter`, has
 * all the operators.
 */
export function listQueryKeys(
  list: ListQueryBinder,
  source: string,
  prefix: string,
  schemas: Schemas,
): Key[] {
  const key = (name: string, schema: Schema, binder: PlannedBinder): Key => ({
    source,
    name: joinKey(prefix, name),
    required: false,
    schema,
    binder,
  });
  const operands: Record<string, Schema> = {};
  const plainKeys = list.fields.flatMap((plan) => {
    const [name, ...aliases] = plan.names!.all.filter((own) => !own.startsWith(`${FILTER_PREFIX}.`));
    const byOperator = schemas.of({ plan }).properties as Record<string, Schema>;
    for (const [operator, schema] of Object.entries(byOperator)) {
      operands[`${name}:${operator}`] = asCommaList(schema);
    }
    const plain = byOperator.eq ?? (byOperator.in && asCommaList(byOperator.in));
    const operators = Object.keys(byOperator).map((operator) => `\`${operator}\``);
    const description = `Matches this value. In \`${FILTER_PREFIX}\`, the field has these operators: ${operators.join(', ')}.`;
    return plain ? key(name, withAliasNote(extended(plain, { description }), aliases), STRING) : [];
  });

  const [sample] = Object.keys(operands).filter((name) => !name.endsWith(':eq'));
  const filter = {
    type: 'object',
    description: `Filters with operators, such as \`{ "${sample ?? 'field:eq'}": … }\`. Each one is sent as a query parameter of its own.`,
    properties: operands,
    additionalProperties: false,
    // Swagger UI would otherwise fill in every operator, and send them all.
    example: {},
  };
  return [
    ...plainKeys,
    ...list.fields.slice(0, 1).map(({ binder }) => key(FILTER_PREFIX, filter, binder)),
    ...list.controls.map((plan) => key(plan.names!.name, schemas.of({ plan }), plan.binder)),
  ];
}
