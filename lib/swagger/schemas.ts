import type { Member, ModelShape, Schema, Shape, Slot } from '../binders/slot.js';
import { isObject, isPlainObject } from '../values.js';
import { apiProperty } from './api-metadata.js';
import type { Components } from './components.js';

/** A parameter or a property, with what its rules and initial value add to its slot. */
export interface Described {
  readonly slot: Slot;
  readonly initial?: unknown;
  describe?: Member['describe'];
}

type Union = Extract<Shape, { kind: 'union' }>;

export function visibleShape({ binder: { shape } }: Slot): Shape {
  return shape.kind === 'transformed' ? visibleShape(shape.inner) : shape;
}

function withoutUndefined(schema: Schema): Schema {
  return Object.fromEntries(Object.entries(schema).filter(([, value]) => value !== undefined));
}

/** OpenAPI 3.0 ignores whatever stands beside a `$ref`. */
function extended(base: Schema, additions: Schema): Schema {
  const more = withoutUndefined(additions);
  if (Object.keys(more).length === 0) return base;
  return base.$ref ? { allOf: [base], ...more } : { ...base, ...more };
}

/** A default as a client would write it. One that depends on the moment, such as a date, is not documented. */
function documented(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return value.every((item) => !isObject(item)) ? value.map(documented) : undefined;
  return isObject(value) || value === null ? undefined : value;
}

export function isRequired({ slot, initial, describe }: Described): boolean {
  const own =
    slot.role === 'member' ? apiProperty(slot.target.owner, slot.target.property!).required : undefined;
  if (own !== undefined || slot.makeDefault) return own ?? false;
  return (
    slot.required !== undefined ||
    (slot.role === 'member' && initial === undefined && (describe?.().required ?? false))
  );
}

function isInBody({ from }: Slot): boolean {
  return from?.names.includes('body') ?? true;
}

/** Describes what slots accept, in OpenAPI 3.0. */
export class Schemas {
  constructor(private readonly components: Components) {}

  of(value: Described): Schema {
    const { slot, initial } = value;
    const { schema = {}, itemSchema = {} } = value.describe?.() ?? {};
    const base = this.ofShape(visibleShape(slot));
    const withItems = isPlainObject(base.items)
      ? { ...base, items: extended(base.items, itemSchema) }
      : extended(base, itemSchema);
    const own = slot.role === 'member' ? apiProperty(slot.target.owner, slot.target.property!).schema : {};
    return extended(withItems, { ...schema, default: documented(slot.defaultValue ?? initial), ...own });
  }

  /** An object with a property for each of `values`, and for each of their aliases. */
  object(values: readonly Described[]): Schema {
    const properties: Record<string, Schema> = {};
    for (const value of values) {
      const [name, ...aliases] = value.slot.names!.all;
      properties[name] = this.of(value);
      // As a property of its own, an alias would be sent along with its name in every generated example.
      const note = aliases.length > 0 ? `Also accepted as ${aliases.join(', ')}.` : '';
      if (note) {
        properties[name] = extended(properties[name], {
          description: `${properties[name].description ?? ''} ${note}`.trim(),
        });
      }
    }
    const required = values.filter(isRequired).map(({ slot }) => slot.names!.name);
    return { type: 'object', properties, ...(required.length > 0 && { required }) };
  }

  /** A model as a body holds it, less the properties that the route supplies. */
  model(shape: ModelShape, omitted: readonly Member[] = []): Schema {
    const members = shape.members.filter((member) => isInBody(member.slot) && !omitted.includes(member));
    const variant = omitted.map(({ property }) => property).join();
    return this.components.reference(shape, variant, `${shape.type.name}Input`, () => this.object(members));
  }

  ofShape(shape: Shape): Schema {
    switch (shape.kind) {
      case 'scalar':
      case 'file':
        return withoutUndefined(shape.schema);
      case 'any':
        return {};
      case 'custom':
        return { ...(shape.schema() ?? { type: 'string' }) };
      case 'list':
        return { type: 'array', items: this.ofShape(visibleShape(shape.item)) };
      case 'dictionary':
        return { type: 'object', additionalProperties: this.ofShape(visibleShape(shape.value)) };
      case 'filter': {
        const operators = [...shape.operators].map(([name, slot]) => [
          name,
          this.ofShape(visibleShape(slot)),
        ]);
        return { type: 'object', properties: Object.fromEntries(operators), additionalProperties: false };
      }
      case 'json':
      case 'transformed':
        return this.ofShape(visibleShape(shape.inner));
      case 'union':
        return this.union(shape);
      case 'model':
        return this.model(shape);
    }
  }

  private union({ variants, tag, beside }: Union): Schema {
    if (beside) return { anyOf: [...variants.values()].map((variant) => this.model(variant)) };
    const { name } = tag.names!;
    const tagged = (value: string): Schema => ({
      type: 'object',
      required: [name],
      properties: { [name]: { type: 'string', enum: [value] } },
    });
    return {
      oneOf: [...variants].map(([value, variant]) => ({ allOf: [this.model(variant), tagged(value)] })),
    };
  }
}
