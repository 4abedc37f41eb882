import type { Schema } from '../engine/value-plan.js';
import { cached, type Class, type Properties } from '../values.js';

/** Where `@nestjs/swagger` keeps what its decorators say. Not every supported version exports these keys. */
export const API = {
  parameters: 'swagger/apiParameters',
  responses: 'swagger/apiResponse',
  controllerHeaders: 'swagger/apiHeaders',
  consumes: 'swagger/apiConsumes',
  extraModels: 'swagger/apiExtraModels',
  extension: 'swagger/apiExtension',
  property: 'swagger/apiModelProperties',
} as const;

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

/** What the Swagger CLI plugin recorded for a class's member, when it keeps its findings apart from decorators. */
export function pluginMetadata(type: Class | undefined, member: string): Properties | undefined {
  return (
    type as { _OPENAPI_METADATA_FACTORY?(): Record<string, Properties> } | undefined
  )?._OPENAPI_METADATA_FACTORY?.()[member];
}

const SCHEMA_KEYWORDS = [
  'title',
  'description',
  'example',
  'deprecated',
  'format',
  'default',
  'nullable',
  'readOnly',
  'writeOnly',
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'minLength',
  'maxLength',
  'pattern',
  'minItems',
  'maxItems',
  'uniqueItems',
  'items',
  'oneOf',
  'anyOf',
  'allOf',
  'additionalProperties',
  'xml',
];

/** What `@ApiProperty` says of a property, as schema keywords and as `required`. */
export function apiProperty(
  owner: Class | undefined,
  property: string,
): { schema: Schema; required?: boolean } {
  const own =
    (owner &&
      (Reflect.getMetadata(API.property, owner.prototype as object, property) as Properties | undefined)) ??
    {};
  const { description, example } = pluginMetadata(owner, property) ?? {};
  const given = Object.entries({ description, example, ...own }).filter(([, value]) => value !== undefined);
  const schema = Object.fromEntries(
    given.filter(([key]) => SCHEMA_KEYWORDS.includes(key) || key.startsWith('x-')),
  );
  // A constructor there is most often the compiler's, and tells less than the binder does.
  if (typeof own.type === 'string' && !own.isArray) schema.type = own.type;
  if (Array.isArray(own.enum) && !own.isArray) schema.enum = own.enum;
  return { schema, required: typeof own.required === 'boolean' ? own.required : undefined };
}
