import type { BindOptions, Pipe, RequiredOptions } from '../engine/binder.js';

/** What one decorator says. */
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
