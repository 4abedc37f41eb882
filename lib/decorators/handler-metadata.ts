import { type Class, metadataList, type Properties } from '../core/values.js';

export const REJECT_UNKNOWN_KEYS: unique symbol = Symbol('RejectUnknownKeys');
export const BODY_SCHEMA: unique symbol = Symbol('XmlSchema');
export const CONSUMES: unique symbol = Symbol('Consumes');
export const ROUTE_TESTS: unique symbol = Symbol('MatchRoute');
export const REQUIRED_KEYS: unique symbol = Symbol('RequireParams');

/**
 * Adds `value` to a list on a controller or a handler. For a handler, the list is stored under the method's name, which
 * survives decorators that wrap the method. It is also stored on the function, where guards look for it.
 */
export function addHandlerMetadata(key: symbol, value: unknown): ClassDecorator & MethodDecorator {
  return (target: object, method?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const holder = (descriptor?.value as object | undefined) ?? target;
    const values = [...metadataList(key, holder), value];
    Reflect.defineMetadata(key, values, holder);
    if (method !== undefined) Reflect.defineMetadata(key, values, target, method);
  };
}

/** The controller's values, then the handler's. */
export function handlerMetadata<T>(key: symbol, controller: Class, handler: string | object): T[] {
  const own: unknown =
    typeof handler === 'string'
      ? Reflect.getMetadata(key, controller.prototype as object, handler)
      : Reflect.getMetadata(key, handler);
  return [Reflect.getMetadata(key, controller), own].flatMap((values) => (values as T[] | undefined) ?? []);
}

/** The function of a controller's method, on which Nest keeps a route's metadata. */
export function handlerOf(controller: Class, method: string): object {
  return (controller.prototype as Properties)[method] as object;
}
