import type { Schema } from './value-plan.js';

export const ONLY_NULL: Schema = { type: 'object', nullable: true, enum: [null] };

export function withoutUndefined(schema: Schema): Schema {
  return Object.fromEntries(Object.entries(schema).filter(([, value]) => value !== undefined));
}

/** Adds keywords to a schema. OpenAPI 3.0 ignores the siblings of a `$ref`, so that is wrapped in `allOf`. */
export function extended(base: Schema, additions: Schema): Schema {
  const more = withoutUndefined(additions);
  if (Object.keys(more).length === 0) return base;
  return base.$ref ? { allOf: [base], ...more } : { ...base, ...more };
}

/** In OpenAPI 3.0, `nullable` needs a `type` beside it, and does not add to an `enum`. */
export function orNull(schema: Schema): Schema {
  const hasNull = Array.isArray(schema.anyOf) && schema.anyOf.includes(ONLY_NULL);
  if (hasNull || Object.keys(schema).length === 0) return schema;
  if (!schema.type) return { anyOf: [schema, ONLY_NULL] };
  return {
    ...schema,
    nullable: true,
    ...(Array.isArray(schema.enum) && { enum: [...new Set([...schema.enum, null])] }),
  };
}

/** Aliases are only mentioned in the description. As properties, generated examples would send them with the name. */
export function withAliasNote(schema: Schema, aliases: readonly string[]): Schema {
  if (aliases.length === 0) return schema;
  const description = `${String(schema.description ?? '')} Also accepted as ${aliases.join(', ')}.`;
  return extended(schema, { description: description.trim() });
}
