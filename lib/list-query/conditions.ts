import { isPlainObject, type Properties } from '../core/values.js';
import { OPERATORS } from './operators.js';
import type { ListQuery, Operator } from './types.js';

/** What a translator needs to know about a field, and cannot infer from its values. */
export interface FieldFacts {
  readonly isNullable: boolean;
  /** Its values are days such as `2021-04-30`. */
  readonly isCalendarDate: boolean;
  readonly isBoolean: boolean;
}

/** One operator of one field, as translators read it. */
export interface Condition extends FieldFacts {
  readonly field: string;
  readonly operator: Exclude<Operator, 'between'>;
  readonly value: unknown;
}

const FACTS = Symbol('field facts');
const NO_FACTS: FieldFacts = { isNullable: false, isCalendarDate: false, isBoolean: false };

/** Attaches the facts invisibly, so that comparing or printing a filter only shows its operators. */
export function withFacts(filter: Properties, facts: FieldFacts): Properties {
  return Object.defineProperty(filter, FACTS, { value: facts });
}

/** Throws for a malformed filter that the app has added. Skipping it would return rows that the app meant to hide. */
function conditionsOn(field: string, filter: unknown): Condition[] {
  if (!isPlainObject(filter)) {
    throw new TypeError(`The filter "${field}" must be an object such as { eq: value }`);
  }
  const facts = (filter as { [FACTS]?: FieldFacts })[FACTS] ?? NO_FACTS;
  return Object.entries(filter).map(([operator, value]) => {
    if (operator === 'between' || !OPERATORS.includes(operator as Operator) || value == null) {
      throw new TypeError(
        `The filter "${field}" has ${operator}: ${String(value)}, which cannot be translated`,
      );
    }
    return { ...facts, field, operator: operator as Condition['operator'], value };
  });
}

export function conditionsOf({ filters }: ListQuery): Condition[] {
  return Object.entries(filters).flatMap(([field, filter]) =>
    filter === undefined ? [] : conditionsOn(field, filter),
  );
}

/** Unlike a backslash, it needs no escape of its own in any database's string literals. */
export const LIKE_ESCAPE = '!';

/** A pattern for `LIKE … ESCAPE '!'` in which the client's text is literal. */
export function likePattern({ operator, value }: Condition): string {
  const text = String(value).replace(/[!%_[]/g, `${LIKE_ESCAPE}$&`);
  return `${operator === 'startsWith' ? '' : '%'}${text}${operator === 'endsWith' ? '' : '%'}`;
}

/** The property names that lead to a field's column: two or more through a relation. */
export function columnPath(
  field: string,
  columns: Readonly<Record<string, string | undefined>> = {},
): string[] {
  return ((Object.hasOwn(columns, field) ? columns[field] : undefined) ?? field).split('.');
}
