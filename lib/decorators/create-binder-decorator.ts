import { DeclarationError, describeMember } from '../core/declaration-error.js';
import type { Class } from '../core/values.js';
import type { BindOptions, Pipe } from '../engine/binder.js';
import type { CheckedDecorator, IfStrict } from './checked-decorator.js';
import { type BinderDecorator, type Declaration, isPipe } from './declaration.js';
import { declareParameter } from './parameter-declarations.js';
import { declareClassBinder, declareProperty } from './property-declarations.js';

function declareOnClass(type: Class, { binder, ...rest }: Declaration): void {
  const extra = Object.entries(rest).find(([, value]) => value !== undefined)?.[0];
  if (!binder || extra) {
    const problem = extra ? `"${extra}" cannot be set on a class` : 'its binder is undefined';
    throw new DeclarationError(
      type.name,
      `${problem}. A class only takes @BindWith(binder). Put other options on the parameter or property that uses the class`,
    );
  }
  declareClassBinder(type, binder);
}

export function decoratorFor(declaration: Declaration): BinderDecorator {
  return (target: object, member?: string | symbol, position?: unknown): void => {
    const index = typeof position === 'number' ? position : undefined;
    if (member === undefined && index === undefined) return declareOnClass(target as Class, declaration);

    const owner = (typeof target === 'function' ? target : target.constructor) as Class;
    const refuse = (problem: string): never => {
      throw new DeclarationError(describeMember(owner, member ?? 'constructor', index), problem);
    };
    const isMethod =
      index === undefined && typeof (position as PropertyDescriptor | undefined)?.value === 'function';
    if (typeof target === 'function' || typeof member !== 'string' || isMethod) {
      return refuse(
        "this cannot be bound. Put the decorator on a handler's parameter or on a model's instance property",
      );
    }
    if (index === undefined) {
      if (declaration.modelState) {
        refuse("@BindModelState() does not work on a property. Move it to a handler's parameter");
      }
      return declareProperty(target, member, declaration);
    }
    if (declaration.never) refuse("@BindNever() does not work on a parameter. Move it to a model's property");
    declareParameter(target, member, index, declaration);
  };
}

/**
 * Creates a decorator like `@FromQuery`. Pipes at the end of its arguments are removed before `options` is called.
 *
 * @example
 * const Tags = createBinderDecorator((name: string) => ({ name, binder: commaSeparated(String) }));
 * find(@Tags('tag', RequiredParam) tags: string[]) {}
 */
export function createBinderDecorator<Args extends unknown[], Options extends BindOptions = BindOptions>(
  options: (...args: Args) => Options,
): IfStrict<
  <Given extends WithPipes<Args>>(...args: Given) => CheckedDecorator<Options | Extract<Given[number], Pipe>>,
  (...args: WithPipes<Args>) => BinderDecorator
> {
  return (...all: unknown[]) => {
    const args = [...all];
    const pipes: Pipe[] = [];
    while (isPipe(args.at(-1))) pipes.unshift(args.pop() as Pipe);
    const declared: BindOptions = options(...(args as Args));
    return decoratorFor(
      pipes.length > 0 ? { ...declared, pipes: [...(declared.pipes ?? []), ...pipes] } : declared,
    ) as never;
  };
}

/** `Args` and then any pipes, which may also take the place of optional arguments. */
type WithPipes<Args extends unknown[]> = Args extends []
  ? Pipe[]
  : Args extends [infer First, ...infer Rest]
    ? [First, ...WithPipes<Rest>]
    : '0' extends keyof Args
      ? Args extends [(infer First)?, ...infer Rest]
        ? [(First | Pipe)?, ...WithPipes<Rest>]
        : never
      : (Args[number] | Pipe)[];
