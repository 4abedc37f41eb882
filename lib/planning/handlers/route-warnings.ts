import { RequestMethod } from '@nestjs/common';
import { ModelPlan } from '../../binders/models/model.js';
import { describeMember } from '../../core/declaration-error.js';
import { addNew, cached } from '../../core/values.js';
import { handlerOf } from '../../decorators/handler-metadata.js';
import { takesProperties, type ValuePlan } from '../../engine/value-plan.js';
import { isMappedType } from '../../internals/mapped-types.js';
import { httpMethodOf, pathsOf } from '../../internals/nest/metadata.js';
import { defaultsOfPartial } from '../../internals/zod/patch.js';
import type { Settings } from '../settings/settings.js';
import type { StartupReport } from '../startup-report.js';
import type { HandlerPlan } from './handler-plan.js';

export function parameterNamesIn(paths: readonly string[]): string[] {
  return paths.flatMap((path) => [...path.matchAll(/[:*]"?([\p{ID_Continue}$]+)/gu)].map(([, name]) => name));
}

/** The names that the adapters give to a wildcard or a group that has no name. */
const UNNAMED = ['*', 'path', '0', '1', '2'];

function whereOf({ target: { owner, property, index } }: ValuePlan): string {
  return describeMember(owner!, property!, index);
}

/** The values that are read from the route and nowhere else. */
function routeValuesIn(
  plans: readonly ValuePlan[],
  isInRoute: boolean,
  seen = new Set<ValuePlan>(),
): ValuePlan[] {
  return plans.flatMap((plan) => {
    if (!addNew(seen, plan)) return [];
    const readsRoute = plan.from ? plan.from.names.join() === 'route' : isInRoute;
    if (takesProperties(plan)) return routeValuesIn(plan.binder.parts, readsRoute, seen);
    return readsRoute && plan.names && plan.target.owner ? plan : [];
  });
}

/** Warns about declarations that do not fit their handler's route. */
export class RouteWarnings {
  /** A model may serve several routes, so we only warn about a property if none of them has its name. */
  private readonly routeValues = new Map<string, { name: string; isFound: boolean }>();

  constructor(
    private readonly report: StartupReport,
    private readonly settings: Settings,
  ) {}

  /** `outerPaths` are the global prefix and the module's path. */
  check({ controller, method, parameters }: HandlerPlan, outerPaths: readonly string[]): void {
    const handler = handlerOf(controller, method);
    const verb = httpMethodOf(handler);
    if (verb === undefined) return;
    this.checkRouteValues(parameters, [...outerPaths, ...pathsOf(controller, handler)]);
    for (const plan of parameters) {
      const sources = (plan.from ?? this.settings.defaultSources).names;
      if (sources.join() === 'body' && (verb === RequestMethod.GET || verb === RequestMethod.HEAD)) {
        this.report.warn(
          { where: whereOf(plan) },
          `the body of a ${RequestMethod[verb]} request is never read. Use @FromQuery(), or another method`,
        );
      }
      if (verb === RequestMethod.PATCH && sources.includes('body')) this.checkPatch(plan);
    }
  }

  /** Call this once every handler has been checked. */
  finish(): void {
    for (const [where, { name, isFound }] of this.routeValues) {
      if (!isFound) {
        this.report.warn(
          { where },
          `its route has no parameter "${name}", so it is never bound. Use the same name as the route's path`,
        );
      }
    }
  }

  private checkRouteValues(parameters: readonly ValuePlan[], paths: readonly string[]): void {
    const names = [...parameterNamesIn(paths), ...(paths.some((path) => /[*(]/.test(path)) ? UNNAMED : [])];
    for (const plan of routeValuesIn(parameters, false)) {
      const value = cached(this.routeValues, whereOf(plan), () => ({
        name: plan.names!.name,
        isFound: false,
      }));
      value.isFound ||= names.some((name) => plan.names!.matches(name, this.settings.sources.route.matching));
    }
  }

  private checkPatch(plan: ValuePlan): void {
    const { binder, schema } = plan;
    const defaults = schema ? defaultsOfPartial(schema.source) : [];
    if (defaults.length > 0) {
      this.report.warn(
        { where: whereOf(plan) },
        `its schema is partial but still fills in its defaults (${defaults.join(', ')}), which would overwrite stored values. Bind the full schema with patchOf()`,
      );
    }
    if (!(binder instanceof ModelPlan) || !isMappedType(binder.type)) return;
    const preset = binder.properties.filter(
      ({ initial, describe }) => initial !== undefined && !describe().required,
    );
    if (preset.length === 0) return;
    const names = preset.map(({ property }) => property).join(', ');
    this.report.warn(
      { where: whereOf(plan) },
      `${binder.type.name} has initial values (${names}), which would overwrite stored ones whenever a client leaves them out. Use patchOf() with the original class instead`,
    );
  }
}
