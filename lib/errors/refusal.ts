import type { LimitName, Limits } from '../core/limits.js';

/** The reason why a value cannot be read. It is created by code that does not know the value's key. */
export class Refusal {
  constructor(
    /** Follows the key in the message: "must be an integer". */
    readonly reason: string,
    readonly code: string = 'invalid_value',
    /** The HTTP status for this refusal, whatever other errors there are. */
    readonly status?: number,
  ) {}
}

export const CONFLICT: Refusal = new Refusal(
  'was sent more than once, with different values',
  'conflicting_values',
);

export const NOT_AN_OBJECT: Refusal = new Refusal('must be an object');
export const NOT_A_DICTIONARY: Refusal = new Refusal('must be a dictionary of keys and values');
export const NULL_ITEM: Refusal = new Refusal('must not be null');

/** A custom binder has found nothing for a value that was sent. */
export const UNMATCHED: Refusal = new Refusal('does not match anything');

const LIMIT_UNITS: Record<LimitName, string> = {
  maxKeys: 'keys',
  maxItems: 'items',
  maxDepth: 'levels of nesting',
  maxErrors: 'errors',
  maxNumberLength: 'characters',
  maxBodyBytes: 'bytes',
  maxSchemaElements: 'elements and attributes',
};

export function overLimit(limit: LimitName, limits: Limits): Refusal {
  return new Refusal(
    `has more than ${limits[limit]} ${LIMIT_UNITS[limit]} (limits.${limit})`,
    'limit_exceeded',
    limit === 'maxBodyBytes' ? 413 : undefined,
  );
}

export function malformedBody(reason: string): Refusal {
  return new Refusal(reason, 'malformed_body');
}

export function unsupportedBody(reason: string): Refusal {
  return new Refusal(reason, 'malformed_body', 415);
}
