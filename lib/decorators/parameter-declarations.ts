import { createParamDecorator, type ExecutionContext, UseFilters } from '@nestjs/common';
import { DeclarationError, describeMember } from '../core/declaration-error.js';
import { cached, type Class } from '../core/values.js';
import { hostOf, MISSING_MODULE, ModuleLocator } from './binding-host.js';
import type { Declaration } from './declaration.js';

const PARAMETER_TYPES = 'design:paramtypes';

/** Everything declared on one parameter. It is the `data` of that parameter in Nest's metadata. */
export class DeclaredParameter {
  /** In the order they are written. */
  readonly declarations: Declaration[] = [];

  constructor(
    readonly owner: Class,
    readonly method: string,
    readonly index: number,
    readonly type: unknown,
  ) {}
}

const BoundArgument = createParamDecorator(
  ({ owner, method, index }: DeclaredParameter, context: ExecutionContext) => {
    const isHttp = context.getType() === 'http';
    const host = isHttp ? hostOf(context) : undefined;
    if (host) return host.argument(method, index, context);
    if (isHttp) throw new Error(MISSING_MODULE);
    throw new DeclarationError(
      describeMember(owner, method, index),
      "only HTTP handlers can be bound. Use the transport's own decorators",
    );
  },
);

const declared = new WeakMap<object, Map<string, DeclaredParameter>>();

/**
 * Returns a parameter's type, and hides it from Nest. Otherwise a global `ValidationPipe` with
 * `validateCustomDecorators` would transform and strip the bound model a second time.
 */
function takeType(prototype: object, method: string, index: number): unknown {
  const types = Reflect.getOwnMetadata(PARAMETER_TYPES, prototype, method) as unknown[] | undefined;
  const hidden = types?.map((type, at) => (at === index ? Object : type));
  if (hidden) Reflect.defineMetadata(PARAMETER_TYPES, hidden, prototype, method);
  return types?.[index];
}

function addModuleLocator(controller: Class): void {
  if (Reflect.hasMetadata(ModuleLocator, controller)) return;
  Reflect.defineMetadata(ModuleLocator, true, controller);
  UseFilters(ModuleLocator)(controller);
}

export function declareParameter(
  prototype: object,
  method: string,
  index: number,
  declaration: Declaration,
): void {
  const owner = prototype.constructor as Class;
  const parameters = cached(declared, prototype, () => new Map<string, DeclaredParameter>());

  let parameter = parameters.get(`${method}:${index}`);
  if (!parameter) {
    parameter = new DeclaredParameter(owner, method, index, takeType(prototype, method, index));
    parameters.set(`${method}:${index}`, parameter);
    BoundArgument(parameter)(prototype, method, index);
    addModuleLocator(owner);
  }
  // Decorators are applied from the last to the first.
  parameter.declarations.unshift(declaration);
}
