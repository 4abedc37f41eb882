import type { ScalarBinder } from '../../binders/scalars/scalar.js';
import { cached, isRecord } from '../../core/values.js';
import type { Schema } from '../../engine/value-plan.js';
import { KeyNames } from '../../sources/keys/key-names.js';
import type { InputDocument } from '../description/input-document.js';
import {
  choicesOf,
  isRequiredIn,
  isStrict,
  nodeOf,
  nodesOf,
  propertiesOf,
  restOf,
} from '../description/input-document.js';
import { MARK } from '../description/vendors.js';
import { scalarBinderOf, scalarUnionOf } from '../text/scalar-binders.js';

/*
 * A schema's input, in a form that is quick to walk beside plain data. It knows types and keys but no constraints,
 * so a value that does not fit a shape is one that the schema is certain to refuse.
 */

type Kind = 'anything' | 'null' | 'scalar' | 'array' | 'object';

/** A declared key of an object. */
export interface Member {
  readonly shape: Shape;
  readonly names: KeyNames;
  readonly isRequired: boolean;
}

export function kindOf(value: unknown): Kind {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : isRecord(value) ? 'object' : 'scalar';
}

/** One branch of a union, or the only form that a value may have. */
export class Form {
  readonly kind: Kind;
  readonly scalar: ScalarBinder<unknown> | undefined;
  readonly choices: readonly unknown[] | undefined;
  readonly coerces: boolean;
  /** It is a date, a bigint or a coerced type, so a JSON value has to be converted for it. */
  readonly converts: boolean;
  readonly isStrict: boolean;
  readonly isPatch: boolean;
  readonly members: Map<string, Member> = new Map();
  /** The first items of a tuple. */
  leading: readonly Shape[] = [];
  /** The other items of an array, or the undeclared keys of an object that keeps them. */
  rest: Shape | undefined;
  aliases: readonly string[] = [];
  /** The members that may have something to convert. */
  convertedKeys: readonly string[] = [];

  constructor(readonly node: Schema) {
    this.scalar = scalarBinderOf(node);
    this.choices = node[MARK.type] ? undefined : choicesOf(node);
    this.coerces = this.scalar?.form.refusesNull ?? false;
    this.converts = this.coerces || (this.scalar !== undefined && node[MARK.type] !== undefined);
    this.isStrict = isStrict(node) && restOf(node).length === 0;
    this.isPatch = Boolean(node[MARK.patch]);
    const isNamed = node.type === 'null' || node.type === 'array' || node.type === 'object';
    this.kind = this.scalar ? 'scalar' : isNamed ? (node.type as Kind) : 'anything';
  }

  /** The shape of an item or a key. It is `undefined` for a key that the object neither declares nor keeps. */
  at(step: string | number): Shape | undefined {
    return (typeof step === 'number' ? this.leading[step] : this.members.get(step)?.shape) ?? this.rest;
  }

  get inside(): Shape[] {
    return [[...this.members.values()].map(({ shape }) => shape), this.leading, this.rest ?? []].flat();
  }
}

/** All the forms that one value may have. */
export class Shape {
  /** A branch takes any value, or hands it to the app's code. Nothing is converted for such a shape. */
  readonly takesAnything: boolean;
  readonly takesNull: boolean;
  readonly coerces: boolean;
  /** This value or one inside it may have to be converted, renamed or split. */
  needsWork = false;
  private knownConverter: ScalarBinder<unknown> | false | undefined;

  constructor(
    readonly forms: readonly Form[],
    /** The schema has a value of its own for bad input. */
    readonly hasFallback: boolean,
    /** It is a list with `x-separator`. */
    readonly splits: boolean,
  ) {
    this.takesAnything = forms.some(({ kind }) => kind === 'anything');
    this.takesNull = forms.some(({ kind, choices }) => kind === 'null' || choices?.includes(null));
    this.coerces = !this.takesAnything && forms.some(({ coerces }) => coerces);
  }

  /** The shape of an item or a key of a value that may have any of `forms`. */
  static at(forms: readonly Form[], step: string | number): Shape | undefined {
    if (forms.length === 1) return forms[0].at(step);
    // A branch that only keeps an undeclared key has no say against a branch that declares it.
    const declaring = forms.filter(({ members }) => members.has(step as string));
    const shapes = (declaring.length > 0 ? declaring : forms).flatMap((form) => form.at(step) ?? []);
    if (shapes.every((shape) => shape === shapes[0])) return shapes[0];
    const union = new Shape(
      [...new Set(shapes.flatMap((shape) => shape.forms))],
      shapes.some(({ hasFallback }) => hasFallback),
      shapes.some(({ splits }) => splits),
    );
    union.needsWork = !union.takesAnything && shapes.some(({ needsWork }) => needsWork);
    return union;
  }

  /** Converts a single JSON value, if any form needs that. */
  get converter(): ScalarBinder<unknown> | false {
    if (this.knownConverter !== undefined) return this.knownConverter;
    const scalars = this.formsOf('scalar');
    if (!scalars.some(({ converts }) => converts)) return (this.knownConverter = false);
    const nodes = scalars.map(({ node }) => node);
    return (this.knownConverter = nodes.length > 1 ? scalarUnionOf(nodes) : scalars[0].scalar!);
  }

  /** Whether it describes JSON itself, as `z.json()` does: a list and a record that hold the same shape again. */
  get isAnyJson(): boolean {
    const holdsItself = (form: Form): boolean => form.members.size === 0 && !!form.rest?.forms.includes(form);
    return this.formsOf('array').some(holdsItself) && this.formsOf('object').some(holdsItself);
  }

  formsOf(kind: Kind): readonly Form[] {
    const { forms } = this;
    return forms.length === 1 && forms[0].kind === kind ? forms : forms.filter((form) => form.kind === kind);
  }
}

function markWork(shapes: readonly Shape[], forms: readonly Form[]): void {
  const holders = new Map<Shape, Shape[]>();
  const candidates = shapes.filter(({ takesAnything }) => !takesAnything);
  for (const shape of candidates) {
    for (const inner of shape.forms.flatMap((form) => form.inside)) {
      cached(holders, inner, () => []).push(shape);
    }
  }
  const hasWork = ({ converts, isPatch, aliases }: Form): boolean =>
    converts || isPatch || aliases.length > 0;
  const working = new Set(candidates.filter((shape) => shape.splits || shape.forms.some(hasWork)));
  for (const shape of working) {
    shape.needsWork = true;
    for (const holder of holders.get(shape) ?? []) working.add(holder);
  }
  for (const form of forms) {
    form.convertedKeys = [...form.members].filter(([, { shape }]) => shape.needsWork).map(([name]) => name);
  }
}

/** Returns a function that gives the shape of a node of `document`. */
export function shapesOf(document: InputDocument): (node: Schema) => Shape {
  const shapes = new Map<Schema, Shape>();
  const forms = new Map<Schema, Form>();

  const shapeOf = (node: Schema): Shape =>
    cached(shapes, node, () => {
      const own = document.alternativesOf(node).map((form) => cached(forms, form, () => new Form(form)));
      const splits = own.some(({ kind }) => kind === 'array') && document.separatorOf(node) !== undefined;
      return new Shape(own, Boolean(document.keyword(node, MARK.fallsBack)), splits);
    });

  function fill(form: Form): void {
    const { node, kind, members } = form;
    if (kind === 'array') {
      form.leading = nodesOf(node.prefixItems).map(shapeOf);
      form.rest = shapeOf(nodeOf(node.items));
    }
    if (kind !== 'object') return;
    for (const [name, member] of propertiesOf(node)) {
      const shape = shapeOf(member);
      const aliases = document.aliasesOf(member);
      // In JSON, a declared key with a dot in it is just that key. An alias may still be a path.
      const names = new KeyNames([...new Set([name, ...aliases])], false, aliases);
      members.set(name, {
        shape,
        names,
        isRequired: isRequiredIn(node, name, member) && !shape.takesAnything,
      });
      form.aliases = [...form.aliases, ...aliases, ...names.paths.map(([first]) => first.name)];
    }
    for (const { names } of members.values()) {
      for (const other of members.values()) if (other.names !== names) names.keepApartFrom(other.names);
    }
    const rest = restOf(node);
    if (rest.length > 0) form.rest = shapeOf(document.combine('anyOf', rest));
    else if (members.size === 0 && !form.isStrict) form.rest = shapeOf(nodeOf(true));
  }

  let filled = 0;
  return (node) => {
    if (shapes.has(node)) return shapes.get(node)!;
    const shape = shapeOf(node);
    // A Map's iterator also visits what is added along the way.
    let position = 0;
    for (const form of forms.values()) if (position++ >= filled) fill(form);
    filled = position;
    markWork([...shapes.values()], [...forms.values()]);
    return shape;
  };
}
