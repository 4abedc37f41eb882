import { type BindingRequest, headerOf } from '../../core/request.js';

export const JSON_TYPE = 'application/json';
export const FORM_TYPE = 'application/x-www-form-urlencoded';
export const MULTIPART_TYPE = 'multipart/form-data';

export interface ContentType {
  readonly mediaType: string;
  readonly charset: string | undefined;
}

export function parseContentType(header: string = ''): ContentType {
  const end = header.indexOf(';');
  if (end === -1) return { mediaType: header.trim().toLowerCase(), charset: undefined };
  const charset = /;\s*charset=([^;]*)/i.exec(header)?.[1].trim().toLowerCase().replaceAll('"', '');
  return { mediaType: header.slice(0, end).trim().toLowerCase(), charset: charset || undefined };
}

/** A whole type, a family such as `text/*`, or a suffix: `application/*+json`, or just `+json`. */
const MEDIA_RANGE = /^(?:(?:\*|[\w!#$&^.+-]+)\/(?:\*|\*?[\w!#$&^.+-]+)|\+[\w.-]+)$/;

export function isMediaRange(text: unknown): text is string {
  return typeof text === 'string' && MEDIA_RANGE.test(text);
}

export function isSuffixedJson(mediaType: string): boolean {
  return mediaType.endsWith('+json');
}

export function isExactType(range: string): boolean {
  return !range.startsWith('+') && !range.includes('*');
}

export function isInRange(mediaType: string, range: string): boolean {
  if (isExactType(range)) return mediaType === range;
  const [family, subtype] = range.startsWith('+') ? ['*', range] : range.split('/');
  if (family === '*' ? !mediaType.includes('/') : !mediaType.startsWith(`${family}/`)) return false;
  return mediaType.endsWith(subtype.replace('*', ''));
}

/** Matches a `Content-Type` header whose type is in `range`. */
export function rangePattern(range: string): RegExp {
  const literal = (range.startsWith('+') ? `*/*${range}` : range).replace(/[^\w/*-]/g, '\\$&');
  const end = range.endsWith('*') ? '' : '\\s*(?:;|$)';
  return new RegExp(`^${literal.replaceAll('*', '[^;/]+')}${end}`, 'i');
}

export function isMultipart(request: BindingRequest): boolean {
  return parseContentType(headerOf(request, 'content-type')).mediaType === MULTIPART_TYPE;
}
