import type { LimitName, Limits } from '../core/limits.js';
import {
  type BuiltInMessage,
  CATALOGUE,
  type CataloguedId,
  type MessageValues,
  STATUSES,
} from './catalogue.js';
import { listChoices, subjectOf } from './messages.js';
import type { ModelError } from './model-error.js';

const ENTRIES = new Map(
  Object.entries(CATALOGUE).flatMap(([code, texts]) =>
    Object.entries<string>(texts).map(([id, text]) => [id, { code, text }] as const),
  ),
);

function inEnglish(id: CataloguedId, values: MessageValues): string {
  return ENTRIES.get(id)!.text.replace(/\{(\w+)\}/g, (_, name: string) => listChoices([values[name]].flat()));
}

/** The reason why a value cannot be read. It is created by code that does not know the value's key. */
export class Refusal implements BuiltInMessage {
  readonly code: string;
  readonly status: number | undefined;

  constructor(
    readonly id: CataloguedId,
    readonly values: MessageValues = {},
    /** Follows the key in the message: "must be an integer". Pass it if it says more than the catalogue's text. */
    readonly reason: string = inEnglish(id, values),
  ) {
    this.code = ENTRIES.get(id)!.code;
    this.status = STATUSES[id];
  }

  /** The same refusal, with more text at the end of its English message. */
  followedBy(text: string): Refusal {
    return new Refusal(this.id, this.values, this.reason + text);
  }

  /** The error for a key that no declared value owns. */
  at(key: string, source: string): ModelError {
    return { key, source, code: this.code, message: `${subjectOf(key, source)} ${this.reason}` };
  }
}

export const REQUIRED: Refusal = new Refusal('required');
export const CONFLICT: Refusal = new Refusal('conflict');
export const NOT_AN_OBJECT: Refusal = new Refusal('object');
export const NOT_A_DICTIONARY: Refusal = new Refusal('dictionary');
export const NULL_ITEM: Refusal = new Refusal('notNull');

/** A custom binder has found nothing for a value that was sent. */
export const UNMATCHED: Refusal = new Refusal('noMatch');

export function overLimit(limit: LimitName, limits: Limits): Refusal {
  return new Refusal(limit, { max: limits[limit] });
}

export function notAmong(choices: readonly unknown[]): Refusal {
  return new Refusal(choices.length > 1 ? 'oneOf' : 'exactly', { choices });
}
