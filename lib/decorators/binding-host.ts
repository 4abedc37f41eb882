import type { CanActivate, ExceptionFilter, ExecutionContext, OnModuleInit } from '@nestjs/common';
import { Catch, Inject, Optional } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { serverOf } from '../sources/prepare-adapter.js';

/** The provider through which `ParamBindingModule` binds an app's handlers. */
export const BINDING_HOST: unique symbol = Symbol('ParamBindingModule');

/** Binds the handlers of one controller, as one module of one app lists it. */
export interface ControllerHost {
  readonly controller: unknown;
  /** The bound value of one argument of the handler that `context` is about to call. */
  argument(method: string, index: number, context: ExecutionContext): unknown;
}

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
 * A parameter decorator has no access to the container, so it finds its host through the server that took the
 * request. A guard could carry it there too, but would cost every request a promise.
 */
export function hostsOn(server: Server): Map<unknown, ControllerHost> {
  return (server[HOSTS] ??= new Map());
}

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
 * A bound controller's way to its own module and app. It is an exception filter because Nest creates those in the
 * controller's module, and does not run them on a request's path. Where one server has the controller twice, it is
 * made a guard as well.
 */
@Catch(NeverThrown)
export class ModuleLocator implements ExceptionFilter, CanActivate, OnModuleInit {
  constructor(
    @Optional() @Inject(BINDING_HOST) private readonly host: BindingHost | undefined,
    @Inject(ModuleRef) private readonly module: ModuleRef,
  ) {}

  /** Not in the constructor: a unit test that compiles a controller and calls its methods needs no module. */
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
