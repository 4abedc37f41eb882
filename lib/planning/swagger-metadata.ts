import { lineageOf } from '../decorators/property-declarations.js';
import { attempt, type Class, type Properties } from '../values.js';

/* What `@nestjs/swagger` records of a DTO, read without loading it. Not every supported version exports these keys. */

const PROPERTY = 'swagger/apiModelProperties';
const PROPERTY_LIST = 'swagger/apiModelPropertiesArray';
const HIDDEN = 'swagger/apiModelPropertyHidden';
const PLUGIN_FACTORY = '_OPENAPI_METADATA_FACTORY';

export const API_PROPERTY_KEYS = { options: PROPERTY, list: PROPERTY_LIST } as const;

/** What the CLI plugin recorded of a class's own members, if it saw the class. */
function pluginRecord(owner: Class): Record<string, Properties | undefined> | undefined {
  const factory = Object.getOwnPropertyDescriptor(owner, PLUGIN_FACTORY)?.value as
    (() => Record<string, Properties>) | undefined;
  return factory && attempt(() => factory.call(owner));
}

export function pluginMetadata(type: Class, member: string): Properties | undefined {
  return lineageOf(type)
    .map((owner) => pluginRecord(owner)?.[member])
    .find(Boolean);
}

/** The options of a property's `@ApiProperty`. */
export function apiPropertyOptions(type: Class, property: string): Properties | undefined {
  return Reflect.getMetadata(PROPERTY, type.prototype as object, property) as Properties | undefined;
}

/** The properties that the document says a client may send. */
export function documentedProperties(type: Class): string[] {
  const decorated =
    (Reflect.getMetadata(PROPERTY_LIST, type.prototype as object) as string[] | undefined) ?? [];
  return [
    ...decorated.map((key) => key.slice(1)),
    ...lineageOf(type).flatMap((owner) => Object.keys(pluginRecord(owner) ?? {})),
  ].filter((property) => !(apiPropertyOptions(type, property) ?? pluginMetadata(type, property))?.readOnly);
}

/** Before version 12, `@ApiHideProperty` records nothing, and only makes the plugin leave the property out. */
export function isHiddenProperty(type: Class, property: string): boolean {
  for (const owner of lineageOf(type)) {
    const has = (key: string): boolean => Reflect.hasOwnMetadata(key, owner.prototype as object, property);
    const record = pluginRecord(owner);
    if (has(HIDDEN)) return true;
    if (has(PROPERTY) || record?.[property]) return false;
    if (record && has('design:type')) return true;
  }
  return false;
}
