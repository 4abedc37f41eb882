import type { CanActivate, ExecutionContext } from '@nestjs/common';
import type { Class } from '../../core/values.js';
import { handlerOf } from '../../decorators/handler-metadata.js';
import { checkBusboy } from '../../internals/busboy.js';
import { guardsOf, interceptorsOf, setGuards } from '../../internals/nest/metadata.js';
import { observeMultipart } from '../../sources/parsers/multipart-fields.js';
import { ControllerBindings } from './controller-bindings.js';

/** This guard never refuses. A guard is the only hook that knows the route and runs before its upload interceptor. */
const MULTIPART_LISTENER: CanActivate = {
  canActivate(context: ExecutionContext): boolean {
    const host = context.getType() === 'http' ? ControllerBindings.of(context) : undefined;
    if (host) observeMultipart(context.getArgByIndex(0), host.runner.settings.limits);
    return true;
  },
};

/** Observes multipart fields for a handler that has interceptors. Call it before Nest creates the routes. */
export function listenForMultipart(controller: Class, method: string): void {
  const handler = handlerOf(controller, method);
  const guards = guardsOf(handler);
  if (interceptorsOf(controller, handler).length === 0 || guards.includes(MULTIPART_LISTENER)) return;
  checkBusboy();
  setGuards(handler, [...guards, MULTIPART_LISTENER]);
}
