import { CONFLICT, Refusal } from '../errors/refusal.js';
import { andThen, isPromise, track, type MaybePromise, type Pending } from '../maybe-async.js';
import { isIndex } from '../sources/key-syntax.js';
import { INTRICATE, type ValueNode } from '../sources/value-node.js';
import { isObject, type Class, type Properties } from '../values.js';
import type { Field, Gaps, ModelValidator } from './field.js';
import { ScalarBinder } from './scalar.js';
import { isModelLike, type Member, type ModelShape, type PlannedBinder } from './slot.js';

const NOT_AN_OBJECT = new Refusal('must be an object');

/** A member, and what lets it skip the general path. */
interface Step extends Member {
  /** Converts a plain value found in the model's own scope. */
  readonly scalar: ScalarBinder<unknown> | undefined;
  /** When it is not sent, there is nothing at all to do. */
  readonly isSkippable: boolean;
}

/** The instance being bound, and what has happened to it so far. */
class Progress {
  gaps: Gaps | undefined = undefined;

  constructor(readonly instance: Properties) {}
}

/** Binds a class property by property, then has it validated. */
export class ModelPlan implements PlannedBinder, ModelShape {
  readonly kind = 'model';
  readonly shape: ModelShape = this;
  readonly typeName: string;
  members: readonly Step[] = [];
  private validator!: ModelValidator;
  /** Keys that a new instance owns only because its class declares them. */
  private emptyFields: readonly string[] = [];
  private namesOwnSource = false;

  constructor(readonly type: Class) {
    this.typeName = type.name;
  }

  /** Apart from the constructor, since the members of a recursive model refer to its plan. */
  define(members: readonly Member[], validator: ModelValidator, emptyFields: readonly string[]): void {
    this.members = members.map((member) => {
      const { binder, from, makeDefault, flatten } = member.slot;
      const scalar = binder instanceof ScalarBinder && !from ? binder : undefined;
      const needsNode = !['custom', 'transformed', 'union', 'model'].includes(binder.shape.kind);
      const isSkippable =
        needsNode && !from && !flatten && !makeDefault && !validator.watchesAbsence.has(member.property);
      return { ...member, scalar, isSkippable };
    });
    this.validator = validator;
    this.emptyFields = emptyFields;
    this.namesOwnSource = members.some(({ slot }) => slot.from);
  }

  bind(field: Field): MaybePromise<unknown> {
    if (!acceptShape(field)) return field.failed ? undefined : null;
    if (
      field.node?.hasKeys() &&
      field.node.isList() &&
      !this.members.some(({ slot }) => slot.names?.all.some(isIndex))
    ) {
      return field.refuse(NOT_AN_OBJECT);
    }
    return this.isWanted(field) ? this.bindInstance(field) : undefined;
  }

  bindInstance(field: Field): MaybePromise<unknown> {
    if (field.refuseIfTooDeep()) return undefined;
    const { run } = field;
    const scope = field.scope();
    for (const node of run.audit ? scope : [])
      run.audit?.opened.push({ node, slots: this.members.map(({ slot }) => slot) });

    const progress = new Progress(this.instantiate(field));
    const mayPeek = !run.audit && !field.existing;
    let pending: Pending;
    for (const member of this.members) {
      if (mayPeek && this.bindQuickly(member, scope, field, progress.instance)) continue;
      pending = track(pending, this.bindMember(member, field, progress));
    }
    return pending
      ? Promise.all(pending).then(() => this.finish(field, progress))
      : this.finish(field, progress);
  }

  /** Whether any of this model's own keys was sent. */
  hasSentKey(field: Field): boolean {
    return this.members.some(({ slot, position }) => {
      const child = field.child(slot, position);
      if (child.unreadable || (child.node && !child.node.isBlank())) return true;
      return slot.binder instanceof ModelPlan && (slot.flatten || slot.from) && !slot.binder.encloses(child)
        ? slot.binder.hasSentKey(child)
        : false;
    });
  }

  /** Whether to make an instance at all. */
  private isWanted(field: Field): boolean {
    const { node, slot } = field;
    if (field.existing) return slot.role === 'parameter' || (node?.hasKeys() ?? this.hasSentKey(field));
    if (slot.makeDefault) return this.hasSentKey(field);
    if (slot.required) {
      const ownsBody = field.isBare && slot.from?.names.join() === 'body';
      const sent = ownsBody
        ? field.scope()[0]
        : node?.isBlank() && slot.role !== 'parameter'
          ? undefined
          : node;
      return (sent?.keys().length ?? 0) > 0 || this.hasSentKey(field);
    }
    if (slot.role === 'parameter' || (node?.hasKeys() && !node.isBlank())) return true;
    // Without a key to use up, a recursive model would go on for ever.
    if (slot.role === 'item' || this.encloses(field)) return false;
    return this.namesOwnSource || (field.scope().length > 0 && this.hasSentKey(field));
  }

  private encloses(field: Field): boolean {
    for (let outer = field.parent; outer; outer = outer.parent) {
      const { shape } = outer.slot.binder;
      if (shape === this || (shape.kind === 'union' && [...shape.variants.values()].includes(this)))
        return true;
    }
    return false;
  }

  private instantiate({ existing, run }: Field): Properties {
    if (!existing) return new (this.type as new () => Properties)();
    const properties = this.members.map(({ property }) => property);
    return run.drafts?.draftOf(existing, properties) ?? (existing as Properties);
  }

  /** Settles a member that was not sent, or was sent as one good scalar, without a field of its own. */
  private bindQuickly(
    member: Step,
    scope: readonly ValueNode[],
    field: Field,
    instance: Properties,
  ): boolean {
    if (!member.scalar && !member.isSkippable) return false;
    let sent: unknown;
    let sender: ValueNode | undefined;
    for (const node of scope) {
      const found = node.peek(member.slot.names!);
      if (found === undefined) continue;
      if (sender || found === INTRICATE) return false;
      sent = found;
      sender = node;
    }
    if (!sender) return member.isSkippable;
    const value = member.scalar?.quick(sent, sender.source, field);
    if (value !== undefined) instance[member.property] = value;
    return value !== undefined;
  }

  private bindMember(member: Step, field: Field, progress: Progress): MaybePromise<void> {
    const child = field.child(member.slot, member.position);
    const current = field.existing && progress.instance[member.property];
    if (isObject(current) && isModelLike(member.slot.binder.shape)) child.existing = current;
    const value = child.read();
    return isPromise(value)
      ? value.then((bound) => this.store(member, child, bound, progress))
      : this.store(member, child, value, progress);
  }

  private store({ property, slot }: Step, child: Field, bound: unknown, progress: Progress): void {
    const { instance } = progress;
    const isUpdate = child.run.drafts !== undefined && child.parent?.existing !== undefined;
    if (child.failed) (progress.gaps ??= new Map()).set(property, 'failed');
    else if (bound !== undefined) instance[property] = bound;
    else if (isUpdate && child.node) instance[property] = null;
    else {
      const keepsExisting = child.parent?.existing !== undefined && instance[property] !== undefined;
      if (slot.makeDefault && !keepsExisting) instance[property] = slot.makeDefault();
      if (this.validator.watchesAbsence.has(property)) (progress.gaps ??= new Map()).set(property, 'absent');
    }
  }

  private finish(field: Field, { instance, gaps }: Progress): MaybePromise<unknown> {
    const { validator } = this;
    field.postponed?.set(instance, { validator, field, gaps });
    const validation = field.postponed ? undefined : validator.validate(instance, field, gaps);
    if (!field.existing) {
      // Left there, they would overwrite stored values in a spread or an ORM's merge.
      for (const key of this.emptyFields) if (instance[key] === undefined) delete instance[key];
    }
    return validation ? andThen(validation, () => instance) : instance;
  }
}

/** False for `null`, and for a node that cannot be a model, which is then refused. */
export function acceptShape(field: Field): boolean {
  const { node } = field;
  if (node?.isNull()) {
    if (field.slot.role !== 'parameter') return false;
    field.node = undefined;
  } else if (node && !node.isObject()) {
    field.refuseShape(node.source.syntax === 'xml' && node.isList() ? CONFLICT : NOT_AN_OBJECT);
    return false;
  }
  if (field.isBare) field.requireObjects(NOT_AN_OBJECT);
  return true;
}
