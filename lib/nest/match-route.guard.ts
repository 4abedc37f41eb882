import type { CanActivate, ExecutionContext } from '@nestjs/common';
import { applyDecorators, Injectable, NotFoundException, UseGuards } from '@nestjs/common';
import { type BindingRequest, sentUrl } from '../core/request.js';
import { addHandlerMetadata, handlerMetadata, ROUTE_TESTS } from '../decorators/handler-metadata.js';
import { routeValues } from '../sources/roots.js';

type RouteTest = (params: Record<string, string>) => boolean;

/** Answers 404 if a route's parameters do not pass its `@MatchRoute`. That decorator applies this guard. */
@Injectable()
export class MatchRouteGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    if (context.getType() !== 'http') return true;
    const request = context.getArgByIndex<BindingRequest>(0);
    const params = Object.fromEntries(routeValues(request));
    const tests = handlerMetadata<RouteTest>(ROUTE_TESTS, context.getClass(), context.getHandler());
    if (tests.every((test) => test(params))) return true;
    throw new NotFoundException(`Cannot ${request.method} ${sentUrl(request)}`);
  }
}

/**
 * Makes a route answer 404 unless its parameters match. The router does not go on to other routes.
 *
 * @example
 * `@MatchRoute({ id: /^\d+$/ })`
 */
export function MatchRoute(
  test: Readonly<Record<string, RegExp>> | ((params: Record<string, string>) => boolean),
): ClassDecorator & MethodDecorator {
  // Unlike `test`, `search` ignores the state of a global pattern. A parameter that the route lacks is skipped.
  const matches: RouteTest =
    typeof test === 'function'
      ? test
      : (params) =>
          Object.entries(test).every(
            ([name, pattern]) => !Object.hasOwn(params, name) || params[name].search(pattern) !== -1,
          );
  return applyDecorators(addHandlerMetadata(ROUTE_TESTS, matches), UseGuards(MatchRouteGuard));
}
