import { isPromise, track, type MaybePromise, type Pending } from '../maybe-async.js';
import type { KeyNames } from '../sources/key-names.js';
import { INTRICATE, type ValueNode } from '../sources/value-node.js';
import { isObject, type Class, type Properties } from '../values.js';
import type { Field, Gaps, ModelValidator } from './field.js';
import { acceptShape, isWanted } from './model-presence.js';
import { ScalarBinder } from './scalar.js';
import { isModelLike, type Member, type ModelShape, type PlannedBinder } from './slot.js';

/** A member, and what lets it skip the general path. */
interface Step {
  readonly member: Member;
  readonly property: string;
  readonly names: KeyNames;
  /** Converts a plain value found in the model's own scope. */
  readonly scalar: ScalarBinder<unknown> | undefined;
  /** When it is not sent, there is nothing at all to do. */
  readonly isSkippable: boolean;
}

/** The instance being bound, and what has happened to it so far. */
interface Progress {
  readonly instance: Properties;
  /** The number of members that have their value. */
  filled: number;
  gaps: Gaps | undefined;
}

function toStep(member: Member, validator: ModelValidator): Step {
  const { property, slot } = member;
  const { binder, from, makeDefault, flatten } = slot;
  const needsNode = !['custom', 'transformed', 'union', 'model'].includes(binder.shape.kind);
  return {
    member,
    property,
    names: slot.names!,
    scalar: binder instanceof ScalarBinder && !from ? binder : undefined,
    isSkippable: needsNode && !from && !flatten && !makeDefault && !validator.watchesAbsence.has(property),
  };
}

/** Settles a member that was not sent, or was sent as one good scalar, without making a field for it. */
function bindQuickly(step: Step, scope: readonly ValueNode[], model: Field, progress: Progress): boolean {
  if (step.scalar === undefined && !step.isSkippable) return false;
  let sent: unknown;
  let sender: ValueNode | undefined;
  for (let at = 0; at < scope.length; at++) {
    const found = scope[at].peek(step.names);
    if (found === undefined) continue;
    if (sender || found === INTRICATE) return false;
    sent = found;
    sender = scope[at];
  }
  if (sender === undefined) return step.isSkippable;
  const value = step.scalar?.quick(sent, sender.source, model);
  if (value === undefined) return false;
  progress.instance[step.property] = value;
  progress.filled++;
  return true;
}

/** Binds a class property by property, then has it validated. */
export class ModelPlan implements PlannedBinder, ModelShape {
  readonly kind = 'model';
  readonly shape: ModelShape = this;
  readonly typeName: string;
  members: readonly Member[] = [];
  private steps: readonly Step[] = [];
  private validator!: ModelValidator;
  /** Keys that a new instance owns only because its class declares them: all, and those that are not members. */
  private emptyFields: readonly string[] = [];
  private unboundFields: readonly string[] = [];

  constructor(readonly type: Class) {
    this.typeName = type.name;
  }

  /** Apart from the constructor, since the members of a recursive model refer to its plan. */
  define(members: readonly Member[], validator: ModelValidator, emptyFields: readonly string[]): void {
    this.members = members;
    this.steps = members.map((member) => toStep(member, validator));
    this.validator = validator;
    this.emptyFields = emptyFields;
    this.unboundFields = emptyFields.filter((key) => !members.some(({ property }) => property === key));
  }

  bind(field: Field): MaybePromise<unknown> {
    const isPlainItem = field.slot.role === 'item' && field.node?.record !== undefined;
    if (isPlainItem) return this.bindInstance(field);
    if (!acceptShape(field, this)) return field.failed ? undefined : null;
    return isWanted(this, field) ? this.bindInstance(field) : undefined;
  }

  bindInstance(field: Field): MaybePromise<unknown> {
    if (field.refuseIfTooDeep()) return undefined;
    const { steps } = this;
    const { audit } = field.run;
    const scope = field.scope();
    if (audit) {
      for (const node of scope) audit.opened.push({ node, slots: this.members.map(({ slot }) => slot) });
    }

    const progress: Progress = { instance: this.instantiate(field), filled: 0, gaps: undefined };
    const mayPeek = audit === undefined && field.existing === undefined;
    let pending: Pending;
    for (let at = 0; at < steps.length; at++) {
      if (mayPeek && bindQuickly(steps[at], scope, field, progress)) continue;
      pending = track(pending, this.bindMember(steps[at].member, field, progress));
    }
    return pending ? this.finishLater(pending, field, progress) : this.finish(field, progress);
  }

  private instantiate({ existing, run }: Field): Properties {
    if (!existing) return new (this.type as new () => Properties)();
    const properties = this.members.map(({ property }) => property);
    return run.drafts?.draftOf(existing, properties) ?? (existing as Properties);
  }

  private bindMember(member: Member, model: Field, progress: Progress): MaybePromise<void> {
    const field = model.child(member.slot, member.position);
    const current = model.existing && progress.instance[member.property];
    if (isObject(current) && isModelLike(member.slot.binder.shape)) field.existing = current;
    if (member.isConditional && member.slot.binder.shape.kind !== 'scalar') field.postponed ??= new Map();
    const value = field.read();
    return isPromise(value)
      ? value.then((bound) => this.store(member, field, bound, progress))
      : this.store(member, field, value, progress);
  }

  private store(
    { property, slot, isConditional }: Member,
    field: Field,
    bound: unknown,
    progress: Progress,
  ): void {
    const { instance } = progress;
    const hasExisting = field.parent?.existing !== undefined;
    if (field.failed) (progress.gaps ??= new Map()).set(property, 'failed');
    else if (bound !== undefined) {
      instance[property] = bound;
      progress.filled++;
      const waits = isConditional && field.postponed !== field.parent?.postponed;
      if (waits) (progress.gaps ??= new Map()).set(property, field.postponed);
    } else if (hasExisting && field.run.drafts && field.node) {
      // In an update, a field that was sent blank is being cleared.
      instance[property] = null;
    } else {
      if (slot.makeDefault && !(hasExisting && instance[property] !== undefined)) {
        instance[property] = slot.makeDefault();
      }
      if (this.validator.watchesAbsence.has(property)) (progress.gaps ??= new Map()).set(property, 'absent');
    }
  }

  private async finishLater(pending: Promise<unknown>[], field: Field, progress: Progress): Promise<unknown> {
    await Promise.all(pending);
    return this.finish(field, progress);
  }

  private finish(field: Field, { instance, filled, gaps }: Progress): MaybePromise<unknown> {
    const { validator } = this;
    field.postponed?.set(instance, { validator, field, gaps });
    const validation = field.postponed ? undefined : validator.validate(instance, field, gaps);
    if (field.existing === undefined) {
      // Left there, they would overwrite stored values in a spread or an ORM's merge.
      const keys = filled === this.steps.length ? this.unboundFields : this.emptyFields;
      // From the last, since V8 can take back the latest key without giving up the object's fast layout.
      for (let at = keys.length - 1; at >= 0; at--) {
        if (instance[keys[at]] === undefined) delete instance[keys[at]];
      }
    }
    return validation ? validation.then(() => instance) : instance;
  }
}
