import Negotiator from 'negotiator';
import { headerOf } from '../../core/request.js';
import { attempt } from '../../core/values.js';
import type { BindingContext } from '../../engine/binder.js';

/** A language tag such as `de-CH`, or a function that picks one for the request. */
export type Locale = string | ((context: BindingContext) => string);

const MAX_CACHED_LOCALES = 200;
const supportedBy = new WeakMap<object, readonly string[]>();

/**
 * A `locale` that follows the `Accept-Language` header, and falls back to the first of `supported`.
 *
 * @example
 * date({ locale: acceptLanguage(['en-US', 'en-GB', 'de']) })
 */
export function acceptLanguage(supported: readonly string[]): (context: BindingContext) => string {
  const tags = [...supported];
  const chosen = new WeakMap<object, string>();
  const pick = ({ request }: BindingContext): string => {
    const headers = { 'accept-language': headerOf(request, 'accept-language') };
    const tag = chosen.get(request) ?? new Negotiator({ headers }).language(tags) ?? tags[0];
    chosen.set(request, tag);
    return tag;
  };
  supportedBy.set(pick, tags);
  return pick;
}

function isKnownLocale(tag: string): boolean {
  // Intl would quietly use the server's locale in place of one that it does not have.
  return attempt(() => Intl.NumberFormat.supportedLocalesOf(tag))?.length === 1;
}

export function localeMistake(locale: Locale | undefined): string | undefined {
  const tags = typeof locale === 'string' ? [locale] : locale && supportedBy.get(locale);
  if (tags?.length === 0) return 'acceptLanguage() has no locales. List at least one';
  const unknown = tags?.find((tag) => !isKnownLocale(tag));
  return unknown === undefined ? undefined : `the locale "${unknown}" is not known. Use a tag such as en-US`;
}

/** Returns what `describe` makes of the request's locale, or `undefined` if that locale is unknown. */
export function perLocale<T>(
  locale: Locale,
  describe: (tag: string) => T,
): (context: BindingContext) => T | undefined {
  const cache = new Map<string, T | undefined>();
  return (context) => {
    const tag = typeof locale === 'string' ? locale : locale(context);
    if (!cache.has(tag)) {
      // A function may pass on any tag that a client sends.
      if (cache.size === MAX_CACHED_LOCALES) cache.clear();
      cache.set(tag, isKnownLocale(tag) ? describe(tag) : undefined);
    }
    return cache.get(tag);
  };
}
