import { isObject } from '../../core/values.js';

/**
 * Returns the translator's option `where`. ORMs skip a condition whose value is `undefined`, which would show rows that
 * the app meant to hide, so this throws for one. `partsOf` returns the members of an object.
 */
export function appCondition<Where>(
  options: { where?: Where },
  partsOf: (value: object) => readonly unknown[],
): Where | undefined {
  if (!('where' in options)) return undefined;
  const values = new Set<unknown>([options.where ?? undefined]);
  for (const value of values) {
    if (value === undefined) {
      throw new TypeError(
        'The option where has an undefined value, which would match more rows than you meant',
      );
    }
    if (isObject(value)) for (const part of Array.isArray(value) ? value : partsOf(value)) values.add(part);
  }
  return options.where;
}
