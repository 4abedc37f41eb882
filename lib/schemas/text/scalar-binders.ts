import { DATE } from '../../binders/scalars/date.js';
import { enumBinder } from '../../binders/scalars/enum.js';
import { repairOffset } from '../../binders/scalars/iso-date.js';
import { BIGINT, INT, NUMBER } from '../../binders/scalars/numbers.js';
import {
  ALWAYS,
  expectedBy,
  formIn,
  ScalarBinder,
  type ScalarDefinition,
} from '../../binders/scalars/scalar.js';
import { BOOLEAN, STRING } from '../../binders/scalars/text.js';
import { attempt } from '../../core/values.js';
import { scalarText } from '../../engine/value-binding.js';
import type { Schema } from '../../engine/value-plan.js';
import { Refusal } from '../../errors/refusal.js';
import { choicesOf } from '../description/input-document.js';
import { MARK } from '../description/vendors.js';

type Scalar = ScalarBinder<unknown>;

const BY_TYPE = new Map<unknown, Scalar>([
  ['string', STRING],
  ['integer', INT],
  ['number', NUMBER],
  ['boolean', BOOLEAN],
  ['date', DATE],
  ['bigint', BIGINT],
]);

const isChoice = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);

function choiceBinder(choices: readonly unknown[]): Scalar {
  if (choices.every((choice) => typeof choice === 'boolean')) {
    return BOOLEAN.restrictedTo((value) => choices.includes(value), {
      expected: new Refusal('exactly', { choices }),
    });
  }
  const binder = enumBinder(choices) as Scalar;
  const { fromText } = binder.form;
  // JSON is not converted, so there "1" is not 1, and `""` may be a choice.
  return binder.with({
    verbatim: true,
    fromText: (text, ...rest) => fromText(text, ...rest) ?? fromText(text.trim(), ...rest),
    fromJsonText: (text) => (choices.includes(text) ? text : undefined),
  });
}

/** `z.coerce` would accept almost anything, so we convert the value first, even if it is a JSON string. */
function forCoercion(binder: Scalar): Scalar {
  if (binder === STRING) {
    return binder.with({ refusesNull: true, coercesAnything: true, fromData: scalarText });
  }
  // A JSON number is milliseconds since 1970, as it is for `new Date()`.
  const fromData =
    binder === DATE
      ? (sent: unknown) => DATE.form.fromData!(typeof sent === 'number' ? new Date(sent) : sent)
      : binder.form.fromData;
  return binder.with({
    refusesNull: true,
    coercesAnything: binder === BOOLEAN,
    takesJsonStrings: true,
    fromData,
  });
}

/** The binder of one form, if it is that of a single value. */
export function scalarBinderOf(node: Schema): Scalar | undefined {
  const choices = node[MARK.type] ? undefined : choicesOf(node)?.filter(isChoice);
  if (choices) return choices.length > 0 ? choiceBinder(choices) : undefined;
  const binder = BY_TYPE.get(node[MARK.type] ?? node.type);
  if (binder === STRING && node.format === 'uuid') return STRING.with({ splitsOnCommas: ALWAYS });
  if (binder === STRING && node.format === 'date-time') {
    return STRING.with({
      fromText: (text) => repairOffset(text),
      fromJsonText: (text) => text,
      splitsOnCommas: ALWAYS,
    });
  }
  return binder && node[MARK.coerces] ? forCoercion(binder) : binder;
}

const isString = (node: Schema): boolean => node.type === 'string' && !node[MARK.type] && !choicesOf(node);

/** Returns a test of the JSON Schema constraints on a number or a string. */
function constraintsOf(node: Schema): (value: unknown) => boolean {
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf, minLength, maxLength } =
    node as Record<string, number>;
  const source = String(node.pattern ?? '');
  const pattern = attempt(() => new RegExp(source, /\\p\{/i.test(source) ? 'u' : ''));
  // A comparison with a constraint that is not there is false.
  return (value) => {
    if (typeof value === 'string') {
      return !(value.length < minLength || [...value].length > maxLength || pattern?.test(value) === false);
    }
    if (typeof value !== 'number') return true;
    const steps = value / multipleOf;
    const isOutside =
      value < minimum || value > maximum || value <= exclusiveMinimum || value >= exclusiveMaximum;
    return !(isOutside || Math.abs(steps - Math.round(steps)) > 1e-9);
  };
}

/**
 * Text stays text if a branch takes any string. Otherwise it takes the first branch that it converts to and whose
 * constraints it meets. If there is none, the schema gets the nearest thing, and says what is wrong with it.
 */
export function scalarUnionOf(nodes: readonly Schema[]): Scalar {
  const branches = nodes.map((node) => ({
    form: scalarBinderOf(node)!.form,
    meets: constraintsOf(node),
    isString: isString(node),
    hasPattern: Boolean(node.pattern),
    isAnyString: isString(node) && !node.pattern && !node.format,
  }));
  const forms = branches.map(({ form }) => form);
  const takesStrings = branches.some((branch) => branch.isString);

  const convert =
    (inJson: boolean): ScalarDefinition<unknown>['fromText'] =>
    (text, context, limits) => {
      const staysText = branches.some(({ isAnyString, meets }) => isAnyString && meets(text));
      let refusal: Refusal | undefined;
      let nearest: unknown;
      for (const { form, meets, isString, hasPattern } of branches) {
        // A branch that coerces would make its own guess at any text that it is left.
        if (staysText && !form.refusesNull) continue;
        if (isString ? !hasPattern : inJson && !form.takesJsonStrings) continue;
        if (form.numeric && text.length > limits.maxNumberLength) continue;
        const fromText = (inJson && form.fromJsonText) || form.fromText;
        const value = fromText(form.verbatim ? text : text.trim(), context, limits);
        if (value instanceof Refusal) refusal ??= value;
        else if (value !== undefined && meets(value)) return value;
        else if (!isString && !staysText) nearest ??= value;
      }
      return nearest ?? (takesStrings ? text : refusal);
    };
  const fromData = (sent: unknown): unknown => {
    const values = forms.map((form) => form.fromData?.(sent));
    return values.includes(sent) ? sent : values.find((value) => value !== undefined);
  };

  return new ScalarBinder<unknown>({
    typeName: 'value',
    gives: undefined,
    expected(context) {
      const all = forms.map((form) => expectedBy(form, context));
      const types = [...new Set(all.map(({ id }) => id))];
      return new Refusal('anyOfTypes', { types }, `must be ${[...new Set(all.map(formIn))].join(', or ')}`);
    },
    schema: {},
    fromText: convert(false),
    fromJsonText: convert(true),
    fromData,
    verbatim: true,
    takesJsonStrings: true,
    refusesNull: forms.some((form) => form.refusesNull),
    coercesAnything: forms.some((form) => form.coercesAnything),
    keyOnlyValue: forms.find((form) => form.keyOnlyValue !== undefined)?.keyOnlyValue,
    splitsOnCommas: forms.every((form) => form.splitsOnCommas)
      ? (text) => forms.every((form) => form.splitsOnCommas!(text))
      : undefined,
  });
}
