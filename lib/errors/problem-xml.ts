import Negotiator from 'negotiator';
import { isObject } from '../core/values.js';

const JSON_TYPES = ['application/problem+json', 'application/json'];
const XML_TYPES = ['application/problem+xml', 'application/xml', 'text/xml'];

/** negotiator would match `application/json;charset=utf-8` only with an offer that has the same parameter. */
const PARAMETER_BUT_Q = /;(?!\s*q\s*=)[^=;,]*(?:=(?:"(?:[^"\\]|\\.)*"|[^;,]*))?/gi;

export function prefersXml(accept: string | undefined, contentType: string | undefined): boolean {
  const negotiator = new Negotiator({ headers: { accept: accept?.replace(PARAMETER_BUT_Q, '') } });
  const picksXml = (offered: string[]): boolean =>
    XML_TYPES.includes(negotiator.mediaType(offered) ?? offered[0]);

  // If the order of our offer changes the choice, the client has no preference.
  const despiteOrder = picksXml([...JSON_TYPES, ...XML_TYPES]);
  if (despiteOrder !== picksXml([...XML_TYPES, ...JSON_TYPES])) {
    return /^[^;]*[/+]xml\s*(;|$)/i.test(contentType ?? '');
  }
  // Browsers rank XML above */* without wanting it.
  return despiteOrder && !negotiator.mediaTypes().some((type) => /html/i.test(type));
}

const ESCAPES: Record<string, string | undefined> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' };
const MARKUP_OR_ILLEGAL = /[&<>]|[^\t\n\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

function content(value: unknown): string {
  if (Array.isArray(value)) return value.map((item) => `<i>${content(item)}</i>`).join('');
  if (!isObject(value)) return String(value).replace(MARKUP_OR_ILLEGAL, (char) => ESCAPES[char] ?? '\uFFFD');
  return Object.entries(value)
    .map(([name, member]) => `<${name}>${content(member)}</${name}>`)
    .join('');
}

/** The XML form of RFC 9457, appendix B. */
export function problemXml(problem: object): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n<problem xmlns="urn:ietf:rfc:7807">${content(problem)}</problem>`;
}
