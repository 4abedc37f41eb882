import { type ExecutionContext, Get, Query, RequestMethod, UseGuards } from '@nestjs/common';
import * as keys from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import { type Class, metadataList, once } from '../../core/values.js';
import { assume } from '../assumptions.js';

/*
 * What Nest's decorators record about controllers and handlers, checked on Nest 10, 11 and 12. We assume the keys in
 * `constants.js`, that a parameter's key starts with its `RouteParamtypes`, and that Nest reads a route's guards,
 * interceptors and Fastify `config` only when it creates the route, which is after it has called a module's `configure`.
 */

/** A parameter of a handler that has a decorator, Nest's own or a custom one. */
export interface RouteArgument {
  readonly index: number;
  readonly data?: unknown;
  readonly pipes?: readonly unknown[];
}

export type NestSource = 'query' | 'route' | 'body';

const SOURCES: Record<string, NestSource | undefined> = {
  [RouteParamtypes.QUERY]: 'query',
  [RouteParamtypes.PARAM]: 'route',
  [RouteParamtypes.BODY]: 'body',
};

function argumentsOf(controller: Class, method: string): [type: string, RouteArgument][] {
  const all = (Reflect.getMetadata(keys.ROUTE_ARGS_METADATA, controller, method) ?? {}) as Record<
    string,
    RouteArgument
  >;
  return Object.entries(all).map(([key, argument]) => [key.split(':')[0], argument]);
}

/** A handler's decorated parameters. Those with `@Query`, `@Param` or `@Body` have a source. */
export function routeArgumentsOf(
  controller: Class,
  method: string,
): Map<RouteArgument, NestSource | undefined> {
  return new Map(argumentsOf(controller, method).map(([type, argument]) => [argument, SOURCES[type]]));
}

/** The parameters that get the entire request: those with `@Req()` or a custom decorator. */
export function requestReadersOf(controller: Class, method: string): RouteArgument[] {
  return argumentsOf(controller, method).flatMap(([type, argument]) =>
    type === String(RouteParamtypes.REQUEST) || type.includes(keys.CUSTOM_ROUTE_ARGS_METADATA)
      ? argument
      : [],
  );
}

/** The paths that a controller and its handler declare. */
export const pathsOf = (...owners: object[]): string[] => metadataList(keys.PATH_METADATA, ...owners);
export const pipesOf = (...owners: object[]): unknown[] => metadataList(keys.PIPES_METADATA, ...owners);
export const guardsOf = (owner: object): unknown[] => metadataList(keys.GUARDS_METADATA, owner);
export const interceptorsOf = (...owners: object[]): unknown[] =>
  metadataList(keys.INTERCEPTORS_METADATA, ...owners);
export const httpMethodOf = (handler: object): RequestMethod | undefined =>
  Reflect.getMetadata(keys.METHOD_METADATA, handler);
export const httpCodeOf = (handler: object): number | undefined =>
  Reflect.getMetadata(keys.HTTP_CODE_METADATA, handler);

/** Unlike `UseGuards`, this can put a guard first. Call it before Nest creates the routes. */
export function setGuards(owner: object, guards: readonly unknown[]): void {
  Reflect.defineMetadata(keys.GUARDS_METADATA, guards, owner);
}

export function setInterceptors(owner: object, interceptors: readonly unknown[]): void {
  Reflect.defineMetadata(keys.INTERCEPTORS_METADATA, interceptors, owner);
}

/** Does what `@RouteConfig` does, without loading the Fastify adapter. Call it before Nest creates the routes. */
export function addFastifyRouteConfig(handler: object, config: object): void {
  const key = '__fastify_route_config__';
  Reflect.defineMetadata(key, { ...(Reflect.getMetadata(key, handler) as object), ...config }, handler);
}

/** A context for a request that has no handler. */
export function executionContextOf(request: object): ExecutionContext {
  return new ExecutionContextHost([request, (request as { res?: unknown }).res]);
}

export const checkNestMetadata: () => void = once(() =>
  assume('@nestjs/common', 'stores the metadata of routes', () => {
    class Probe {}
    const handler = (): void => undefined;
    Query('key')(Probe.prototype, 'run', 0);
    for (const decorate of [Get('path'), UseGuards(Probe)]) {
      decorate(Probe.prototype, 'run', { value: handler });
    }
    const [[{ data }, source]] = routeArgumentsOf(Probe, 'run');
    const isRouteKnown = pathsOf(handler)[0] === 'path' && httpMethodOf(handler) === RequestMethod.GET;
    return isRouteKnown && data === 'key' && source === 'query' && guardsOf(handler)[0] === Probe;
  }),
);
