import type { StandardSchemaV1 } from '@standard-schema/spec';
import { DictionaryBinder } from '../binders/collections/dictionary.js';
import { ModelPlan } from '../binders/models/model.js';
import { isPromise, track } from '../core/maybe-async.js';
import type { Properties } from '../core/values.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { ValuePlan } from '../engine/value-plan.js';
import { mergedMembersOf, originalOf } from '../internals/zod/patch.js';
import type { InstanceValidator } from '../validation/instance-validator.js';
import { reportMissing } from '../validation/required.js';

/** Says how a patch is merged into one object or dictionary. A binding is only used for the keys of errors. */
export interface PatchShape {
  /** `null` removes an entry of a dictionary. */
  readonly isDictionary: boolean;
  /** Returns `undefined` for a key that cannot bind. A member with no `shape` is replaced. */
  member(
    key: unknown,
    binding: ValueBinding,
  ): { shape: PatchShape | undefined; binding: ValueBinding } | undefined;
  create(): object;
  /** Gives a new object the defaults that it still lacks, and reports its missing values. */
  complete(created: Properties, binding: ValueBinding): void;
}

function ofModel({ type, isPatch, properties, validator, emptyFields }: ModelPlan): PatchShape {
  return {
    isDictionary: false,
    member(key, binding) {
      const own = properties.find(({ property }) => property === key);
      return own && { shape: shapeOf(own.plan), binding: binding.child(own.plan, own.position) };
    },
    create() {
      if (isPatch) return {};
      const instance = new (type as new () => Properties)();
      for (const { property, plan } of properties) {
        if (plan.makeDefault) instance[property] = plan.makeDefault();
      }
      return instance;
    },
    complete(created, binding) {
      const all = isPatch ? [] : (validator as InstanceValidator).properties;
      for (const { property, plan, position, rules, isComputed } of all) {
        if (isComputed || created[property] != null) continue;
        const own = binding.child(plan, position);
        const demanding = rules.demanding(created);
        if (plan.required || plan.schema?.demandsValue) reportMissing(own, plan.required ?? {});
        else if (demanding.length > 0) rules.report(demanding, undefined, created, own);
      }
      for (const key of emptyFields) if (created[key] === undefined) delete created[key];
    },
  };
}

function ofDictionary({ item, gives }: DictionaryBinder): PatchShape {
  return {
    isDictionary: true,
    member: (key, binding) => ({ shape: shapeOf(item), binding: binding.beneath(String(key), 'item', 0) }),
    create: () => (gives === Map ? new Map() : {}),
    complete: () => undefined,
  };
}

export function shapeOfSchema(schema: StandardSchemaV1): PatchShape | undefined {
  const members = mergedMembersOf(schema);
  if (!members) return undefined;
  const { declared, others, isRecord } = members;
  return {
    isDictionary: isRecord,
    member(key, binding) {
      const name = String(key);
      const isDeclared = Object.hasOwn(declared, name);
      if (!isDeclared && !others) return undefined;
      const shape = isDeclared
        ? shapeOfSchema(declared[name])
        : isRecord
          ? shapeOfSchema(others!)
          : undefined;
      return {
        shape,
        binding: binding.beneath(name, isRecord ? 'item' : 'name', Object.keys(declared).indexOf(name)),
      };
    },
    create: () => ({}),
    complete(created, binding) {
      Object.entries(declared).forEach(([name, member], position) => {
        if (Object.hasOwn(created, name)) return;
        // The schema decides whether the key may be missing, and what its default is.
        const result = member['~standard'].validate(undefined);
        if (isPromise(result)) track(undefined, result);
        else if (result.issues) reportMissing(binding.beneath(name, 'name', position), {});
        else if (result.value !== undefined) created[name] = result.value;
      });
    },
  };
}

/** Returns `undefined` for a value that `patchOf` binds completely, such as a list or the result of a custom binder. */
export function shapeOf({ binder, schema }: ValuePlan): PatchShape | undefined {
  if (schema) {
    const original = originalOf(schema.source);
    return original && shapeOfSchema(original);
  }
  if (binder instanceof ModelPlan) return ofModel(binder);
  if (binder instanceof DictionaryBinder) return ofDictionary(binder);
  return binder.inner && shapeOf(binder.inner);
}
