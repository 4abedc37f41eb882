import type { Limits } from '../limits.js';

/** What a body format is told of the request. */
export interface BodyContext {
  /** The `charset` of the `Content-Type` header, in lower case. */
  readonly charset: string | undefined;
  /** @internal */
  readonly limits: Limits;
  /** @internal What `@XmlSchema` set for the handler. */
  readonly schema: unknown;
}

/**
 * Reads a type of body that Nest's parsers do not. Listed in the module's `bodyFormats`.
 *
 * @example
 * const mergePatch: BodyFormat = {
 *   mediaTypes: ['application/merge-patch+json'],
 *   parse: (bytes) => JSON.parse(bytes.toString()),
 * };
 */
export interface BodyFormat {
  /** Whole types (`application/yaml`) or suffixes (`+yaml`), in lower case. */
  readonly mediaTypes: readonly string[];
  /** Gives data, or a promise of data, that is bound as JSON is. Throwing makes the body `malformed_body`. */
  parse(bytes: Buffer, context: BodyContext): unknown;
  /** @internal Called at start-up: once with no schema, and once for each handler that has one. */
  prepare?(schema?: unknown, where?: string): Promise<void>;
}

export const JSON_TYPE = 'application/json';
export const FORM_TYPE = 'application/x-www-form-urlencoded';
export const MULTIPART_TYPE = 'multipart/form-data';

export interface ContentType {
  readonly mediaType: string;
  readonly charset: string | undefined;
}

export function parseContentType(header: string = ''): ContentType {
  if (!header.includes(';')) return { mediaType: header.trim().toLowerCase(), charset: undefined };
  const [mediaType, ...parameters] = header.split(';').map((part) => part.trim().toLowerCase());
  const charset = parameters.find((parameter) => parameter.startsWith('charset='));
  return { mediaType, charset: charset?.slice('charset='.length).replaceAll('"', '') || undefined };
}

export function formatFor(formats: readonly BodyFormat[], mediaType: string): BodyFormat | undefined {
  return formats.find(({ mediaTypes }) =>
    mediaTypes.some((type) => (type.startsWith('+') ? mediaType.endsWith(type) : mediaType === type)),
  );
}

/** Matches a `Content-Type` header of one of a format's `mediaTypes`. */
export function mediaTypePattern(type: string): RegExp {
  const literal = type.replace(/[^\w/-]/g, '\\$&');
  return new RegExp(`^${type.startsWith('+') ? '[^;]+' : ''}${literal}\\s*(?:;|$)`, 'i');
}
