import { isModelLike, type Member, type Schema, type Shape } from '../binders/slot.js';
import { isFlat, takesPrefix } from '../sources/source.js';
import { isRequired, visibleShape, type Described, type Schemas } from './schemas.js';

/** One key that a client may send. */
export interface Key {
  readonly source: string;
  readonly name: string;
  readonly required: boolean;
  readonly schema: Schema;
  readonly shape: Shape;
  /** The key that this one is an alias of. */
  readonly aliasOf?: string;
}

/** Where the keys of the values in a model go. */
export interface KeyScope {
  readonly source: string;
  readonly prefix: string;
  /** The model is always there, so a required property is a required key. */
  readonly required: boolean;
  /** Names that the route supplies in place of `source`. */
  readonly routeNames: readonly string[];
  readonly within: readonly Shape[];
}

/** Lists values key by key, as a query string, a form or headers spell them. */
export class Keys {
  constructor(
    private readonly schemas: Schemas,
    private readonly routeNameOf: (value: Described, among: readonly string[]) => string | undefined,
    private readonly allRouteNames: readonly string[],
  ) {}

  of(value: Described, outer: KeyScope): Key[] {
    const { slot } = value;
    const sources = slot.from?.names;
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
      : (slot.names?.all ?? []).map((own) => (prefix ? `${prefix}.${own}` : own));

    const shape = visibleShape(slot);
    const required = outer.required && isRequired(value);
    if (isModelLike(shape)) {
      const isAlways = slot.role === 'parameter' ? !slot.makeDefault : required;
      const routeNames = slot.role === 'parameter' && !sources ? outer.routeNames : [];
      return this.inside(shape, {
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
    const shape = visibleShape(value.slot);
    if (shape.kind === 'filter') {
      return [...shape.operators].map(([operator, slot]) => ({
        source,
        name: operator === 'eq' ? name : `${name}:${operator}`,
        required: false,
        schema: this.schemas.of({ slot }),
        shape: visibleShape(slot),
      }));
    }
    const item = shape.kind === 'list' ? visibleShape(shape.item) : undefined;
    // OpenAPI has no style for a list of objects, so its first item stands for all.
    if (item && isModelLike(item)) {
      return this.inside(item, { ...scope, prefix: `${name}[0]`, routeNames: [] });
    }
    return [{ source, name, required, schema: this.schemas.of(value), shape }];
  }

  private inside(shape: Shape, outer: KeyScope): Key[] {
    if (outer.within.includes(shape)) return [];
    const scope = { ...outer, within: [...outer.within, shape] };
    if (shape.kind === 'model') return shape.members.flatMap((member: Member) => this.of(member, scope));
    if (shape.kind !== 'union') return [];

    const tagPrefix = shape.beside ? scope.prefix.replace(/\.?[^.]*$/, '') : scope.prefix;
    const variants = [...shape.variants.values()].flatMap((variant) =>
      this.inside(variant, { ...scope, required: false }),
    );
    return [
      ...this.of({ slot: { ...shape.tag, role: 'parameter' } }, { ...scope, prefix: tagPrefix }),
      ...variants,
    ];
  }
}
