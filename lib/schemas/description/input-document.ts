import type { StandardSchemaV1 } from '@standard-schema/spec';
import { cached, isObject, toArray } from '../../core/values.js';
import type { Schema } from '../../engine/value-plan.js';
import { MARK, showsOtherType, vendorOf } from './vendors.js';

const ANYTHING: Schema = {};
/** An intersection of unions has a form for each combination of their branches, unless that makes more than this. */
const MAX_COMBINATIONS = 256;
const documents = new WeakMap<StandardSchemaV1, Schema>();

/** A schema may also be `true` or `false`. */
export function nodeOf(value: unknown): Schema {
  return isObject(value) && !Array.isArray(value) ? value : ANYTHING;
}

export function nodesOf(value: unknown): Schema[] {
  return Array.isArray(value) ? value.map(nodeOf) : [];
}

export function propertiesOf({ properties }: Schema): [name: string, node: Schema][] {
  return Object.entries(nodeOf(properties)).map(([name, node]) => [name, nodeOf(node)]);
}

export function requiredBy({ required }: Schema): string[] {
  return Array.isArray(required) ? (required as string[]) : [];
}

/** Whether an object refuses a value that lacks this member. */
export function isRequiredIn(object: Schema, name: string, member: Schema): boolean {
  return requiredBy(object).includes(name) && !member[MARK.optional] && !member[MARK.fallsBack];
}

export function isStrict({ additionalProperties }: Schema): boolean {
  return additionalProperties === false;
}

/** Whether an object is strict, or is made from several objects of which one is. */
export function mayRefuseKeys(object: Schema): boolean {
  return isStrict(object) || Boolean(object[MARK.mayRefuseKeys]);
}

/** The values that a node lists, if it does. */
export function choicesOf(node: Schema): unknown[] | undefined {
  return 'const' in node ? [node.const] : (node.enum as unknown[] | undefined);
}

/** The schemas for the keys that an object does not declare. It is empty if the object does not keep such keys. */
export function restOf({ additionalProperties, patternProperties }: Schema): Schema[] {
  const patterned = Object.values(nodeOf(patternProperties)).map(nodeOf);
  return additionalProperties ? [...patterned, nodeOf(additionalProperties)] : patterned;
}

/** The JSON Schema of what a Standard Schema takes, with its references, unions and intersections worked out. */
export class InputDocument {
  private readonly alternatives = new Map<Schema, Schema[]>();
  private readonly ids = new Map<Schema, number>();
  private readonly combinations = new Map<string, Schema>();
  private readonly combined = new Map<Schema, Schema[]>();

  /** `nameSuffix` is added to the names of its definitions in OpenAPI. */
  constructor(
    readonly root: Schema,
    readonly nameSuffix: string = '',
  ) {}

  /** Throws if the schema cannot describe itself. */
  static of(schema: StandardSchemaV1, nameSuffix: string): InputDocument {
    if (!('jsonSchema' in schema['~standard'])) throw new Error('it has no Standard JSON Schema');
    return new InputDocument(
      cached(documents, schema, () => vendorOf(schema).describe(schema)),
      nameSuffix,
    );
  }

  /** What `$ref` points to. */
  target({ $ref }: Schema): Schema | undefined {
    if (typeof $ref !== 'string') return undefined;
    const steps = $ref.split('/').slice(1);
    return steps.reduce(
      (node, step) => nodeOf(node[step.replaceAll('~1', '/').replaceAll('~0', '~')]),
      this.root,
    );
  }

  /** A keyword of a node, or of what it wraps. */
  keyword(start: Schema, name: string): unknown {
    const nodes = new Set([start]);
    for (const node of nodes) {
      if (node[name] !== undefined) return node[name];
      const branches = nodesOf(node.anyOf).filter(({ type }) => type !== 'null');
      for (const inner of [
        this.target(node) ?? [],
        branches.length === 1 ? branches : [],
        nodesOf(node.allOf),
      ].flat()) {
        nodes.add(inner);
      }
    }
    return undefined;
  }

  aliasesOf(node: Schema): string[] {
    return toArray(this.keyword(node, 'x-aliases') ?? []).map(String);
  }

  separatorOf(node: Schema): string | undefined {
    const list = this.alternativesOf(node).find(({ type }) => type === 'array');
    const separator = this.keyword(node, 'x-separator') ?? list?.['x-separator'];
    return separator ? String(separator) : undefined;
  }

  /** The forms that a value may have. Each has at most one `type`, and no `$ref`, `anyOf`, `oneOf` or `allOf`. */
  alternativesOf(node: Schema): Schema[] {
    if (!this.alternatives.has(node)) {
      // A union that is its own branch adds nothing to itself.
      this.alternatives.set(node, []);
      this.alternatives.set(node, [...new Set(this.expand(node))]);
    }
    return this.alternatives.get(node)!;
  }

  /** The same nodes always give the same combination, so that planning a recursive one comes to an end. */
  combine(kind: 'anyOf' | 'allOf', nodes: readonly Schema[]): Schema {
    const parts = [
      ...new Set(nodes.flatMap<Schema>((node) => (node[kind] ? this.combined.get(node) : undefined) ?? node)),
    ];
    if (parts.length === 1) return parts[0];
    const ids = parts.map((node) => cached(this.ids, node, () => this.ids.size));
    const combination = cached(this.combinations, `${kind} ${ids.sort().join()}`, () => ({ [kind]: parts }));
    this.combined.set(combination, parts);
    return combination;
  }

  isCombination(node: Schema): boolean {
    return this.combined.has(node);
  }

  /** One object with the properties of all. */
  mergeObjects(kind: 'anyOf' | 'allOf', objects: readonly Schema[]): Schema {
    const byName = new Map<string, Schema[]>();
    for (const [name, node] of objects.flatMap(propertiesOf)) cached(byName, name, () => []).push(node);
    const rest = objects.flatMap(restOf);
    const isRequired = (name: string): boolean =>
      objects[kind === 'allOf' ? 'some' : 'every']((object) => requiredBy(object).includes(name));
    return {
      type: 'object',
      properties: Object.fromEntries([...byName].map(([name, nodes]) => [name, this.combine(kind, nodes)])),
      required: [...byName.keys()].filter(isRequired),
      additionalProperties:
        rest.length > 0 ? this.combine('anyOf', rest) : objects.every(isStrict) ? false : undefined,
      [MARK.mayRefuseKeys]: objects.some(mayRefuseKeys),
    };
  }

  private expand(node: Schema): Schema[] {
    if (node[MARK.asSent]) return [ANYTHING];
    if (node[MARK.nothing]) return [];
    if (node[MARK.type]) return [node];
    if (showsOtherType(node, node[MARK.realType])) {
      const { enum: _enum, const: _const, format: _format, ...rest } = node;
      return this.expand({ ...rest, type: node[MARK.realType] });
    }
    const { $ref, anyOf, oneOf, allOf, ...own } = node;
    const target = this.target(node);
    const branches = nodesOf(anyOf ?? oneOf);
    const types = Array.isArray(own.type) ? own.type.map((type: unknown) => ({ ...own, type })) : undefined;
    if (!target && !allOf && branches.length === 0) return types ?? [node];

    const demands = [
      ...[target ?? [], nodesOf(allOf)].flat().map((inner) => this.alternativesOf(inner)),
      ...(branches.length > 0 ? [branches.flatMap((branch) => this.alternativesOf(branch))] : []),
      ...(own.properties || (allOf && typeof own.type === 'string') ? [[own]] : []),
    ];
    return demands.reduce((left, right) => {
      const fewer = left.length * right.length > MAX_COMBINATIONS ? this.withObjectsMerged(left) : left;
      return fewer.flatMap((a) => right.flatMap((b) => this.intersect(a, b)));
    });
  }

  private withObjectsMerged(forms: readonly Schema[]): Schema[] {
    const objects = forms.filter(({ type }) => type === 'object');
    const others = forms.filter(({ type }) => type !== 'object');
    return objects.length > 0 ? [this.mergeObjects('anyOf', objects), ...others] : others;
  }

  private intersect(a: Schema, b: Schema): Schema[] {
    if (a.type === 'object' && b.type === 'object') return [this.mergeObjects('allOf', [a, b])];
    if ([a, b].some(({ type }) => type === 'object') && [a, b].some(({ type }) => type === undefined)) {
      // The side with no type may need any key.
      return [{ ...a, ...b, additionalProperties: true }];
    }
    if (a.type === 'array' && b.type === 'array') {
      return [{ ...a, ...b, items: this.combine('allOf', [nodeOf(a.items), nodeOf(b.items)]) }];
    }
    const types = [a.type, b.type].map((type) => (type === 'integer' ? 'number' : type));
    return types.includes(undefined) || types[0] === types[1] ? [{ ...a, ...b }] : [];
  }
}
