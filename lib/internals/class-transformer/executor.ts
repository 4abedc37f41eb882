import type { ClassTransformOptions } from 'class-transformer';
// @ts-expect-error This file has no types.
import { defaultOptions } from 'class-transformer/cjs/constants/default-options.constant.js';
// @ts-expect-error Nor has this one.
import { TransformOperationExecutor } from 'class-transformer/cjs/TransformOperationExecutor.js';
import type { Class } from '../../core/values.js';

/*
 * The class that does class-transformer's work, checked on 0.5.1. `FastValidationPipe` extends it. We assume these
 * methods, and that `transform` calls itself for each nested value. `test/fast-pipe` compares the results.
 */

export interface TransformExecutor {
  readonly transformationType: number;
  readonly options: ClassTransformOptions;
  /** `source` is an object to fill in place of a new one. `arrayType` is the class of the list to create. */
  transform(source: unknown, value: unknown, type?: unknown, arrayType?: unknown, isMap?: boolean): unknown;
  /** The keys of `value` to copy, followed by the exposed ones that it lacks. */
  getKeys(type: Class, value: object, isMap?: boolean): string[];
  checkVersion(since?: number, until?: number): boolean;
  checkGroups(groups?: string[]): boolean;
}

export const TransformExecutor = TransformOperationExecutor as new (
  direction: number,
  options: ClassTransformOptions,
) => TransformExecutor;

export function withDefaultOptions(options: ClassTransformOptions | undefined): ClassTransformOptions {
  return { ...(defaultOptions as ClassTransformOptions), ...options };
}
