import type { Limits } from '../../core/limits.js';
import type { Refusal } from '../../errors/refusal.js';
import { isInRange } from '../http/media-types.js';

/** What a body format gets to know about the request. */
export interface BodyContext {
  /** The `charset` of the `Content-Type` header, in lower case. */
  readonly charset: string | undefined;
  /** @internal */
  readonly limits: Limits;
  /** @internal What `@XmlSchema` set for the handler. */
  readonly schema: unknown;
}

/**
 * Reads a content type that Nest's parsers do not. List it in the module's `bodyFormats`.
 *
 * @example
 * const yaml: BodyFormat = {
 *   mediaTypes: ['application/yaml'],
 *   parse: (bytes) => YAML.parse(bytes.toString()),
 * };
 */
export interface BodyFormat {
  /** Exact types (`application/yaml`), families (`text/*`) or suffixes (`+yaml`), in lower case. */
  readonly mediaTypes: readonly string[];
  /** Returns data, or a promise of data, that is then bound like JSON. If it throws, the error is `malformed_body`. */
  parse(bytes: Buffer, context: BodyContext): unknown;
  /** @internal Called at start-up: once with no schema, and once for each handler that has one. */
  prepare?(schema?: unknown, where?: string): Promise<void>;
}

/** A body format returns this for a document that it refuses. */
export class RefusedDocument {
  constructor(readonly refusals: readonly Refusal[]) {}
}

export function formatFor(formats: readonly BodyFormat[], mediaType: string): BodyFormat | undefined {
  return formats.find(({ mediaTypes }) => mediaTypes.some((range) => isInRange(mediaType, range)));
}
