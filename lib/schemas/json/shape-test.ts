import type { Limits } from '../../core/limits.js';
import { cached, isObject, type Properties } from '../../core/values.js';
import { MARK } from '../description/vendors.js';
import { type Form, kindOf, type Shape } from './shapes.js';

/** Tells which forms the values of one request may have. `false` means that the schema is certain to refuse. */
export class ShapeTest {
  /** Without these, a recursive union would take time that is exponential in the depth of the value. */
  private readonly answers = new Map<Form, Map<object, boolean>>();

  constructor(
    private readonly limits: Limits,
    private readonly hasLooseKeys: boolean = false,
  ) {}

  /** The forms that a list or an object may have. If it fits none, those of its kind are the nearest. */
  candidates(shape: Shape, value: object): readonly Form[] {
    const forms = shape.formsOf(kindOf(value));
    const fitting = forms.length > 1 ? forms.filter((form) => this.fitsBranch(form, value, 0)) : forms;
    return fitting.length > 0 ? fitting : forms;
  }

  fits(shape: Shape, value: unknown, depth: number = 0): boolean {
    // What is too deep is refused for that reason, and must not overflow the stack here.
    if (shape.takesAnything || shape.hasFallback || shape.coerces || depth > this.limits.maxDepth) {
      return true;
    }
    if (value === null) return shape.takesNull;
    if (shape.splits) return true;
    const forms = shape.formsOf(kindOf(value));
    if (forms.length === 1) return this.fitsForm(forms[0], value, depth);
    return forms.some((form) => this.fitsBranch(form, value, depth));
  }

  private fitsBranch(form: Form, value: unknown, depth: number): boolean {
    if (!isObject(value)) return this.fitsForm(form, value, depth);
    const answers = cached(this.answers, form, () => new Map<object, boolean>());
    return cached(answers, value, () => this.fitsForm(form, value, depth));
  }

  private fitsForm(form: Form, value: unknown, depth: number): boolean {
    if (form.kind === 'object') return this.fitsObject(form, value as Properties, depth + 1);
    if (form.kind === 'array') {
      return (value as unknown[]).every((item, at) => this.fits(form.at(at)!, item, depth + 1));
    }
    if (form.choices) return form.choices.includes(value);
    if (form.node[MARK.type]) return form.scalar!.fromJson(value, this.limits) !== undefined;
    return form.node.type === 'integer' ? Number.isInteger(value) : typeof value === form.node.type;
  }

  private fitsObject(form: Form, object: Properties, depth: number): boolean {
    const hasAlias = form.aliases.some((alias) => Object.hasOwn(object, alias));
    const keys = this.hasLooseKeys ? Object.keys(object) : [];
    for (const [declared, { shape, isRequired, names }] of form.members) {
      const name = keys.find((key) => names.matches(key, 'loose')) ?? declared;
      const value = Object.hasOwn(object, name) ? object[name] : undefined;
      if (value === undefined ? isRequired && !hasAlias : !this.fits(shape, value, depth)) return false;
    }
    // A pattern decides which keys `rest` applies to.
    if (hasAlias || form.node.patternProperties || !(form.isStrict || form.rest)) return true;
    return Object.keys(object).every(
      (key) =>
        form.members.has(key) ||
        (this.hasLooseKeys && [...form.members.values()].some(({ names }) => names.matches(key, 'loose'))) ||
        key === '__proto__' ||
        (form.rest && this.fits(form.rest, object[key], depth)),
    );
  }
}
