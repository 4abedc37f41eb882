import type { Limits } from '../../core/limits.js';
import { isBlankText, sameValue } from '../../core/values.js';
import type { Binder, BindingContext } from '../../engine/binder.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import { ValueContext } from '../../engine/value-context.js';
import type { PlannedBinder, Schema } from '../../engine/value-plan.js';
import { CONFLICT, overLimit, Refusal } from '../../errors/refusal.js';
import { KEY_ONLY } from '../../sources/keys/entry.js';
import type { ValueNode } from '../../sources/nodes/value-node.js';
import type { Source } from '../../sources/source.js';

/** Describes one type of single value. Its conversions return `undefined` for input that is not of this type. */
export interface ScalarDefinition<T> {
  readonly typeName: string;
  /** The class of its values. */
  readonly gives: unknown;
  /** The error for input of another type. Its message starts with "must be". */
  readonly expected: Refusal | ((context: BindingContext) => Refusal);
  readonly schema: Schema;
  /** `text` is trimmed and not blank, unless the form is `verbatim`. */
  fromText(text: string, context: BindingContext, limits: Limits): T | Refusal | undefined;
  /** Replaces `fromText` for JSON strings, if those are treated more strictly. */
  fromJsonText?: ScalarDefinition<T>['fromText'];
  /** Converts anything but a string: JSON's numbers and booleans, and whatever a session holds. */
  fromData?(value: unknown): T | Refusal | undefined;
  /** It is a string type, so the text is not trimmed, and `""` in JSON is a value. */
  readonly verbatim?: boolean;
  readonly keepEmpty?: boolean;
  /** JSON strings are converted too, because JSON has no such type or the declaration asks for it. */
  readonly takesJsonStrings?: boolean;
  /** JSON's `null` is an error, and is not passed on. */
  readonly refusesNull?: boolean;
  /** It converts for `z.coerce.string()` or `z.coerce.boolean()`, which accept any value. */
  readonly coercesAnything?: boolean;
  /** The value for a key that has no `=`, as in `?draft`. */
  readonly keyOnlyValue?: T;
  /** `maxNumberLength` applies. */
  readonly numeric?: boolean;
  /** Whether a comma in this text can only be a separator between values. */
  splitsOnCommas?(text: string): boolean;
  /** Negative if `a` comes first. Only for values that have an order. */
  compare?(a: T, b: T): number;
  /** For a date that is written with no time: the first moment of the day after it. */
  nextMidnight?(text: string, context: BindingContext): Date | undefined;
  /** `fromText` uses its context. */
  readonly contextual?: boolean;
  /** Set if the binder's options are invalid. Planning reports it. */
  readonly mistake?: string;
  /** Set if the binder's options are probably not what the user meant. */
  readonly warning?: string;
}

export function expectedBy(
  { expected }: Pick<ScalarDefinition<unknown>, 'expected'>,
  context: BindingContext,
): Refusal {
  return expected instanceof Refusal ? expected : expected(context);
}

/** The words after "must be", for a message that names several forms or adds to one. */
export function formIn({ reason }: Refusal): string {
  return reason.slice('must be '.length);
}

/** A placeholder, so that the real message is only built when it is needed. */
const WRONG_FORM = new Refusal('notValid');

export const ALWAYS = (): boolean => true;

export function naturalOrder<T>(a: T, b: T): number {
  return a < b ? -1 : Number(a > b);
}

/** Binds single values. It has the rules about blanks, repeated keys and JSON types that all scalars share. */
export class ScalarBinder<T> implements Binder<T>, PlannedBinder {
  readonly takes = 'value';
  readonly parts = [];
  readonly comparesValues = true;
  readonly typeName: string;
  readonly gives: unknown;
  readonly schema: Schema;

  constructor(readonly form: ScalarDefinition<T>) {
    this.typeName = form.typeName;
    this.gives = form.gives;
    this.schema = form.schema;
  }

  /** The same binder with part of its form replaced. */
  with(changes: Partial<ScalarDefinition<T>>): ScalarBinder<T> {
    return new ScalarBinder({ ...this.form, ...changes });
  }

  /** Returns a binder that only accepts the values that pass `accepts`. `changes` describe them. */
  restrictedTo(accepts: (value: T) => boolean, changes: Partial<ScalarDefinition<T>>): ScalarBinder<T> {
    const { fromText, fromData } = this.form;
    const checked = (value: T | Refusal | undefined): T | Refusal | undefined =>
      value === undefined || value instanceof Refusal || accepts(value) ? value : undefined;
    return this.with({
      ...changes,
      fromText: (text, context, limits) => checked(fromText(text, context, limits)),
      fromData: fromData && ((value) => checked(fromData(value))),
    });
  }

  /** For a custom binder that calls this one itself. */
  bind(context: BindingContext): T | undefined {
    return this.read((context as ValueContext).binding);
  }

  read(binding: ValueBinding): T | undefined {
    const { node, conflictingNodes } = binding.location;
    if (!node) return undefined;
    const value = this.readNode(node, binding);
    for (const conflicting of conflictingNodes) {
      const other = this.readNode(conflicting, binding);
      if (!binding.failed && !sameValue(value, other)) binding.refuse(CONFLICT);
    }
    return binding.failed ? undefined : value;
  }

  /** Whether every value that was sent at `node` can be converted. */
  accepts(node: ValueNode, binding: ValueBinding): boolean {
    return (
      !node.hasKeys() &&
      node
        .values()
        .every((sent) => this.convert(sent, node.source.syntax, binding.limits, binding) !== WRONG_FORM)
    );
  }

  /** Converts a JSON value, for a form that is not `contextual`. Returns `undefined` if it does not convert. */
  fromJson(sent: unknown, limits: Limits): T | null | undefined {
    const value = this.convert(sent, 'json', limits);
    return value instanceof Refusal ? undefined : value;
  }

  describe(): Schema {
    return this.schema;
  }

  private readNode(node: ValueNode, binding: ValueBinding): T | undefined {
    if (node.hasKeys()) {
      const expected = expectedBy(this.form, new ValueContext(binding));
      return binding.refuse(new Refusal('singleValue').followedBy(`: ${formIn(expected)}`), node);
    }
    const values: T[] = [];
    for (const sent of node.values()) {
      const value = this.convert(sent, node.source.syntax, binding.limits, binding);
      if (value === WRONG_FORM) return binding.refuse(this.wrongForm(sent, node, binding), node);
      if (value instanceof Refusal) return binding.refuse(value, node);
      if (value !== undefined) values.push(value as T);
    }
    if (values.every((value) => sameValue(value, values[0]))) return values[0];

    const isCheckboxWithHiddenField =
      node.source.syntax === 'form' && values.length === 2 && typeof values[0] === 'boolean';
    return isCheckboxWithHiddenField ? (true as T) : binding.refuse(CONFLICT, node);
  }

  /** Returns `undefined` for blank text. */
  private convert(
    sent: unknown,
    syntax: Source['syntax'],
    limits: Limits,
    binding?: ValueBinding,
  ): T | null | Refusal | undefined {
    const { form } = this;
    if (sent === null && form.refusesNull) return WRONG_FORM;
    if (sent === null || sent instanceof Refusal) return sent;
    if (sent === KEY_ONLY) return form.keyOnlyValue ?? this.convert('', syntax, limits, binding);
    if (typeof sent !== 'string') return form.fromData?.(sent) ?? WRONG_FORM;

    const isJson = syntax === 'json';
    const text = form.verbatim ? sent : sent.trim();
    if (isJson && !form.verbatim && (text === '' || !form.takesJsonStrings)) return WRONG_FORM;
    if (!isJson && !form.keepEmpty && isBlankText(text)) return undefined;
    if (form.numeric && text.length > limits.maxNumberLength) return overLimit('maxNumberLength', limits);
    const fromText = (isJson && form.fromJsonText) || form.fromText;
    return fromText(text, (binding && new ValueContext(binding))!, limits) ?? WRONG_FORM;
  }

  private wrongForm(sent: unknown, { source }: ValueNode, binding: ValueBinding): Refusal {
    const expected = expectedBy(this.form, new ValueContext(binding));
    if (source.syntax !== 'json' || typeof sent !== 'string' || this.form.takesJsonStrings) return expected;
    // A client that sent `"5"` would be puzzled by "must be an integer", so the message mentions the quotes.
    const unquoted = this.convert(sent, 'text', binding.limits, binding);
    return unquoted === undefined || unquoted instanceof Refusal
      ? expected
      : new Refusal('notQuoted', expected.values, `${expected.reason}, not a JSON string`);
  }
}
