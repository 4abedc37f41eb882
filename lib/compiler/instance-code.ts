import type { ModelPlan } from '../binders/models/model.js';
import type { Properties } from '../core/values.js';
import { hasTrivialConstructor } from '../internals/v8.js';
import { type Code, js, lines, literal } from './code.js';
import { validatorOf } from './handover.js';
import { hasLibraryName } from './rule-shortcuts.js';

/** Code that makes `instance`, and writes and reads its properties by their index in the model. */
export interface InstanceCode {
  readonly create: Code;
  /** The app's code cannot change the instance while it is being bound. */
  readonly isUnshared: boolean;
  /** Set if `instance` only gets the fields that have values. It has all of the class's fields, as `undefined`. */
  readonly unsetFields?: Properties;
  /** The code to run before a property is bound. With no index, the code to run after the last one. */
  before(index?: number): Code;
  store(index: number, value: Code): Code;
  /** The code for a property that was not sent. */
  leave(index: number): Code;
  /** The code to run before the engine binds a property, so that the key order is kept. */
  reserve(index: number): Code;
  read(index: number): Code;
  /** Removes the fields that have no value. */
  readonly tidy: Code;
}

const NOTHING = js``;

/** Whether the app's own rules, conditions or messages get to see the instance, and so could change it. */
function isSeenByApp(model: ModelPlan): boolean {
  return validatorOf(model).properties.some(
    ({ rules, options, isComputed }) =>
      isComputed ||
      rules.isConditional ||
      options?.sources.length ||
      rules.rules.some((rule) => !hasLibraryName(rule) || typeof rule.metadata.message === 'function'),
  );
}

function constructed({ type, properties, emptyFields }: ModelPlan): InstanceCode {
  const member = (index: number): Code => js`instance[${literal(properties[index].property)}]`;
  // V8 can only keep an object's fast layout if the deleted key is its last, so we delete from the end.
  const deletions = emptyFields
    .toReversed()
    .map(literal)
    .map((key) => js`if (instance[${key}] === undefined) delete instance[${key}];`);
  return {
    create: type === Object ? js`const instance = {};` : js`const instance = new ${type}();`,
    isUnshared: false,
    before: () => NOTHING,
    store: (index, value) => js`${member(index)} = ${value};`,
    leave: () => NOTHING,
    reserve: () => NOTHING,
    read: member,
    tidy: lines(deletions),
  };
}

/** Deleting an empty field is slow. So this skips the constructor, and adds only the fields that have values. */
function assembled({ type, properties }: ModelPlan, sample: Properties): InstanceCode {
  function Empty(): void {}
  Empty.prototype = type.prototype;
  const fields = Object.keys(sample);
  const placeOf = (index: number | undefined): number =>
    index === undefined ? fields.length : index < 0 ? -1 : fields.indexOf(properties[index].property);
  const set = (key: string, value: unknown): Code => js`instance[${literal(key)}] = ${value};`;
  const store = (index: number, value: unknown): Code =>
    js`value${index} = ${set(properties[index].property, value)}`;
  return {
    create: js`const instance = new ${Empty}(); ${lines(properties.map((_, index) => js`let value${index};`))}`,
    isUnshared: true,
    unsetFields: Object.fromEntries(fields.map((key) => [key, undefined])),
    before(index) {
      const unbound = fields.slice(placeOf((index ?? properties.length) - 1) + 1, placeOf(index));
      return lines(unbound.filter((key) => sample[key] !== undefined).map((key) => set(key, sample[key])));
    },
    store,
    leave: (index) =>
      properties[index].initial === undefined ? NOTHING : store(index, properties[index].initial),
    reserve: (index) => store(index, properties[index].initial),
    read: (index) => js`value${index}`,
    tidy: js`if (forEngine !== 0) handover.tidy(instance, forEngine);`,
  };
}

export function instanceCode(model: ModelPlan): InstanceCode {
  const { type, properties } = model;
  if (!hasTrivialConstructor(type) || isSeenByApp(model) || model.keptKeys) return constructed(model);
  const sample = new (type as new () => Properties)();
  const fields = Object.keys(sample);
  const places = properties.map(({ property }) => fields.indexOf(property));
  const isInOrder = places.every((place, index) => place > (places[index - 1] ?? -1));
  // A field would hide an accessor on the prototype, but a plain assignment would call it.
  const hidesAny = fields.some((key) => key in (type.prototype as object));
  return isInOrder && !hidesAny && Object.getOwnPropertySymbols(sample).length === 0
    ? assembled(model, sample)
    : constructed(model);
}
