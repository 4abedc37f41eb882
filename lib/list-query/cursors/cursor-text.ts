import { hash } from 'node:crypto';
import { attempt, isObject } from '../../core/values.js';
import type { CursorType } from './cursor-values.js';

/*
 * A cursor is a checksum followed by a JSON array of texts, in base64url. The checksum also covers the sort, the filters
 * and the search. It has no secret, so it finds mistakes but not forgeries.
 */

const CHECKSUM_BYTES = 8;

/** What `query.cursorFormat` holds. */
export interface CursorFormat {
  readonly fingerprint: string;
  readonly tieBreak: string;
  /** In the order of the sort. */
  readonly fields: readonly {
    readonly field: string;
    readonly type: CursorType;
    readonly isNullable: boolean;
  }[];
}

/** Writes data in such a way that the order of keys and items does not matter. */
export function unordered(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (!isObject(value)) return JSON.stringify(String(value));
  const parts = Array.isArray(value)
    ? value.map(unordered)
    : Object.entries(value).map(([key, own]) => `${unordered(key)}:${unordered(own)}`);
  return `[${[...new Set(parts)].sort().join()}]`;
}

export function encodeCursor(texts: readonly (string | null)[], { fingerprint }: CursorFormat): string {
  const json = JSON.stringify(texts);
  const checksum = hash('sha256', fingerprint + json, 'buffer').subarray(0, CHECKSUM_BYTES);
  return Buffer.concat([checksum, Buffer.from(json)]).toString('base64url');
}

export function decodeCursor(cursor: string, format: CursorFormat): (string | null)[] | undefined {
  const texts = attempt((): unknown =>
    JSON.parse(Buffer.from(cursor, 'base64url').toString('utf8', CHECKSUM_BYTES)),
  );
  const isList =
    Array.isArray(texts) &&
    texts.length === format.fields.length &&
    texts.every((text) => text === null || typeof text === 'string');
  return isList && encodeCursor(texts, format) === cursor ? texts : undefined;
}
