import { STRING } from '../binders/scalars/text.js';
import { andThen } from '../core/maybe-async.js';
import { CompositeBinder, type PartPlanner } from '../engine/composite-binder.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder, ValuePlan } from '../engine/value-plan.js';
import { listChoices } from '../errors/messages.js';
import { Refusal } from '../errors/refusal.js';
import { storable } from './filters/storable.js';

const MAX_WORDS = 10;

/** Plans the key `q`, whose value is a list of words. */
export function planSearch(
  fields: readonly string[],
  names: readonly string[],
  planner: PartPlanner,
): ValuePlan {
  const text = storable(planner.item(STRING)).binder;
  const description = `Up to ${MAX_WORDS} words. Each must occur in ${listChoices(fields)}, in any letter case.`;
  const binder: PlannedBinder = {
    takes: 'value',
    typeName: 'search',
    parts: [],
    describe: () => ({ type: 'string', description }),
    read: (binding: ValueBinding) =>
      andThen(text.read(binding), (sent) => {
        const words = [...new Set((sent as string | undefined)?.match(/\S+/g))];
        if (words.length > MAX_WORDS) return binding.refuse(new Refusal('tooManyWords', { max: MAX_WORDS }));
        return words.length > 0 ? words : undefined;
      }),
  };
  return planner.optionalKey(names, new CompositeBinder(() => binder));
}
