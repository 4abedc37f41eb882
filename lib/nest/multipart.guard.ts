import type { CanActivate, ExecutionContext } from '@nestjs/common';
import { GUARDS_METADATA, INTERCEPTORS_METADATA } from '@nestjs/common/constants.js';
import { handlerOf } from '../decorators/handler-metadata.js';
import { observeMultipart } from '../sources/bodies/multipart-fields.js';
import type { Class } from '../values.js';
import { ControllerBindings } from './controller-bindings.js';

/** Not a real guard: it is the one hook that knows the route and runs before the route's upload interceptor. */
const MULTIPART_LISTENER: CanActivate = {
  canActivate(context: ExecutionContext): boolean {
    const host = context.getType() === 'http' ? ControllerBindings.of(context) : undefined;
    if (host) observeMultipart(context.getArgByIndex(0), host.requestBinder.settings.limits);
    return true;
  },
};

/** Has a handler's multipart fields kept, if it has interceptors and so may take uploads. Call it before routes are made. */
export function listenForMultipart(controller: Class, method: string): void {
  const handler = handlerOf(controller, method);
  const guards = (Reflect.getMetadata(GUARDS_METADATA, handler) as unknown[] | undefined) ?? [];
  const mayTakeUploads = [controller, handler].some((owner) =>
    Reflect.hasMetadata(INTERCEPTORS_METADATA, owner),
  );
  if (mayTakeUploads && !guards.includes(MULTIPART_LISTENER)) {
    Reflect.defineMetadata(GUARDS_METADATA, [...guards, MULTIPART_LISTENER], handler);
  }
}
