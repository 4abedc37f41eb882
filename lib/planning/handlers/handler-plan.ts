import { DeclarationError, describeMember } from '../../core/declaration-error.js';
import type { Class } from '../../core/values.js';
import { requirementOf } from '../../decorators/declaration.js';
import {
  BODY_SCHEMA,
  CONSUMES,
  handlerMetadata,
  REJECT_UNKNOWN_KEYS,
} from '../../decorators/handler-metadata.js';
import { DeclaredParameter } from '../../decorators/parameter-declarations.js';
import { declaredProperties } from '../../decorators/property-declarations.js';
import type { RequiredOptions } from '../../engine/binder.js';
import { type NestSource, requestReadersOf, routeArgumentsOf } from '../../internals/nest/metadata.js';
import { formatFor } from '../../sources/bodies/body-format.js';
import { checkDeclaredType } from '../declarations/declared-type.js';
import { mistake } from '../declarations/declared-value.js';
import { mergeDeclarations } from '../declarations/merge-declarations.js';
import type { StartupReport } from '../startup-report.js';
import type { Planner } from '../values/planner.js';
import type { Parameter, RequestPlan } from './request-plan.js';
import { declaredParameter, planParameter, planRequest } from './request-plan.js';
import { planUploads } from './upload-plan.js';

/** A parameter with Nest's own `@Query`, `@Param` or `@Body`. */
export interface NestParameter {
  readonly index: number;
  readonly source: NestSource;
  readonly name: string | undefined;
  /** Set if `RequiredParam` is its first pipe. We then check it together with the bound parameters. */
  readonly required: RequiredOptions | undefined;
  readonly type: unknown;
}

export interface HandlerPlan extends RequestPlan {
  readonly controller: Class;
  readonly method: string;
  readonly nestParameters: readonly NestParameter[];
  /** The parameters that have `@BindModelState()`. */
  readonly stateIndices: readonly number[];
}

function nestParametersOf(controller: Class, method: string, types: readonly unknown[]): NestParameter[] {
  return [...routeArgumentsOf(controller, method)].flatMap(([{ index, data, pipes }, source]) => {
    const name = typeof data === 'string' && data ? data : undefined;
    return source ? { index, source, name, required: requirementOf(pipes?.[0]), type: types[index] } : [];
  });
}

function declaredParametersOf(controller: Class, method: string): DeclaredParameter[] {
  return [...routeArgumentsOf(controller, method).keys()]
    .flatMap(({ data }) => (data instanceof DeclaredParameter ? data : []))
    .sort((a, b) => a.index - b.index);
}

function checkNotMixed(declared: DeclaredParameter, where: string): void {
  const { owner, method, index } = declared;
  // Before Nest 12, an overriding method keeps its parent's parameter decorators too.
  const inherited = routeArgumentsOf(Object.getPrototypeOf(owner) as Class, method);
  const own = [...routeArgumentsOf(owner, method).keys()].filter((argument) => !inherited.has(argument));
  if (own.some((argument) => argument.index === index && argument.data !== declared)) {
    mistake(
      { where },
      "it also has one of Nest's parameter decorators. Replace @Query(), @Body() or @Param() with @FromQuery(), @FromBody() or @FromRoute()",
    );
  }
}

function checkNestModel(report: StartupReport, { type, source }: NestParameter, where: string): void {
  if (source === 'route' || typeof type !== 'function' || declaredProperties(type as Class).size === 0) {
    return;
  }
  const [nests, own] = source === 'body' ? ['@Body()', '@FromBody()'] : ['@Query()', '@FromQuery()'];
  report.warn(
    { where },
    `${type.name} has binding decorators, such as @BindNever or @BindAlias, which do nothing under ${nests}. Use ${own}`,
  );
}

export function hasBoundParameters(controller: Class, method: string): boolean {
  return declaredParametersOf(controller, method).length > 0;
}

/** Returns `undefined` for a method that does not use this library. */
export function planHandler(planner: Planner, controller: Class, method: string): HandlerPlan | undefined {
  const types =
    (Reflect.getMetadata('design:paramtypes', controller.prototype as object, method) as
      unknown[] | undefined) ?? [];
  const declared = declaredParametersOf(controller, method);
  const nestParameters = nestParametersOf(controller, method, types);
  for (const parameter of nestParameters) {
    checkNestModel(planner.report, parameter, describeMember(controller, method, parameter.index));
  }
  const isStrict = handlerMetadata(REJECT_UNKNOWN_KEYS, controller, method).length > 0;
  if (declared.length === 0 && !isStrict && !nestParameters.some(({ required }) => required)) {
    return undefined;
  }

  const { settings, report } = planner;
  const bound: Parameter[] = [];
  const stateIndices: number[] = [];
  const plan = (parameter: DeclaredParameter): void => {
    const { index, declarations } = parameter;
    const where = describeMember(controller, method, index);
    const options = mergeDeclarations(declarations, where);
    if (routeArgumentsOf(controller, method).size > declared.length) checkNotMixed(parameter, where);
    if (options.modelState && declarations.length > 1) {
      mistake({ where }, '@BindModelState() takes no other decorator. Remove the others');
    }
    if (options.modelState) return void stateIndices.push(index);
    if (isStrict && settings.unknownKeys === 'keep') options.unknownKeys ??= 'reject';
    const target = { type: parameter.type ?? types[index], owner: controller, property: method, index };
    const value = declaredParameter(options, target, where);
    const planned = planParameter(planner, value);
    if (options.binder) checkDeclaredType(report, value, planned.plan, target.type);
    bound.push(planned);
  };
  for (const parameter of declared) report.attempt(() => plan(parameter));

  const schema = handlerMetadata(BODY_SCHEMA, controller, method).at(-1);
  if (schema && !formatFor(settings.bodyFormats, 'application/xml')?.prepare) {
    const problem = "it has @XmlSchema, but nothing reads XML. Add xmlBody() to the module's bodyFormats";
    report.keep(new DeclarationError(describeMember(controller, method), problem));
  }
  const rejectsUnknownKeys = isStrict || (settings.unknownKeys === 'reject' && declared.length > 0);
  const takesBodyAsValue = nestParameters.some(({ source, name }) => source === 'body' && name === undefined);
  const consumes = handlerMetadata<string[]>(CONSUMES, controller, method).at(-1);
  const request = planRequest(planner, bound, {
    rejectsUnknownKeys,
    schema,
    takesBodyAsValue,
    mayReadOtherKeys: requestReadersOf(controller, method).some(
      ({ data }) => !(data instanceof DeclaredParameter),
    ),
    // With no bound parameter, the plan runs in a guard.
    isBeforeUploads: bound.length === 0,
    consumes,
  });
  const uploads =
    bound.length === 0
      ? undefined
      : planUploads(request.parameters, request.sources.has('body') ? consumes : undefined, settings);
  // A spread would give each plan a hidden class of its own, and slow down every read of one.
  return Object.assign(request, { controller, method, nestParameters, stateIndices, uploads });
}
