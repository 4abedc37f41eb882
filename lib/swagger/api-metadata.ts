import { cached, type Class, metadataList, type Properties, words } from '../core/values.js';
import type { Schema, ValuePlan } from '../engine/value-plan.js';
import { API, apiPropertyOptions, isHiddenProperty, pluginMetadata } from '../internals/swagger.js';

/** An entry of `API.parameters`. */
export interface ApiParameter extends Properties {
  in: string;
  name?: string;
  required?: boolean;
  schema?: Schema;
}

const written = new WeakMap<object, Map<string, unknown>>();

/** What the user's own decorators put on a handler, whatever `describeBindings` has added since. */
export function userMetadata<T>(key: string, handler: object): T | undefined {
  const originals = cached(written, handler, () => new Map<string, unknown>());
  return cached(originals, key, (): unknown => Reflect.getMetadata(key, handler)) as T | undefined;
}

/** With `isArray`, these keywords describe each item. */
const ITEM_KEYWORDS = words(`
  format minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength pattern
`);

const SCHEMA_KEYWORDS = words(`
  title description example deprecated default nullable readOnly writeOnly minItems maxItems uniqueItems
  items oneOf anyOf allOf additionalProperties properties minProperties maxProperties discriminator examples
  externalDocs xml
`).concat(ITEM_KEYWORDS);

/** What `@ApiProperty` and the CLI plugin say of a property. */
export interface ApiProperty {
  readonly schema: Schema;
  readonly itemSchema: Schema;
  readonly required?: boolean;
  /** The original options, including those that are not schema keywords: `type`, `isArray` and `enumName`. */
  readonly options: Properties;
}

export function apiProperty({ role, target: { owner, property } }: ValuePlan): ApiProperty {
  if (role !== 'property' || !owner) return { schema: {}, itemSchema: {}, options: {} };
  const own = apiPropertyOptions(owner, property!) ?? {};
  // We ignore the plugin's `required`, which is wrong for an initial value, and its rules, which we read ourselves.
  const { description, example, deprecated, nullable, type } = pluginMetadata(owner, property!) ?? {};
  const given = Object.entries({ description, example, deprecated, nullable, ...own }).filter(
    ([, value]) => value !== undefined,
  );
  const keywords = given.filter(([key]) => SCHEMA_KEYWORDS.includes(key) || key.startsWith('x-'));
  const isOfItems = ([key]: [string, unknown]): boolean =>
    own.isArray === true && ITEM_KEYWORDS.includes(key);
  const schema = Object.fromEntries(keywords.filter((keyword) => !isOfItems(keyword)));
  const itemSchema = Object.fromEntries(keywords.filter(isOfItems));
  if (Array.isArray(own.required)) schema.required = own.required;
  // If the type is a constructor, it usually comes from the compiler, and the binder knows more.
  if (typeof own.type === 'string' && !own.isArray) schema.type = own.type;
  if (Array.isArray(own.enum) && !own.isArray) schema.enum = own.enum;
  const required = typeof own.required === 'boolean' ? own.required : undefined;
  return { schema, itemSchema, required, options: { ...own, type: type ?? own.type } };
}

export function isHidden({ role, target: { owner, property } }: ValuePlan): boolean {
  return role === 'property' && owner !== undefined && isHiddenProperty(owner, property!);
}

/** The classes that a class's `@ApiExtraModels` names. */
export function extraModelsOf(type: Class): Class[] {
  return metadataList(API.extraModels, type);
}

/** What a class's own `@ApiSchema` says. */
export function apiSchema(type: Class): { name?: string; description?: string } {
  return (Reflect.getOwnMetadata(API.schema, type) as object[] | undefined)?.at(-1) ?? {};
}
