import { LAST_INSTANT } from '../../binders/scalars/date.js';
import { isPlainObject, type Properties } from '../../core/values.js';
import { OPERATORS } from '../filters/operators.js';
import type { ListQuery, Operator } from '../types.js';
import { END_OF_TIME, nextMillisecond } from './instants.js';

/** What a translator needs to know about a field, and cannot infer from its values. */
export interface FieldFacts {
  readonly isNullable: boolean;
  /** Its values are days such as `2021-04-30`. */
  readonly isCalendarDate: boolean;
  readonly isBoolean: boolean;
}

/** One operator of one field, as translators read it. */
export interface Condition extends Partial<FieldFacts> {
  readonly field: string;
  readonly operator: Exclude<Operator, 'between'>;
  readonly value: unknown;
  readonly isOfCursor?: boolean;
  /** Set if `value` is an instant from a cursor, whose row may have a finer one. */
  readonly anchor?: Anchor;
}

/** The last row of the previous page. */
export interface Anchor {
  readonly tieBreak: string;
  readonly id: unknown;
  readonly direction: 'asc' | 'desc';
  /** The row's exact instant is at least the condition's value, and less than this, unless this is `END_OF_TIME`. */
  readonly end: Date;
}

const FACTS = Symbol('field facts');

/** Attaches the facts invisibly, so that comparing or printing a filter only shows its operators. */
export function withFacts(filter: Properties, facts: FieldFacts): Properties {
  return Object.defineProperty(filter, FACTS, { value: facts });
}

/** Throws for a malformed filter that the app has added. Skipping it would return rows that the app meant to hide. */
function conditionsOn(field: string, filter: unknown): Condition[] {
  if (!isPlainObject(filter)) {
    throw new TypeError(`The filter "${field}" must be an object such as { eq: value }`);
  }
  const facts = (filter as { [FACTS]?: FieldFacts })[FACTS];
  return Object.entries(filter).map(([operator, value]) => {
    if (operator === 'between' || !OPERATORS.includes(operator as Operator) || value == null) {
      throw new TypeError(
        `The filter "${field}" has ${operator}: ${String(value)}, which cannot be translated`,
      );
    }
    return { ...facts, field, operator: operator as Condition['operator'], value };
  });
}

/** A column may have microseconds, so an instant stands for its whole millisecond. */
function withWholeMillisecond(condition: Condition): Condition[] {
  const { operator, value } = condition;
  if (!(value instanceof Date)) return [condition];
  const end = nextMillisecond(value);
  const before: Condition = { ...condition, operator: 'lt', value: end };
  if (operator === 'eq') return [{ ...condition, operator: 'gte' }, before];
  if (operator === 'lte') return [before];
  return [operator === 'gt' ? { ...condition, operator: 'gte', value: end } : condition];
}

/** Replaces a bound that is too late for the driver to send. */
function withinTime(condition: Condition, lastInstant: number): Condition {
  const { operator, value } = condition;
  if (!(value instanceof Date) || value.getTime() <= lastInstant) return condition;
  if (operator === 'lt') return { ...condition, operator: 'lte', value: END_OF_TIME };
  return operator === 'gte' ? { ...condition, operator: 'gt', value: END_OF_TIME } : condition;
}

/** The conditions of a query's filters. All of them must hold. */
export function conditionsOf({ filters }: ListQuery, lastInstant: number = LAST_INSTANT): Condition[] {
  return Object.entries(filters)
    .flatMap(([field, filter]) => (filter === undefined ? [] : conditionsOn(field, filter)))
    .flatMap(withWholeMillisecond)
    .map((condition) => withinTime(condition, lastInstant));
}

/** The property names that lead to a field's column: two or more through a relation. */
export function columnPath(
  field: string,
  columns: Readonly<Record<string, string | undefined>> = {},
): string[] {
  return ((Object.hasOwn(columns, field) ? columns[field] : undefined) ?? field).split('.');
}
