import type { StandardSchemaV1 } from '@standard-schema/spec';
import { asSent } from '../binders/as-sent.js';
import type { Patch } from '../binders/models/patch.js';
import { isPromise } from '../core/maybe-async.js';
import {
  cached,
  type Class,
  isPlainObject,
  isRecord,
  once,
  type Properties,
  sameValue,
} from '../core/values.js';
import { isSchema } from '../engine/binder.js';
import { provided } from '../engine/provided.js';
import { RequestBinding } from '../engine/request-binding.js';
import { ValueBinding } from '../engine/value-binding.js';
import { exceptionFor } from '../errors/model-binding.exception.js';
import { patchSchemaOf } from '../internals/zod/patch.js';
import { mistake } from '../planning/declarations/declared-value.js';
import { declaredParameter, planParameter, planRequest } from '../planning/handlers/request-plan.js';
import { toSettings } from '../planning/settings/settings.js';
import { StartupReport } from '../planning/startup-report.js';
import { settingsOfPatches } from '../planning/values/patch-settings.js';
import { Planner } from '../planning/values/planner.js';
import { type PatchShape, shapeOf, shapeOfSchema } from './patch-shape.js';

const WHERE = 'applyPatch()';
const NO_TARGET = { type: undefined, owner: undefined, property: undefined, index: undefined };
const BODY = declaredParameter({ binder: asSent(), from: 'body' }, NO_TARGET, WHERE);
/** Binders and validators are planned, but never called. */
const NO_INSTANCES = { provide: <T>() => provided(undefined as T) };

/** With an `exceptionFactory`, errors carry all that the app's own factory would need. */
const defaults = once(() => {
  const settings = toSettings({ exceptionFactory: () => undefined, warnings: 'off' });
  const planner = new Planner(settings, NO_INSTANCES);
  return { settings, plan: planRequest(planner, [planParameter(planner, BODY)]) };
});

function planShape(model: Class | StandardSchemaV1): PatchShape {
  const ofApp = settingsOfPatches.get(model);
  const planner = new Planner(ofApp ?? defaults().settings, NO_INSTANCES, new StartupReport('off'));
  const schema = isSchema(model) ? model : planner.models.schemaOf(model, {});
  if (schema) {
    patchSchemaOf(schema, (problem) => mistake(BODY, problem));
    return shapeOfSchema(schema)!;
  }
  const plan = (): PatchShape => shapeOf(planner.plan(BODY, planner.models.plan(model as Class, BODY)))!;
  // The app has started, so a mistake can only be in a property that it never binds.
  return ofApp ? plan() : planner.planAndReport(plan);
}

const shapes = new WeakMap<object, PatchShape>();

/** Collects the changes, so that none is made unless all can be. */
class Changes {
  readonly writes: (() => void)[] = [];

  /** An object that `isNew` is written at once, since nothing else has it yet. */
  merge(shape: PatchShape, target: object, patch: object, binding: ValueBinding, isNew: boolean): void {
    for (const [sentKey, change] of patch instanceof Map ? patch : Object.entries(patch)) {
      const member =
        change === undefined || sentKey === '__proto__' ? undefined : shape.member(sentKey, binding);
      if (!member) continue;
      const slot = slotIn(target, sentKey, shape.isDictionary);
      const isMerged =
        member.shape && (isPlainObject(change) || (member.shape.isDictionary && change instanceof Map));
      const value: unknown = isMerged
        ? this.merged(member.shape!, slot.value, change as object, member.binding, isNew)
        : change;
      if (isMerged && value === slot.value) continue;
      const write = value === null && shape.isDictionary ? slot.remove : () => slot.set(value);
      if (isNew) write();
      else this.writes.push(write);
    }
  }

  private merged(
    shape: PatchShape,
    stored: unknown,
    patch: object,
    binding: ValueBinding,
    isNew: boolean,
  ): object {
    if (isPromise(stored)) {
      throw new Error(
        `${WHERE} cannot merge into ${binding.location.key}, which is a promise. Load the value, and patch it separately`,
      );
    }
    if (isRecord(stored) && !Object.isFrozen(stored) && !isNew) {
      this.merge(shape, stored, patch, binding, false);
      return stored;
    }
    // A frozen object is copied. So is an initial value, which may be shared by all instances.
    const created = isRecord(stored) ? copyOf(stored, shape) : shape.create();
    this.merge(shape, created, patch, binding, true);
    if (!isRecord(stored)) shape.complete(created as Properties, binding);
    return created;
  }
}

function copyOf(stored: object, shape: PatchShape): object {
  return stored instanceof Map ? new Map(stored) : Object.assign(shape.create(), stored);
}

/** One property of an object, or one entry of a record or a `Map`. */
function slotIn(
  holder: object,
  key: unknown,
  isEntry: boolean,
): { value: unknown; set(value: unknown): void; remove(): void } {
  if (holder instanceof Map) {
    const own: unknown =
      (key instanceof Date && [...holder.keys()].find((other) => sameValue(other, key))) || key;
    return {
      value: holder.get(own),
      set: (value) => void holder.set(own, value),
      remove: () => void holder.delete(own),
    };
  }
  const [object, name] = [holder as Properties, String(key)];
  return {
    value: isEntry && !Object.hasOwn(object, name) ? undefined : object[name],
    set: (value) => void (object[name] = value),
    remove: () => void delete object[name],
  };
}

/**
 * Applies the result of `patchOf(model)` to a stored object, and returns that object. Nested models and dictionaries
 * are merged, and all other values are replaced. If a new nested object would lack a required value, it throws a
 * `ModelBindingException` and changes nothing.
 *
 * @example
 * await this.products.save(applyPatch(Product, product, changes));
 */
export function applyPatch<T extends object, Target extends object>(
  model: Class<T>,
  target: Target,
  patch: Patch<T>,
): Target;
export function applyPatch<S extends StandardSchemaV1<unknown, object>, Target extends object>(
  schema: S,
  target: Target,
  patch: Patch<StandardSchemaV1.InferOutput<S>>,
): Target;
export function applyPatch(model: Class | StandardSchemaV1, target: object, patch: object): object {
  const shape = cached(shapes, model, () => planShape(model));
  const { plan, settings } = defaults();
  const requestBinding = new RequestBinding({ headers: {} }, plan, settings, undefined);
  const changes = new Changes();
  changes.merge(
    shape,
    target,
    patch,
    new ValueBinding(requestBinding, plan.parameters[0], undefined, 0),
    false,
  );
  if (!requestBinding.state.isValid) throw exceptionFor(requestBinding.state.toException().recorded);
  for (const write of changes.writes) write();
  return target;
}
