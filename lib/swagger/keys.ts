import { FilterBinder } from '../binders/collections/filter.js';
import { ListBinder } from '../binders/collections/list.js';
import { ModelPlan, type PropertyPlan } from '../binders/models/model.js';
import { UnionBinder } from '../binders/models/one-of.js';
import type { PlannedBinder } from '../engine/value-plan.js';
import { ListQueryBinder } from '../list-query/list-query.js';
import { ChoiceBinder } from '../schemas/text/choice.js';
import { isFlat, takesPrefix } from '../sources/source.js';
import { isHidden } from './api-metadata.js';
import type { Key } from './key.js';
import { listQueryKeys } from './list-query-keys.js';
import { type Described, isRequired, type Schemas, visibleBinder } from './schemas.js';

/** Where the keys of the values in a model go. */
export interface KeyScope {
  readonly source: string;
  readonly prefix: string;
  /** The model is always there, so a required property is a required key. */
  readonly required: boolean;
  /** The names that are read from the route instead of `source`. */
  readonly routeNames: readonly string[];
  readonly within: readonly PlannedBinder[];
}

/** Lists values key by key, as a query string, a form or headers spell them. */
export class Keys {
  constructor(
    private readonly schemas: Schemas,
    private readonly routeNameOf: (value: Described, among: readonly string[]) => string | undefined,
    private readonly allRouteNames: readonly string[],
  ) {}

  of(value: Described, outer: KeyScope): Key[] {
    const { plan } = value;
    if (isHidden(plan)) return [];
    const sources = plan.from?.names;
    const routeName = this.routeNameOf(
      value,
      sources?.includes('route') ? this.allRouteNames : sources ? [] : outer.routeNames,
    );
    const source = routeName
      ? 'route'
      : (sources?.find((name) => name !== 'route') ?? sources?.[0] ?? outer.source);
    const prefix = takesPrefix(source) ? outer.prefix : '';
    const [name = '', ...aliases] = routeName
      ? [routeName]
      : (plan.names?.all ?? []).map((own) => (prefix ? `${prefix}.${own}` : own));

    const binder = visibleBinder(plan);
    const required = outer.required && isRequired(value);
    if (binder.takes === 'properties') {
      const isAlways = plan.role === 'parameter' ? !plan.makeDefault && !plan.schema?.isOptional : required;
      const routeNames = plan.role === 'parameter' && !sources ? outer.routeNames : [];
      return this.inside(binder, {
        source,
        prefix: isFlat(source) ? '' : name,
        required: isAlways,
        routeNames,
        within: outer.within,
      });
    }
    const keys = this.named(value, name, { ...outer, source, required });
    const aliased = aliases.flatMap((alias) =>
      this.named(value, alias, { ...outer, source, required: false }),
    );
    return [...keys, ...aliased.map((key) => ({ ...key, aliasOf: name }))];
  }

  private named(value: Described, name: string, scope: KeyScope): Key[] {
    const { source, required } = scope;
    const binder = visibleBinder(value.plan);
    if (binder instanceof FilterBinder) {
      return [...binder.operators].map(([operator, plan]) => ({
        source,
        name: operator === 'eq' ? name : `${name}:${operator}`,
        required: false,
        schema: this.schemas.of({ plan }),
        binder: visibleBinder(plan),
      }));
    }
    const item = binder instanceof ListBinder ? visibleBinder(binder.item) : undefined;
    // OpenAPI has no style for a list of objects, so its first item stands for all.
    if (item && item.takes === 'properties') {
      return this.inside(item, { ...scope, prefix: `${name}[0]`, routeNames: [] });
    }
    return [{ source, name, required, schema: this.schemas.of(value), binder }];
  }

  private inside(binder: PlannedBinder, outer: KeyScope): Key[] {
    if (outer.within.includes(binder)) return [];
    const scope = { ...outer, within: [...outer.within, binder] };
    if (binder instanceof ModelPlan) {
      return binder.properties.flatMap((member: PropertyPlan) => this.of(member, scope));
    }
    if (binder instanceof ListQueryBinder) {
      return listQueryKeys(binder, scope.source, scope.prefix, this.schemas);
    }
    if (binder instanceof ChoiceBinder) return binder.branches.flatMap((own) => this.inside(own, scope));
    if (!(binder instanceof UnionBinder)) return [];

    const tagPrefix = binder.beside ? scope.prefix.replace(/\.?[^.]*$/, '') : scope.prefix;
    const variants = [...binder.variants.values()].flatMap((variant) =>
      this.inside(variant, { ...scope, required: false }),
    );
    return [
      ...this.of({ plan: { ...binder.tag, role: 'parameter' } }, { ...scope, prefix: tagPrefix }),
      ...variants,
    ];
  }
}
