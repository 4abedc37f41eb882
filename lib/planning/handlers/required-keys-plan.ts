import { describeMember } from '../../core/declaration-error.js';
import { type Class, isBlankText } from '../../core/values.js';
import { CONSUMES, handlerMetadata, REQUIRED_KEYS } from '../../decorators/handler-metadata.js';
import type { BindOptions } from '../../engine/binder.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { PlannedBinder } from '../../engine/value-plan.js';
import { KEY_ONLY } from '../../sources/keys/entry.js';
import type { Planner } from '../values/planner.js';
import { declaredParameter, planParameter, planRequest, type RequestPlan } from './request-plan.js';

interface RequiredKeys extends Pick<BindOptions, 'from'> {
  readonly names: readonly string[];
}

function isNothing(value: unknown): boolean {
  return Array.isArray(value)
    ? value.length === 0
    : value === null || value === KEY_ONLY || isBlankText(value);
}

/** Returns `true` for any value that was sent. The handler's own parameters convert it. */
const PRESENCE: PlannedBinder = {
  takes: 'value',
  parts: [],
  comparesValues: true,
  describe: () => ({}),
  typeName: 'value',
  read: ({ node }: ValueBinding) =>
    (node && !node.isBlank() && (node.keys().length > 0 || !node.values().every(isNothing))) || undefined,
};

/** Plans the keys that `@RequireParams` lists for a handler, if there are any. */
export function planRequiredKeys(
  planner: Planner,
  controller: Class,
  handler: string | { name: string },
): RequestPlan | undefined {
  const keys = handlerMetadata<RequiredKeys>(REQUIRED_KEYS, controller, handler).flatMap(({ names, from }) =>
    names.map((name) => ({ name, from, required: true })),
  );
  if (keys.length === 0) return undefined;

  const property = typeof handler === 'string' ? handler : handler.name;
  const where = describeMember(controller, property);
  const parameters = keys.map((options, index) =>
    planParameter(
      planner,
      declaredParameter(options, { type: undefined, owner: controller, property, index }, where),
      PRESENCE,
    ),
  );
  const consumes = handlerMetadata<string[]>(CONSUMES, controller, handler).at(-1);
  return planRequest(planner, parameters, { isBeforeUploads: true, consumes });
}
