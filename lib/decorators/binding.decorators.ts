import type { StandardSchemaV1 } from '@standard-schema/spec';
import { hasMethod, isObject } from '../core/values.js';
import type { Binder, BinderLike, BindOptions, Pipe, RequiredOptions } from '../engine/binder.js';
import { isSchema } from '../engine/binder.js';
import type { CheckedDecorator, IfStrict } from './checked-decorator.js';
import { createBinderDecorator, decoratorFor } from './create-binder-decorator.js';
import type { BinderDecorator } from './declaration.js';

type NameOrOptions = string | BindOptions;
type BinderObject = Binder | StandardSchemaV1;
type Argument = NameOrOptions | BinderObject;

interface UncheckedSourceDecorator {
  (name: string, binder: BinderObject, options: BindOptions, ...pipes: Pipe[]): BinderDecorator;
  (
    nameOrBinder: string | BinderObject,
    binderOrOptions: BinderObject | BindOptions,
    ...pipes: Pipe[]
  ): BinderDecorator;
  (nameBinderOrOptions?: Argument | Pipe, ...pipes: Pipe[]): BinderDecorator;
}

/** The type of `@FromQuery` and the other source decorators. It takes a name, a binder, options and pipes. */
type SourceDecorator<Source extends string> = IfStrict<
  <Args extends (Argument | Pipe | undefined)[]>(...args: Args) => CheckedDecorator<Args[number], Source>,
  UncheckedSourceDecorator
>;

function toOptions(...args: (Argument | undefined)[]): BindOptions {
  const all = args.map((argument) => {
    if (typeof argument === 'string') return { name: argument };
    // A class has a `bind` method too, like every function.
    return isSchema(argument) || (isObject(argument) && hasMethod(argument, 'bind'))
      ? { binder: argument }
      : argument;
  });
  return Object.assign({}, ...all.reverse()) as BindOptions;
}

function sourceDecorator<Source extends string>(from?: Source): SourceDecorator<Source> {
  return createBinderDecorator((...args: Argument[]) => ({
    ...toOptions(...args),
    ...(from && { from }),
  })) as never;
}

type BindWithDecorator = IfStrict<
  <B extends BinderLike, Args extends [(NameOrOptions | Pipe)?, ...Pipe[]]>(
    binder: B,
    ...args: Args
  ) => CheckedDecorator<{ binder: B } | Args[number]>,
  (binder: BinderLike, nameOrOptions?: NameOrOptions | Pipe, ...pipes: Pipe[]) => BinderDecorator
>;

const bindWith = createBinderDecorator(
  ({ binder }: { binder: BinderLike }, nameOrOptions?: NameOrOptions) => ({
    ...toOptions(nameOrOptions),
    // A circular import makes the binder `undefined`, which must not be mistaken for "infer the binder".
    binder: binder ?? (null as never),
  }),
);

/**
 * Binds a parameter or property with `binder`. On a class, sets that type's binder wherever it appears.
 *
 * @example
 * find(@BindWith(commaSeparated(int()), 'ids', RequiredParam) ids: number[]) {}
 */
export const BindWith: BindWithDecorator = (
  binder: BinderLike,
  ...rest: [(NameOrOptions | Pipe)?, ...Pipe[]]
) =>
  // The binder is wrapped in an object, so that one with a `transform` method is not mistaken for a pipe.
  bindWith({ binder }, ...rest) as never;

/** Reads the query string and no other source. */
export const FromQuery: SourceDecorator<'query'> = sourceDecorator('query');

/** Reads the route's parameters and no other source. */
export const FromRoute: SourceDecorator<'route'> = sourceDecorator('route');

/** Reads the headers and no other source. */
export const FromHeader: SourceDecorator<'header'> = sourceDecorator('header');

/** Reads the cookies, with or without a cookie parser, and no other source. */
export const FromCookie: SourceDecorator<'cookie'> = sourceDecorator('cookie');

/** Reads the body and no other source. With no name, a parameter is the whole body. */
export const FromBody: SourceDecorator<'body'> = sourceDecorator('body');

/** Reads `request.session` and no other source. */
export const FromSession: SourceDecorator<'session'> = sourceDecorator('session');

/** Reads the uploaded files. */
export const FromFile: SourceDecorator<'file'> = sourceDecorator('file');

/** Reads the module's default sources, or on a property those of its model, unless `from` is given. */
export const FromRequest: SourceDecorator<never> = sourceDecorator();

/** Gives a key more names. The declared name still works. */
export function BindAlias(...names: string[]): ParameterDecorator & PropertyDecorator {
  return decoratorFor({ aliases: names });
}

/** Makes a missing value a `required` error. */
export function BindRequired(options?: RequiredOptions): ParameterDecorator & PropertyDecorator {
  return decoratorFor({ required: options ?? true });
}

/** The property is never written from a request, and is not validated. */
export function BindNever(): PropertyDecorator {
  return decoratorFor({ never: true });
}

/**
 * Injects the `ModelState`, and lets the handler run despite errors, for example to show a form again. The handler
 * still does not run after `limit_exceeded`, or after an error in a route, session or user value.
 */
export function BindModelState(): ParameterDecorator {
  return decoratorFor({ modelState: true });
}
