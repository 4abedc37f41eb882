import { isObject } from '../core/values.js';
import type { BindOptions, Pipe, RequiredOptions } from '../engine/binder.js';

/** A decorator for a handler's parameter or a model's property. If it only names a binder, it also works on a class. */
export type BinderDecorator = ParameterDecorator & PropertyDecorator & ClassDecorator;

/** The options of one decorator. */
export interface Declaration extends BindOptions {
  never?: true;
  modelState?: true;
}

/** `RequiredParam` keeps its options under this key, on the class and on instances. */
export const REQUIRES: unique symbol = Symbol('RequiredParam');

export function requirementOf(pipe: unknown): RequiredOptions | undefined {
  return (pipe as { [REQUIRES]?: RequiredOptions } | undefined)?.[REQUIRES];
}

export function isPipe(value: unknown): value is Pipe {
  const pipe = (typeof value === 'function' ? value.prototype : value) as { transform?: unknown } | undefined;
  // zod's schemas have a `transform` method too.
  return typeof pipe?.transform === 'function' && !('~standard' in pipe);
}

export const ONLY_JSON_SCHEMA =
  'it was given a JSON Schema, such as TypeBox makes, which describes a value but cannot validate one. Wrap it in an adapter that makes it a Standard Schema, or use zod, valibot or ArkType';

/** Only chooses the wording of a start-up error about something that is neither a binder nor options. */
export function looksLikeJsonSchema(value: unknown): boolean {
  if (!isObject(value)) return false;
  const types = ['object', 'array', 'string', 'number', 'integer', 'boolean'];
  return (
    types.includes(value.type as string) || ['anyOf', 'allOf', 'oneOf', '$ref'].some((key) => key in value)
  );
}
