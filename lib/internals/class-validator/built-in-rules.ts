import type { ValidationArguments, ValidatorConstraintInterface } from 'class-validator';
import { cached } from '../../core/values.js';
import { callersOf } from '../v8.js';
import { rulesOfDecorator } from './rule-metadata.js';

/*
 * Apps register their own rules under built-in names, and class-validator hides each rule's function in a closure. So
 * we identify a rule by the code that reads `args.constraints` while it runs. We assume that the built-in rules with a
 * shortcut all read it (checked on 0.14 and 0.15). If one does not, it never counts as built in, and is simply called.
 */

type Place = string | undefined;

function callAndLocate(
  validator: ValidatorConstraintInterface,
  value: unknown,
  args: ValidationArguments,
): [answer: unknown, Place] {
  const places: Place[] = [];
  const get = (target?: object, key?: string | symbol): unknown => {
    if (key === 'constraints') places.push(callersOf(get));
    return Reflect.get(target!, key!);
  };
  return [validator.validate(value, new Proxy(args, { get }) as ValidationArguments), places[0]];
}

const builtInPlaces = new WeakMap<object, Place>();

/** Calls a rule, and finds out whether it runs the same code as the decorator that `builtIn` returns. */
export function callAndIdentify(
  builtIn: () => PropertyDecorator,
  ...call: Parameters<typeof callAndLocate>
): { answer: unknown; isBuiltIn: boolean } {
  const expected = cached(builtInPlaces, builtIn, () => {
    const [{ constraints, metadata }] = rulesOfDecorator(builtIn());
    const args = { constraints: metadata.constraints } as ValidationArguments;
    return callAndLocate(constraints[0].instance(), '', args)[1];
  });
  const [answer, place] = callAndLocate(...call);
  return { answer, isBuiltIn: place !== undefined && place === expected };
}
