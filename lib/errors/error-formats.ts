import { STATUS_CODES } from 'node:http';
import { type BindingRequest, headerOf } from '../core/request.js';
import { cached, type Class, isObject } from '../core/values.js';
import { nestBody } from './model-binding.exception.js';
import type { ModelError } from './model-error.js';
import { prefersXml, problemXml } from './problem-xml.js';

/**
 * Writes the response for a request's errors.
 *
 * @example
 * const terse: ErrorFormatter = { format: (errors) => ({ body: { invalid: errors.map((e) => e.key) } }) };
 */
export interface ErrorFormatter {
  /** A string `body` is sent as it is, and an object as JSON. */
  format(
    errors: ModelError[],
    context: { status: number; request: BindingRequest },
  ): { body: unknown; contentType?: string };
}

/** A built-in format's name, or a formatter of your own as an object or an injectable class. */
export type ErrorFormat = 'problem' | 'nest' | 'aspnet' | ErrorFormatter | Class<ErrorFormatter>;

export interface ErrorResponse {
  /** What exception filters find in `getResponse()`. */
  readonly body: object;
  readonly payload: string;
  readonly contentType: string;
  /** The response depends on the `Accept` header. */
  readonly negotiated?: boolean;
}

export type Renderer = (
  errors: readonly ModelError[],
  status: number,
  request: BindingRequest,
) => ErrorResponse;

const PROBLEM_JSON = 'application/problem+json; charset=utf-8';

function asJson(body: object, contentType: string = 'application/json; charset=utf-8'): ErrorResponse {
  return { body, payload: JSON.stringify(body), contentType };
}

const problem: Renderer = (errors, status, request) => {
  const body = {
    type: 'about:blank',
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail: `The request has ${errors.length} ${errors.length === 1 ? 'error' : 'errors'}.`,
    errors: errors.map(({ key, source, code, message }) => ({ key, source, code, message })),
  };
  const contentType = 'application/problem+xml; charset=utf-8';
  const isXml = prefersXml(headerOf(request, 'accept'), headerOf(request, 'content-type'));
  const response = isXml ? { body, payload: problemXml(body), contentType } : asJson(body, PROBLEM_JSON);
  return { ...response, negotiated: true };
};

const aspnet: Renderer = (errors, status) => {
  const messages = new Map<string, string[]>();
  for (const { key, message } of errors) cached(messages, key, () => []).push(message);
  const body = {
    type: status === 400 ? 'https://tools.ietf.org/html/rfc9110#section-15.5.1' : 'about:blank',
    title: 'One or more validation errors occurred.',
    status,
    errors: Object.fromEntries(messages),
  };
  return asJson(body, PROBLEM_JSON);
};

export const BUILT_IN_FORMATS: Readonly<Record<Extract<ErrorFormat, string>, Renderer>> = {
  problem,
  aspnet,
  nest: (errors, status) => asJson(nestBody(errors, status)),
};

export function rendererOf(formatter: ErrorFormatter): Renderer {
  return (errors, status, request) => {
    const { body, contentType } = formatter.format([...errors], { status, request });
    if (isObject(body)) return asJson(body, contentType);
    return {
      body: nestBody(errors, status),
      payload: String(body ?? ''),
      contentType: contentType ?? 'text/plain; charset=utf-8',
    };
  };
}
