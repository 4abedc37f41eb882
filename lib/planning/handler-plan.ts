import { ROUTE_ARGS_METADATA } from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';
import { DeclarationError, describeMember } from '../declaration-error.js';
import { requirementOf } from '../decorators/declaration.js';
import {
  BODY_SCHEMA,
  CONSUMES,
  handlerMetadata,
  REJECT_UNKNOWN_KEYS,
} from '../decorators/handler-metadata.js';
import { DeclaredParameter } from '../decorators/parameter-declarations.js';
import { declaredProperties } from '../decorators/property-declarations.js';
import type { RequiredOptions } from '../engine/binder.js';
import { formatFor } from '../sources/bodies/body-format.js';
import type { Class } from '../values.js';
import { checkDeclaredType } from './declared-type.js';
import { mistake } from './declared-value.js';
import type { Findings } from './findings.js';
import { stack } from './merge-declarations.js';
import type { Planner } from './planner.js';
import {
  declaredParameter,
  planParameter,
  planRequest,
  type Parameter,
  type RequestPlan,
} from './request-plan.js';

/** A parameter with Nest's own `@Query`, `@Param` or `@Body`. */
export interface StockParameter {
  readonly index: number;
  readonly source: 'query' | 'route' | 'body';
  readonly name: string | undefined;
  /** Set if `RequiredParam` is its first pipe, so that it can be judged ahead of its turn. */
  readonly required: RequiredOptions | undefined;
  readonly type: unknown;
}

export interface HandlerPlan extends RequestPlan {
  readonly controller: Class;
  readonly method: string;
  readonly stock: readonly StockParameter[];
  /** The parameters that have `@BindModelState()`. */
  readonly stateIndices: readonly number[];
}

type RouteArguments = Record<string, { index: number; data?: unknown; pipes?: unknown[] }>;

const STOCK_SOURCES: Record<string, StockParameter['source'] | undefined> = {
  [RouteParamtypes.QUERY]: 'query',
  [RouteParamtypes.PARAM]: 'route',
  [RouteParamtypes.BODY]: 'body',
};

function routeArguments(controller: unknown, method: string): RouteArguments {
  return (
    (Reflect.getMetadata(ROUTE_ARGS_METADATA, controller as object, method) as RouteArguments | undefined) ??
    {}
  );
}

function stockParameters(args: RouteArguments, types: readonly unknown[]): StockParameter[] {
  return Object.entries(args).flatMap(([key, { index, data, pipes }]) => {
    const source = STOCK_SOURCES[key.split(':')[0]];
    const name = typeof data === 'string' && data ? data : undefined;
    return source ? { index, source, name, required: requirementOf(pipes?.[0]), type: types[index] } : [];
  });
}

function checkNotMixed(declared: DeclaredParameter, where: string): void {
  const { owner, method, index } = declared;
  // Before Nest 12, an overriding method keeps its parent's parameter decorators too.
  const inherited = Object.values(routeArguments(Object.getPrototypeOf(owner), method));
  const own = Object.values(routeArguments(owner, method)).filter(
    (argument) => !inherited.includes(argument),
  );
  if (own.some((argument) => argument.index === index && argument.data !== declared)) {
    mistake(
      { where },
      "it also has one of Nest's parameter decorators. Replace @Query(), @Body() or @Param() with @FromQuery(), @FromBody() or @FromRoute()",
    );
  }
}

function checkStockModel(findings: Findings, { type, source }: StockParameter, where: string): void {
  if (source === 'route' || typeof type !== 'function' || declaredProperties(type as Class).size === 0) {
    return;
  }
  const [stock, own] = source === 'body' ? ['@Body()', '@FromBody()'] : ['@Query()', '@FromQuery()'];
  findings.warn(
    { where },
    `${type.name} has binding decorators, such as @BindNever or @BindAlias, which do nothing under ${stock}. Use ${own}`,
  );
}

export function hasBoundParameters(controller: Class, method: string): boolean {
  return Object.values(routeArguments(controller, method)).some(
    ({ data }) => data instanceof DeclaredParameter,
  );
}

/** `undefined` for a method that does not use this library. */
export function planHandler(planner: Planner, controller: Class, method: string): HandlerPlan | undefined {
  const args = routeArguments(controller, method);
  const types =
    (Reflect.getMetadata('design:paramtypes', controller.prototype as object, method) as
      unknown[] | undefined) ?? [];
  const declared = Object.values(args)
    .flatMap(({ data }) => (data instanceof DeclaredParameter ? data : []))
    .sort((a, b) => a.index - b.index);
  const stock = stockParameters(args, types);
  for (const parameter of stock) {
    checkStockModel(planner.findings, parameter, describeMember(controller, method, parameter.index));
  }
  const isStrict = handlerMetadata(REJECT_UNKNOWN_KEYS, controller, method).length > 0;
  if (declared.length === 0 && !isStrict && !stock.some(({ required }) => required)) return undefined;

  const { settings, findings } = planner;
  const bound: Parameter[] = [];
  const stateIndices: number[] = [];
  const plan = (parameter: DeclaredParameter): void => {
    const { index, declarations } = parameter;
    const where = describeMember(controller, method, index);
    const options = stack(declarations, where);
    if (Object.keys(args).length > declared.length) checkNotMixed(parameter, where);
    if (options.modelState && declarations.length > 1) {
      mistake({ where }, '@BindModelState() takes no other decorator. Remove the others');
    }
    if (options.modelState) return void stateIndices.push(index);
    if (isStrict && settings.unknownKeys === 'keep') options.unknownKeys ??= 'reject';
    const target = { type: parameter.type ?? types[index], owner: controller, property: method, index };
    const value = declaredParameter(options, target, where);
    const planned = planParameter(planner, value);
    if (options.binder) checkDeclaredType(findings, value, planned.plan, target.type);
    bound.push(planned);
  };
  for (const parameter of declared) findings.attempt(() => plan(parameter));

  const schema = handlerMetadata(BODY_SCHEMA, controller, method).at(-1);
  if (schema && !formatFor(settings.bodyFormats, 'application/xml')?.prepare) {
    const problem = "it has @XmlSchema, but nothing reads XML. Add xmlBody() to the module's bodyFormats";
    findings.keep(new DeclarationError(describeMember(controller, method), problem));
  }
  const rejectsUnknownKeys = isStrict || (settings.unknownKeys === 'reject' && declared.length > 0);
  const wholeBody = stock.some(({ source, name }) => source === 'body' && name === undefined);
  const request = planRequest(planner, bound, {
    rejectsUnknownKeys,
    schema,
    wholeBody,
    early: bound.length === 0,
    consumes: handlerMetadata<string[]>(CONSUMES, controller, method).at(-1),
  });
  // A spread would give each plan a hidden class of its own, and slow down every read of one.
  return Object.assign(request, { controller, method, stock, stateIndices });
}
