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
