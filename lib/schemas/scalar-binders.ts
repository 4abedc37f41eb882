import { DATE } from '../binders/scalars/date.js';
import { enumBinder } from '../binders/scalars/enum.js';
import { repairOffset } from '../binders/scalars/iso-date.js';
import { BIGINT, INT, NUMBER } from '../binders/scalars/numbers.js';
import { ALWAYS, expectedBy, ScalarBinder, type ScalarForm } from '../binders/scalars/scalar.js';
import { BOOLEAN, STRING } from '../binders/scalars/text.js';
import { scalarText } from '../engine/value-binding.js';
import type { Schema } from '../engine/value-plan.js';
import { listChoices } from '../errors/messages.js';
import { Refusal } from '../errors/refusal.js';
import { attempt } from '../values.js';
import { choicesOf } from './input-document.js';
import { MARK } from './vendors.js';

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
    return BOOLEAN.restrictedTo((value) => choices.includes(value), { expected: listChoices(choices) });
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

/** `z.coerce` would take anything, so it gets what we have converted, from JSON's strings too. */
function forCoercion(binder: Scalar): Scalar {
  if (binder === STRING) return binder.with({ refusesNull: true, fromData: scalarText });
  return binder.with({ refusesNull: true, takesJsonStrings: true });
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

/** Text takes the first branch that it converts to. It stays text if a branch is any string, or if nothing else fits. */
export function scalarUnionOf(nodes: readonly Schema[]): Scalar {
  const branches = nodes.map((node) => {
    const pattern =
      isString(node) && node.pattern ? attempt(() => new RegExp(String(node.pattern))) : undefined;
    return { form: scalarBinderOf(node)!.form, pattern, isString: isString(node) };
  });
  const forms = branches.map(({ form }) => form);
  const takesAnyString = nodes.some((node) => isString(node) && !node.pattern && !node.format);
  // A branch that coerces would make its own guess at any text that it is left.
  const tried = takesAnyString ? branches.filter(({ form }) => form.refusesNull) : branches;
  const takesStrings = branches.some((branch) => branch.isString);

  const convert =
    (inJson: boolean): ScalarForm<unknown>['fromText'] =>
    (text, context, limits) => {
      let refusal: Refusal | undefined;
      for (const { form, pattern, isString } of tried) {
        if (isString ? !pattern : inJson && !form.takesJsonStrings) continue;
        if (form.numeric && text.length > limits.maxNumberLength) continue;
        const value = ((inJson && form.fromJsonText) || form.fromText)(
          form.verbatim ? text : text.trim(),
          context,
          limits,
        );
        if (value instanceof Refusal) refusal ??= value;
        else if (value !== undefined && (pattern?.test(value as string) ?? true)) return value;
      }
      return takesStrings ? text : refusal;
    };
  const fromData = (sent: unknown): unknown => {
    const values = forms.map((form) => form.fromData?.(sent));
    return values.includes(sent) ? sent : values.find((value) => value !== undefined);
  };

  return new ScalarBinder<unknown>({
    typeName: 'value',
    gives: undefined,
    expected: (context) => [...new Set(forms.map((form) => expectedBy(form, context)))].join(', or '),
    schema: {},
    fromText: convert(false),
    fromJsonText: convert(true),
    fromData,
    verbatim: true,
    takesJsonStrings: true,
    refusesNull: forms.some((form) => form.refusesNull),
    bare: forms.find((form) => form.bare !== undefined)?.bare,
    splitsOnCommas: forms.every((form) => form.splitsOnCommas)
      ? (text) => forms.every((form) => form.splitsOnCommas!(text))
      : undefined,
  });
}
