/** A request that exceeds one of these is refused with `limit_exceeded`. */
export interface Limits {
  /** Keys in a query string or form. Default 10,000. */
  maxKeys: number;
  /** Items in one list or dictionary. Default 100,000. */
  maxItems: number;
  /** Levels of keys and of models. Default 32, and 256 for JSON that binds as sent. */
  maxDepth: number;
  /** Binding stops after this many errors. Default 200. */
  maxErrors: number;
  /** Characters in a number. Default 1,000. */
  maxNumberLength: number;
  /** Bytes of a body that this library reads itself, before and after decompression. Default 1 MiB. */
  maxBodyBytes: number;
  /** Elements and attributes in a document that is checked against an XSD. Default 5,000. */
  maxSchemaElements: number;
  /** Files in a multipart body that we read ourselves. Default 100. */
  maxFiles: number;
  /** Bytes of such a body. By default, 32 MiB more than the sum of the handler's `maxBytes`. */
  maxUploadBytes?: number;
  /** @internal Levels of JSON that binds as sent. */
  maxDepthAsSent: number;
}

export type LimitName = Exclude<keyof Limits, 'maxDepthAsSent'>;

export const DEFAULT_LIMITS: Readonly<Omit<Limits, 'maxDepthAsSent'>> = {
  maxKeys: 10_000,
  maxItems: 100_000,
  maxDepth: 32,
  maxErrors: 200,
  maxNumberLength: 1_000,
  maxBodyBytes: 1024 * 1024,
  maxSchemaElements: 5_000,
  maxFiles: 100,
  maxUploadBytes: undefined,
};
