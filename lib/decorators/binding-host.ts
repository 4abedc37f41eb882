import type { CanActivate, ExceptionFilter, ExecutionContext, OnModuleInit } from '@nestjs/common';
import { Catch, Inject, Optional } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { serverOf } from '../sources/prepare-adapter.js';

/** The provider through which `ParamBindingModule` binds an app's handlers. */
export const BINDING_HOST: unique symbol = Symbol('ParamBindingModule');

/** Binds the handlers of one controller, in one module of one app. `ControllerBindings` implements this. */
export interface ControllerHost {
  readonly controller: unknown;
  /** The bound value of one argument of the handler that `context` is about to call. */
  argument(method: string, index: number, context: ExecutionContext): unknown;
}

/** Has the hosts of all of an app's controllers. `AppBindings` implements this. */
export interface BindingHost {
  hostFor(controller: unknown, module?: ModuleRef): ControllerHost | undefined;
}

export const MISSING_MODULE =
  "ParamBindingModule is not imported. Add ParamBindingModule.forRoot() to the imports of the app's root module, or of the testing module.";

const HOSTS = Symbol('ParamBindingModule hosts');
const CHOSEN_HOST = Symbol('ParamBindingModule host');

interface Server {
  [HOSTS]?: Map<unknown, ControllerHost>;
}

interface HostedRequest {
  [CHOSEN_HOST]?: ControllerHost;
}

/**
 * A parameter decorator cannot use the container, so it finds its host through the server that received the request. A
 * guard could pass the host along too, but that would cost every request a promise.
 */
export function hostsOn(server: Server): Map<unknown, ControllerHost> {
  return (server[HOSTS] ??= new Map());
}

/** Finds the bindings of the controller that is handling a request. */
export function hostOf(context: ExecutionContext): ControllerHost | undefined {
  const request = context.getArgByIndex<HostedRequest>(0);
  const controller = context.getClass();
  const chosen = request[CHOSEN_HOST];
  if (chosen?.controller === controller) return chosen;
  const server: Server | undefined = serverOf(request);
  return server?.[HOSTS]?.get(controller);
}

class NeverThrown {}

/**
 * Connects a bound controller to its module and app. It is an exception filter, because Nest creates filters in the
 * controller's module but does not run them for each request. If one server has the same controller twice, this also
 * becomes a guard that says which one is meant.
 */
@Catch(NeverThrown)
export class ModuleLocator implements ExceptionFilter, CanActivate, OnModuleInit {
  constructor(
    @Optional() @Inject(BINDING_HOST) private readonly host: BindingHost | undefined,
    @Inject(ModuleRef) private readonly module: ModuleRef,
  ) {}

  /**
   * This is not checked in the constructor, because a unit test that only calls a controller's methods needs no module.
   */
  onModuleInit(): void {
    if (!this.host) throw new Error(MISSING_MODULE);
  }

  canActivate(context: ExecutionContext): boolean {
    const host = this.host?.hostFor(context.getClass(), this.module);
    if (context.getType() === 'http') context.getArgByIndex<HostedRequest>(0)[CHOSEN_HOST] = host;
    return true;
  }

  catch(): void {}
}
