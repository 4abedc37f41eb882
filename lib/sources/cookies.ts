import { parse as parseCookie } from 'cookie';
import { type BindingRequest, headerOf } from '../core/request.js';
import { isObject, type Properties } from '../core/values.js';
import { Refusal } from '../errors/refusal.js';
import { Entry } from './keys/entry.js';
import { decodeUtf8 } from './keys/percent-decoding.js';
import { keysRoot, type Root } from './nodes/root.js';
import { parsedEntries } from './parsers/parsed-fields.js';
import type { SourceSettings } from './source-settings.js';

const BAD_SIGNATURE = new Refusal('badSignature');

function sentCookies(request: BindingRequest): [name: string, text: string][] {
  return (headerOf(request, 'cookie')?.split(';') ?? [])
    .flatMap((pair) => Object.entries(parseCookie(pair, { decode: (text) => text })))
    .map(([name, sent = '']) => [name, /^".*"$/s.test(sent) ? sent.slice(1, -1) : sent]);
}

/** Returns a signed or JSON cookie as the app's cookie parser interpreted it. */
function interpreted(request: BindingRequest, name: string): unknown {
  const { cookies, signedCookies } = request as { cookies?: Properties; signedCookies?: Properties };
  const signed = signedCookies && Object.hasOwn(signedCookies, name) ? signedCookies[name] : undefined;
  if (signed !== undefined) return signed === false ? BAD_SIGNATURE : signed;
  return cookies && Object.hasOwn(cookies, name) && isObject(cookies[name]) ? cookies[name] : undefined;
}

export function openCookies(
  request: BindingRequest,
  { sources, limits, cookieSigner }: SourceSettings,
): Root {
  const signer = cookieSigner();
  const entries: Entry[] = [];
  const fromParser: Properties = { __proto__: null };
  const seen = new Set<string>();

  for (const [name, text] of sentCookies(request)) {
    const kind = seen.has(name) ? 'repeat' : 'key';
    seen.add(name);
    const value = decodeUtf8(text);
    const isSigned = signer !== undefined && typeof value === 'string' && value.startsWith('s:');
    const verified = isSigned ? signer.unsign(value) : undefined;
    const parsed = verified === undefined ? interpreted(request, name) : undefined;

    if (parsed !== undefined && parsed !== BAD_SIGNATURE) fromParser[name] = parsed;
    else if (isSigned || parsed) entries.push(new Entry(name, verified ?? BAD_SIGNATURE, undefined, kind));
    else entries.push(new Entry(name, value, undefined, kind, { text, decode: decodeUtf8 }));
  }
  const parsed = parsedEntries(fromParser, limits);
  return keysRoot(sources.cookie, parsed instanceof Refusal ? parsed : parsed.concat(entries));
}
