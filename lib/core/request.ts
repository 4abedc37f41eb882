import { isObject, isPlainObject, type Properties } from './values.js';

/** What Express's and Fastify's requests have in common. Cast it to your adapter's type for the rest. */
export interface BindingRequest {
  readonly method?: string;
  readonly url?: string;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly params?: unknown;
  readonly query?: unknown;
  readonly body?: unknown;
  readonly session?: unknown;
  readonly user?: unknown;
}

/** One header by its lower-case name. */
export function headerOf(request: BindingRequest, name: string): string | undefined {
  const value = request.headers[name];
  return Array.isArray(value) ? value.join(', ') : value;
}

function hasLowerCaseNames(headers: object): boolean {
  for (const name in headers) if (name !== 'content-type' && name !== name.toLowerCase()) return false;
  return true;
}

/** Adds what a hand-made request in a unit test leaves out. */
export function asRequest(request: object): BindingRequest {
  const { headers, socket } = request as { headers?: unknown; socket?: unknown };
  if (!isObject(headers)) return Object.create(request, { headers: { value: {} } }) as BindingRequest;
  if (socket || hasLowerCaseNames(headers)) return request as BindingRequest;
  const lowered = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]);
  return Object.create(request, { headers: { value: Object.fromEntries(lowered) } }) as BindingRequest;
}

/** The URL as the client sent it, before any middleware or router rewrote it. */
export function sentUrl(request: BindingRequest): string | undefined {
  return (request as { originalUrl?: string }).originalUrl ?? request.url;
}

/** Returns a body if it is an object with keys. Express 4 sets `{}` on a request that it did not parse. */
export function valuesIn(body: unknown): Properties | undefined {
  return isPlainObject(body) && Object.keys(body).length > 0 ? body : undefined;
}
