import { AS_SENT } from '../binders/as-sent.js';
import { FilterBinder } from '../binders/collections/filter.js';
import { ListBinder } from '../binders/collections/list.js';
import { ScalarBinder } from '../binders/scalars/scalar.js';
import { STRING } from '../binders/scalars/text.js';
import type { Limits } from '../core/limits.js';
import { isBlankText } from '../core/values.js';
import type { BindingSettings } from '../engine/request-binding.js';
import type { PlannedBinder } from '../engine/value-plan.js';
import { Refusal } from '../errors/refusal.js';
import { boundedCopy } from '../sources/nodes/bounded-copy.js';
import type { Source } from '../sources/source.js';
import { type Code, js, lines, literal } from './code.js';

/*
 * Generates code that converts `sent` to `value` without calling the app's code. If it is not sure of the engine's
 * result, it gives up with `break compiled`. Each function returns `undefined` for a binder that it does not support.
 */

/** What the compiled function reads: parsed JSON, or the texts of a `KeyTable`. */
export type InputKind = 'json' | 'text';

export interface CodeSettings {
  readonly kind: InputKind;
  readonly settings: BindingSettings;
}

function isRefused(value: unknown): boolean {
  return value === undefined || value instanceof Refusal;
}

function scalarCode(binder: PlannedBinder, sent: Code, { kind, settings }: CodeSettings): Code | undefined {
  if (!(binder instanceof ScalarBinder) || binder.form.contextual) return undefined;
  const fromText = (kind === 'json' && binder.form.fromJsonText) || binder.form.fromText;
  const { fromData, verbatim, takesJsonStrings, numeric } = binder.form;
  if (fromText === STRING.form.fromText && verbatim) {
    const isBlank = kind === 'text' ? js`|| ${isBlankText}(${sent})` : js``;
    return js`if (typeof ${sent} !== 'string' ${isBlank}) break compiled; value = ${sent};`;
  }
  const longest = numeric ? settings.limits.maxNumberLength : Infinity;
  const ofText = verbatim
    ? js`${kind === 'text' ? js`if (${sent}.trim() === '') break compiled;` : js``} value = ${fromText}(${sent}, undefined, ${settings.limits});`
    : js`text = ${sent}.trim(); if (text === '' || text.length > ${longest}) break compiled; value = ${fromText}(text, undefined, ${settings.limits});`;
  const takesText = kind === 'text' || verbatim || takesJsonStrings;
  const ofData =
    kind === 'json' && fromData
      ? js`if (typeof ${sent} !== 'object') value = ${fromData}(${sent}); else`
      : js``;
  return js`
    if (typeof ${sent} === 'string') { ${takesText ? ofText : js`break compiled;`} } else ${ofData} break compiled;
    if (${isRefused}(value)) break compiled;`;
}

/** Whether a list only collects its items, with no schema, `Set` or removal of duplicates. */
export function isPlainList(binder: PlannedBinder): binder is ListBinder {
  return (
    binder instanceof ListBinder &&
    !binder.item.schema &&
    !binder.options.unique &&
    !binder.options.asSet &&
    !binder.keepEscaped
  );
}

function listCode(binder: PlannedBinder, context: CodeSettings): Code | undefined {
  const item = isPlainList(binder) && scalarCode(binder.item.binder, js`item`, context);
  if (!item) return undefined;
  const { limits, sources } = context.settings;
  const items =
    context.kind === 'json'
      ? js`if (!Array.isArray(sent)) break compiled; const items = sent;`
      : js`const items = typeof sent === 'string' ? (${binder}.split(sent, ${sources.query}) ?? [sent]) : ${splitAll}(sent, ${binder}, ${sources.query});`;
  const mayNeedSplitting = context.kind === 'json' && binder.splitsJsonStrings;
  return js`{
    ${items}
    if (items.length > ${limits.maxItems}) break compiled;
    const list = new Array(items.length);
    for (let at = 0; at < items.length; at++) {
      const item = items[at];
      ${mayNeedSplitting ? js`if (typeof item === 'string') break compiled;` : js``}
      ${item}
      list[at] = value;
    }
    value = list;
  }`;
}

function splitAll(texts: readonly string[], list: ListBinder, source: Source): string[] {
  const items: string[] = [];
  for (const text of texts) for (const piece of list.split(text, source) ?? [text]) items.push(piece);
  return items;
}

function filterCode(binder: PlannedBinder, context: CodeSettings): Code | undefined {
  if (!(binder instanceof FilterBinder) || context.kind === 'json') return undefined;
  const cases = [...binder.operators].map(([operator, plan]) => {
    const name = literal(operator);
    const operand = (plan.schema ? undefined : valueCode(plan.binder, context)) ?? js`break compiled;`;
    return js`case ${name}: if (filter[${name}] !== undefined) break compiled; ${operand} filter[${name}] = value; break;`;
  });
  return js`{
    const operands = sent, filter = {};
    for (let at = 0; at < operands.length; at += 2) {
      sent = operands[at + 1];
      switch (operands[at]) { ${lines(cases)} }
    }
    value = filter;
  }`;
}

/** A single value that is passed on as it was sent. */
function primitiveCode({ kind }: CodeSettings): Code {
  return kind === 'json'
    ? js`if (typeof sent === 'object' || typeof sent === 'function') break compiled; value = sent;`
    : js`if (typeof sent !== 'string' || sent.trim() === '') break compiled; value = sent;`;
}

function copyOf(sent: unknown, limits: Limits): unknown {
  let hasFlaw = typeof sent === 'function';
  const copy = boundedCopy(sent, 0, limits, () => (hasFlaw = true));
  return hasFlaw ? undefined : copy;
}

/** Returns the code for a single value, such as the input of a `@Transform`. */
export function singleValueCode(binder: PlannedBinder, context: CodeSettings): Code | undefined {
  return binder === AS_SENT ? primitiveCode(context) : scalarCode(binder, js`sent`, context);
}

export function valueCode(binder: PlannedBinder, context: CodeSettings): Code | undefined {
  if (binder === AS_SENT && context.kind === 'json') {
    return js`value = ${copyOf}(sent, ${context.settings.limits}); if (value === undefined) break compiled;`;
  }
  return singleValueCode(binder, context) ?? listCode(binder, context) ?? filterCode(binder, context);
}
