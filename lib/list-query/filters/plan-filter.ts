import { isPlainObject } from '../../core/values.js';
import { isSchema } from '../../engine/binder.js';
import { CompositeBinder, type PartPlanner } from '../../engine/composite-binder.js';
import type { ValuePlan } from '../../engine/value-plan.js';
import { listChoices } from '../../errors/messages.js';
import { foldName } from '../../sources/keys/key-names.js';
import { FILTER_PREFIX } from '../list-keys.js';
import type { FilterDeclaration } from '../types.js';
import { FieldFilter } from './field-filter.js';
import { operatorsFor } from './operators.js';

/** Returns the plan of a filter's key, and that of its values. `reserved` are the list's own keys. */
export function planFilter(
  field: string,
  declaration: FilterDeclaration,
  reserved: readonly string[],
  planner: PartPlanner,
): { plan: ValuePlan; operand: ValuePlan } {
  const isLong = isPlainObject(declaration) && 'binder' in declaration && !isSchema(declaration);
  const {
    binder,
    operators,
    aliases = [],
  } = (isLong ? declaration : { binder: declaration }) as Extract<FilterDeclaration, { binder: unknown }>;
  const names = [field, ...aliases];
  const taken = names.find((name) => [FILTER_PREFIX, ...reserved].map(foldName).includes(foldName(name)));
  if (taken) {
    planner.mistake(
      `a filter is called "${taken}", which a list query reads itself. Rename it, and map it with the translator's columns`,
    );
  }

  if (names.some((name) => /[.:[\]]/.test(name))) {
    planner.mistake(
      `the filter "${field}" has a name with key syntax in it. Give it a plain one, and map that with the translator's columns`,
    );
  }

  const operand = planner.item(binder);
  const { takes, gives, inner } = operand.binder;
  if ((takes !== 'value' && takes !== 'custom') || inner || gives === Object) {
    planner.mistake(
      `the filter "${field}" has a binder whose values no column holds. Use a binder for a single value, such as string(), int() or date()`,
    );
  }
  const available = operatorsFor(operand);
  if (operators?.length === 0 || operators?.some((operator) => !available.includes(operator))) {
    planner.mistake(
      `the filter "${field}" has the operators [${operators.join(', ')}]. Use some of ${listChoices(available)}`,
    );
  }
  const filter = new FieldFilter(operand, operators ?? available);
  const plan = planner.optionalKey(
    [...names, ...names.map((name) => `${FILTER_PREFIX}.${name}`)],
    new CompositeBinder(() => filter),
  );
  return { plan, operand };
}
