import { attempt, type Class, lineageOf, metadataList, type Properties } from '../core/values.js';
import { assume } from './assumptions.js';

/*
 * @nestjs/swagger, checked on 8, 11 and 12. It is an optional peer, so we read its metadata without loading it. We
 * assume these keys, which not every version exports, and that it copies a class's `extension` into the class's schema.
 */

export const API = {
  operation: 'swagger/apiOperation',
  parameters: 'swagger/apiParameters',
  responses: 'swagger/apiResponse',
  controllerHeaders: 'swagger/apiHeaders',
  consumes: 'swagger/apiConsumes',
  extraModels: 'swagger/apiExtraModels',
  extension: 'swagger/apiExtension',
  schema: 'swagger/apiSchema',
  property: 'swagger/apiModelProperties',
  propertyList: 'swagger/apiModelPropertiesArray',
  hidden: 'swagger/apiModelPropertyHidden',
} as const;

const PLUGIN_FACTORY = '_OPENAPI_METADATA_FACTORY';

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
  return Reflect.getMetadata(API.property, type.prototype as object, property) as Properties | undefined;
}

/** The properties that the document says a client may send. */
export function documentedProperties(type: Class): string[] {
  return [
    ...metadataList<string>(API.propertyList, type.prototype as object).map((key) => key.slice(1)),
    ...lineageOf(type).flatMap((owner) => Object.keys(pluginRecord(owner) ?? {})),
  ].filter((property) => !(apiPropertyOptions(type, property) ?? pluginMetadata(type, property))?.readOnly);
}

/** Before version 12, `@ApiHideProperty` records nothing, and only makes the plugin leave the property out. */
export function isHiddenProperty(type: Class, property: string): boolean {
  for (const owner of lineageOf(type)) {
    const has = (key: string): boolean => Reflect.hasOwnMetadata(key, owner.prototype as object, property);
    const record = pluginRecord(owner);
    if (has(API.hidden)) return true;
    if (has(API.property) || record?.[property]) return false;
    if (record && has('design:type')) return true;
  }
  return false;
}

/** Does what `@ApiProperty` does, but stores `options` exactly as they are. */
export function addApiProperty({ prototype }: Class, name: string, options: Properties): void {
  const listed = new Set([...metadataList(API.propertyList, prototype), `:${name}`]);
  Reflect.defineMetadata(API.propertyList, [...listed], prototype);
  Reflect.defineMetadata(API.property, options, prototype, name);
}

export function checkSwagger(onProperty: PropertyDecorator, onHandler: MethodDecorator): void {
  assume('@nestjs/swagger', 'stores metadata', () => {
    class Probe {}
    onProperty(Probe.prototype, 'key');
    onHandler(Probe.prototype, 'run', { value: Probe });
    return documentedProperties(Probe)[0] === 'key' && metadataList(API.parameters, Probe).length === 1;
  });
}
