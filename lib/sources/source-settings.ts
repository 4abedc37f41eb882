import type { Limits } from '../core/limits.js';
import type { BindingRequest } from '../core/request.js';
import type { BodyFormat } from './bodies/body-format.js';
import type { Sources } from './source.js';

/**
 * A source of your own, registered under a name in the module's `customSources`.
 *
 * @example
 * const claims: ValueSource = { read: (request) => (request.user as Token | undefined)?.claims };
 */
export interface ValueSource {
  /** The source's values for this request, read by property access. */
  read(request: BindingRequest): object | undefined;
}

export interface CookieSigner {
  /** `undefined` for a signature that is not valid. */
  unsign(text: string): string | undefined;
}

/** The module options that reading a request depends on. */
export interface SourceSettings {
  readonly sources: Sources;
  readonly bodyFormats: readonly BodyFormat[];
  readonly limits: Limits;
  readonly uploadDirectory: string;
  readonly readQuery: 'sent' | 'parsed';
  /** Returns Nest 12's cookie signer, if the app has `cookies: { secret }`. */
  readonly cookieSigner: () => CookieSigner | undefined;
  /** Called for each form that we read although none of the app's parsers has. */
  onUnparsedForm(): void;
}
