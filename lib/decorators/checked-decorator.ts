import type { BinderDecorator } from './declaration.js';
import type { ParameterProblem, PropertyProblem } from './type-problems.js';

declare global {
  /** The `strict` entry point adds a key. This is global, so that it reaches both builds of the declarations. */
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface NestjsParamBindingChecks {}
}

export type IfStrict<Checked, Unchecked> = 'strict' extends keyof NestjsParamBindingChecks
  ? Checked
  : Unchecked;

/** A private or protected member is not in `keyof`, so it is not checked. */
type ProblemAt<Given, Source, Target, Key, Index> = Key extends keyof Target
  ? Index extends number
    ? number extends Index
      ? never
      : Target[Key] extends (...args: infer Parameters) => unknown
        ? ParameterProblem<Given, Source, Parameters[Index]>
        : never
    : PropertyProblem<Given, Target[Key]>
  : never;

/**
 * What a decorator returns once `nestjs-param-binding/strict` is imported. `Given` is the union of its arguments.
 *
 * Its own signature only matches a declaration that certainly has a problem. It returns that problem, and the compiler
 * prints it, since a decorator must return `void`. All others, including generic ones, match an inherited signature.
 */
export interface CheckedDecorator<Given, Source = never> extends BinderDecorator {
  <Target extends object, Key extends string, Index extends number | undefined = undefined>(
    target: Target,
    key: Key & ([ProblemAt<Given, Source, Target, Key, Index>] extends [never] ? never : unknown),
    index?: Index,
  ): ProblemAt<Given, Source, Target, Key, Index>;
}
