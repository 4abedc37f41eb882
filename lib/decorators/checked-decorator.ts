import type { FactsOf, SourceFacts } from './argument-facts.js';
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
type MemberOf<Target, Key> = Key extends keyof Target ? Target[Key] : unknown;

/** This has a name of its own, so that the compiler works it out once for all of a handler's parameters. */
type ParametersOf<Method> = Method extends (...args: infer All) => unknown ? All : unknown[];

type ProblemAt<Facts, Member, Index> = Index extends number
  ? ParameterProblem<Facts, ParametersOf<Member>[Index]>
  : PropertyProblem<Facts, Member>;

/**
 * What a decorator returns once `nestjs-param-binding/strict` is imported. `Given` is the union of its arguments.
 *
 * Its own signature only matches a declaration that certainly has a problem. It returns that problem, and the compiler
 * prints it, since a decorator must return `void`. All others, including generic ones, match an inherited signature.
 */
export interface CheckedDecorator<Given, Source = never> extends BinderDecorator {
  <
    Target,
    Key extends string,
    Index extends number | undefined = undefined,
    Problem = ProblemAt<FactsOf<Given> | SourceFacts<Source>, MemberOf<Target, Key>, Index>,
  >(
    target: [Problem] extends [never] ? never : Target,
    key: Key,
    index?: Index,
  ): Problem;
}
