import { CONFLICT, overLimit, Refusal } from '../errors/refusal.js';
import { asText, type Source } from '../sources/source.js';
import { BARE, type ValueNode } from '../sources/value-node.js';
import { sameValue } from '../values.js';
import type { Binder, BindingContext } from './binder.js';
import type { Field } from './field.js';
import type { PlannedBinder, Schema, Shape } from './slot.js';

/** How one type of single value is written. In its conversions, `undefined` means "not this form". */
export interface ScalarForm<T> {
  readonly typeName: string;
  /** Follows "must be" in a message. */
  readonly expected: string | ((context: BindingContext) => string);
  readonly schema: Schema;
  /** `text` is trimmed and not blank, unless the form is `verbatim`. */
  fromText(text: string, context: BindingContext): T | Refusal | undefined;
  /** For what is not a string: JSON's numbers and booleans, and whatever a session holds. */
  fromData?(value: unknown): T | Refusal | undefined;
  /** A string type: outer spaces count, and in JSON `""` is a value. */
  readonly verbatim?: boolean;
  readonly keepEmpty?: boolean;
  /** JSON has no type for it, or the declaration asks for strings. */
  readonly takesJsonStrings?: boolean;
  /** The value of a key with no `=`. */
  readonly bare?: T;
  /** `maxNumberLength` applies. */
  readonly numeric?: boolean;
  /** A comma in this text can only separate values. */
  splitsOnCommas?(text: string): boolean;
  /** `fromText` uses its context. */
  readonly contextual?: boolean;
  /** What is wrong with the binder's options; planning reports it. */
  readonly mistake?: string;
}

export const ALWAYS = (): boolean => true;

/** A binder of single values: every rule about blanks, repeats and JSON's types is here, once. */
export class ScalarBinder<T> implements Binder<T>, PlannedBinder {
  readonly form: ScalarForm<T>;
  readonly shape: Shape;
  readonly typeName: string;
  readonly schema: Schema;

  constructor(form: ScalarForm<T>) {
    // Every form gets the same keys in the same order, which keeps reading them fast.
    this.form = {
      typeName: form.typeName,
      expected: form.expected,
      schema: form.schema,
      fromText: form.fromText,
      fromData: form.fromData,
      verbatim: form.verbatim ?? false,
      keepEmpty: form.keepEmpty ?? false,
      takesJsonStrings: form.takesJsonStrings ?? false,
      bare: form.bare,
      numeric: form.numeric ?? false,
      splitsOnCommas: form.splitsOnCommas,
      contextual: form.contextual ?? false,
      mistake: form.mistake,
    };
    this.shape = { kind: 'scalar', schema: form.schema };
    this.typeName = form.typeName;
    this.schema = form.schema;
  }

  /** The same binder with part of its form replaced. */
  with(changes: Partial<ScalarForm<T>>): ScalarBinder<T> {
    return new ScalarBinder({ ...this.form, ...changes });
  }

  bind(field: Field): T | undefined {
    const { node } = field;
    if (!node) return undefined;
    const value = this.quick(node.sole(), node.source, field) ?? this.readNode(node, field);
    if (!field.rivals) return value;
    for (const rival of field.rivals) {
      const other = this.readNode(rival, field);
      if (!field.failed && !sameValue(value, other)) field.refuse(CONFLICT);
    }
    return field.failed ? undefined : value;
  }

  /**
   * The common case, for a model or a list that has one plain value in hand and no field for it yet. On
   * `undefined` the caller must go through `bind`, which also says what is wrong.
   */
  quick(sent: unknown, source: Source, around: Field): T | undefined {
    if (this.form.contextual) return undefined;
    const value = this.convert(sent, source, around);
    return value instanceof Refusal || value === null ? undefined : value;
  }

  private readNode(node: ValueNode, field: Field): T | undefined {
    if (node.hasKeys()) return field.refuse(this.refusal(field, 'a single value: '), node);
    const values: T[] = [];
    for (const sent of node.values()) {
      const value = this.convert(sent, node.source, field);
      if (value === WRONG_FORM) {
        return field.refuse(this.refusal(field, '', this.quotingNote(sent, node, field)), node);
      }
      if (value instanceof Refusal) return field.refuse(value, node);
      if (value !== undefined) values.push(value as T);
    }
    if (values.every((value) => sameValue(value, values[0]))) return values[0];

    const isCheckboxWithHiddenField =
      node.source.syntax === 'form' && values.length === 2 && typeof values[0] === 'boolean';
    return isCheckboxWithHiddenField ? (true as T) : field.refuse(CONFLICT, node);
  }

  /** `undefined` for a blank. */
  private convert(sent: unknown, source: Source, field: Field): T | null | Refusal | undefined {
    const { form } = this;
    if (typeof sent !== 'string') {
      if (sent === null || sent instanceof Refusal) return sent;
      if (sent === BARE) return form.bare ?? this.convert('', source, field);
      return form.fromData?.(sent) ?? WRONG_FORM;
    }

    const isJson = source.syntax === 'json';
    if (form.verbatim) {
      if (!isJson && !form.keepEmpty && sent.trim() === '') return undefined;
      return form.fromText(sent, field) ?? WRONG_FORM;
    }
    const text = sent.trim();
    if (isJson && (text === '' || !form.takesJsonStrings)) return WRONG_FORM;
    if (text === '') return undefined;
    const { limits } = field.run;
    if (form.numeric && text.length > limits.maxNumberLength) return overLimit('maxNumberLength', limits);
    return form.fromText(text, field) ?? WRONG_FORM;
  }

  private refusal(field: Field, before: string, after: string = ''): Refusal {
    const { expected } = this.form;
    return new Refusal(
      `must be ${before}${typeof expected === 'string' ? expected : expected(field)}${after}`,
    );
  }

  /** `"5"` looks like an integer to whoever sent it. */
  private quotingNote(sent: unknown, { source }: ValueNode, field: Field): string {
    if (source.syntax !== 'json' || typeof sent !== 'string' || this.form.takesJsonStrings) return '';
    const unquoted = this.convert(sent, asText(source), field);
    return unquoted === undefined || unquoted instanceof Refusal ? '' : ', not a JSON string';
  }
}

/** Stands in until the full message is needed. */
const WRONG_FORM = new Refusal('');
