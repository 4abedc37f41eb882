import {
  Catch,
  Inject,
  Optional,
  type ExceptionFilter,
  type ExecutionContext,
  type OnModuleInit,
} from '@nestjs/common';
import type { Limits } from '../limits.js';
import { serverOf } from '../sources/platform.js';

/** The provider through which `ParamBindingModule` binds an app's handlers. */
export const BINDING_HOST: unique symbol = Symbol('ParamBindingModule');

export interface BindingHost {
  readonly limits: Limits;
  /** The bound value of one argument of the handler that `context` is about to call. */
  argument(method: string, index: number, context: ExecutionContext): unknown;
}

export const MISSING_MODULE =
  "ParamBindingModule is not imported. Add ParamBindingModule.forRoot() to the imports of the app's root module, or of the testing module.";

const HOSTS = Symbol('ParamBindingModule hosts');

interface Server {
  [HOSTS]?: Map<unknown, BindingHost>;
}

/**
 * A parameter decorator has no access to the container, so it finds its app through the server that took the
 * request. A guard could carry it there too, but would cost every request a promise, and be lost to any method
 * decorator that wraps the handler.
 */
export function attachHost(server: Server, controllers: Iterable<unknown>, host: BindingHost): void {
  // By controller, since several apps may share one Express instance.
  const hosts = (server[HOSTS] ??= new Map());
  for (const controller of controllers) hosts.set(controller, host);
}

export function hostOf(context: ExecutionContext): BindingHost | undefined {
  const server: Server | undefined = serverOf(context.getArgByIndex<object>(0));
  return server?.[HOSTS]?.get(context.getClass());
}

class NeverThrown {}

/**
 * Stops start-up if the module was forgotten. It is an exception filter because Nest creates those through the
 * container, and does not run them on a request's path.
 */
@Catch(NeverThrown)
export class ModuleImportCheck implements ExceptionFilter, OnModuleInit {
  constructor(@Optional() @Inject(BINDING_HOST) private readonly host: unknown) {}

  /** Not in the constructor: a unit test that compiles a controller and calls its methods needs no module. */
  onModuleInit(): void {
    if (!this.host) throw new Error(MISSING_MODULE);
  }

  catch(): void {}
}
