import type { Binder } from '../../engine/binder.js';
import { notAmong } from '../../errors/refusal.js';
import { ALWAYS, ScalarBinder } from './scalar.js';

type Choice = string | number | boolean;

/** Lists an enum's members, without the reverse mappings that a numeric enum has. */
function enumMembers(choices: object): [name: string, value: Choice][] {
  if (Array.isArray(choices)) return choices.map((value: Choice) => [String(value), value]);
  const members = choices as Record<string, Choice>;
  return Object.entries(members).filter(([name, value]) => {
    const forward = members[String(value)];
    return typeof value !== 'function' && !(typeof forward === 'number' && String(forward) === name);
  });
}

/** Maps lower-case spellings to values. A spelling that would be ambiguous maps to `undefined`. */
function ignoringCase(spellings: ReadonlyMap<string, Choice>): Map<string, Choice | undefined> {
  const lowered = new Map<string, Choice | undefined>();
  for (const [spelling, value] of spellings) {
    const key = spelling.toLowerCase();
    lowered.set(key, lowered.has(key) && lowered.get(key) !== value ? undefined : value);
  }
  return lowered;
}

function schemaType(values: readonly Choice[]): string | undefined {
  if (values.every(Number.isInteger)) return 'integer';
  return values.every((value) => typeof value === typeof values[0]) ? typeof values[0] : undefined;
}

/**
 * Binds one of the values of an enum or an array. It also accepts a member's name, and ignores case.
 *
 * @example
 * enumOf(Status); enumOf(['asc', 'desc']);
 */
export function enumOf<const T extends Choice>(choices: readonly T[]): Binder<T>;
export function enumOf<E extends Record<string, Choice>>(choices: E): Binder<E[keyof E]>;
export function enumOf(choices: object): Binder<Choice> {
  return enumBinder(choices);
}

export function enumBinder(choices: object | undefined): ScalarBinder<Choice> {
  const members = enumMembers(choices ?? []);
  const values = [...new Set(members.map(([, value]) => value))];
  const byValue = new Map(values.map((value) => [String(value), value]));
  const byName = new Map(members);
  const [byValueInAnyCase, byNameInAnyCase] = [byValue, byName].map(ignoringCase);
  const shown = members.map(([name, value]) => (typeof value === 'string' ? value : name));

  return new ScalarBinder<Choice>({
    typeName: 'enum',
    gives:
      new Set(values.map((value) => typeof value)).size === 1 ? Object(values[0]).constructor : undefined,
    expected: notAmong([...new Set(shown)]),
    schema: { type: schemaType(values), enum: values },
    fromText: (text) =>
      byValue.get(text) ??
      byName.get(text) ??
      byValueInAnyCase.get(text.toLowerCase()) ??
      byNameInAnyCase.get(text.toLowerCase()),
    fromData: (sent) => values.find((value) => value === sent),
    takesJsonStrings: true,
    splitsOnCommas: [...byValue.keys(), ...byName.keys()].some((text) => text.includes(','))
      ? undefined
      : ALWAYS,
    mistake:
      values.length === 0
        ? 'enumOf() has no choices. Pass an enum or an array. If you did, check for a circular import'
        : undefined,
  });
}
