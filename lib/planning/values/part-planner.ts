import type { BinderLike } from '../../engine/binder.js';
import type { PartPlanner } from '../../engine/composite-binder.js';
import type { ValuePlan } from '../../engine/value-plan.js';
import { SchemaModel } from '../../schemas/schema-model.js';
import { type DeclaredValue, mistake } from '../declarations/declared-value.js';
import { forType } from '../declarations/inference.js';
import type { ModelPlanner } from './model-planner.js';
import type { ValuePlanner } from './value-planner.js';

const NO_ITEM_TYPE = forType(
  undefined,
  'the type of its items is not known, so they have no default binder. Use context.bind(binder)',
);

/** Creates the planner that a composite binder such as `list(Item)` uses for its parts. */
export function partPlanner(
  planner: ValuePlanner,
  models: ModelPlanner,
  declared: DeclaredValue,
): PartPlanner {
  const { include, exclude, groups, unknownKeys, message, label } = declared.options;
  const { isInPatch = false } = declared;
  const item = (binder: BinderLike, isMerged: boolean): ValuePlan =>
    planner.plan({
      ...declared,
      role: 'item',
      target: { ...declared.target, type: undefined },
      inferred: NO_ITEM_TYPE,
      isInPatch: isMerged,
      isOptional: false,
      options: { binder: binder ?? (null as never), include, exclude, groups, unknownKeys, message, label },
    });
  return {
    isInPatch,
    item: (binder) => item(binder, false),
    merged: (binder) => item(binder, isInPatch),
    key: (name, binder) =>
      planner.checkedPlan({
        ...declared,
        role: 'property',
        options: { name, binder, required: true },
        convertedBy: undefined,
      }),
    optionalKey: ([name, ...aliases], binder) =>
      planner.plan({
        ...declared,
        role: 'property',
        target: { ...declared.target, owner: undefined, property: name },
        options: { name, aliases, binder },
      }),
    model(type, isPatch = false) {
      if (typeof type !== 'function') {
        return mistake(declared, 'one of its models is undefined. Check for a circular import');
      }
      if (models.schemaOf(type, declared.options)) return new SchemaModel(type, item(type, false));
      return models.plan(type, { ...declared, isInPatch: isPatch });
    },
    mistake: (problem) => mistake(declared, problem),
  };
}
