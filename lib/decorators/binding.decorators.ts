import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { BinderLike, BindOptions, Pipe, RequiredOptions } from '../engine/binder.js';
import { isSchema } from '../engine/binder.js';
import { type BinderDecorator, createBinderDecorator, decoratorFor } from './create-binder-decorator.js';

type NameOrOptions = string | BindOptions;

/** The type of `@FromQuery` and the other source decorators. */
interface SourceDecorator {
  (name: string, schemaOrOptions: StandardSchemaV1 | BindOptions, ...pipes: Pipe[]): BinderDecorator;
  (nameSchemaOrOptions?: NameOrOptions | StandardSchemaV1 | Pipe, ...pipes: Pipe[]): BinderDecorator;
}

type Argument = NameOrOptions | StandardSchemaV1;

/** A name may be followed by a schema or by options, as in Nest 12's `@Query('page', { schema })`. */
function toOptions(first: Argument = {}, second?: Argument): BindOptions {
  if (isSchema(first)) return { binder: first };
  return typeof first === 'string' ? { ...(second && toOptions(second)), name: first } : first;
}

function sourceDecorator(from: string): SourceDecorator {
  return createBinderDecorator((first?: Argument, second?: Argument) => ({
    ...toOptions(first, second),
    from,
  }));
}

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
export function BindWith(
  binder: BinderLike,
  nameOrOptions?: NameOrOptions | Pipe,
  ...pipes: Pipe[]
): BinderDecorator {
  // The binder is wrapped in an object, so that one with a `transform` method is not mistaken for a pipe.
  return bindWith({ binder }, nameOrOptions, ...pipes);
}

/** Reads the query string and no other source. */
export const FromQuery: SourceDecorator = sourceDecorator('query');

/** Reads the route's parameters and no other source. */
export const FromRoute: SourceDecorator = sourceDecorator('route');

/** Reads the headers and no other source. */
export const FromHeader: SourceDecorator = sourceDecorator('header');

/** Reads the cookies, with or without a cookie parser, and no other source. */
export const FromCookie: SourceDecorator = sourceDecorator('cookie');

/** Reads the body and no other source. With no name, a parameter is the whole body. */
export const FromBody: SourceDecorator = sourceDecorator('body');

/** Reads `request.session` and no other source. */
export const FromSession: SourceDecorator = sourceDecorator('session');

/** Reads the files that an upload interceptor stored. */
export const FromFile: SourceDecorator = sourceDecorator('file');

/** Reads the module's default sources, or on a property those of its model, unless `from` is given. */
export const FromRequest: SourceDecorator = createBinderDecorator(toOptions);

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
