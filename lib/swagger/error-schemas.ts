import type { Schema } from '../engine/value-plan.js';
import type { ErrorFormat } from '../errors/error-formats.js';
import type { Components } from './components.js';

const TEXT = { type: 'string' };
const INTEGER = { type: 'integer' };
const TEXTS = { type: 'array', items: TEXT };

function object(properties: Record<string, Schema>, more: Schema = {}): Schema {
  return { type: 'object', properties, required: Object.keys(properties), ...more };
}

const MODEL_ERROR = object({ key: TEXT, source: TEXT, code: TEXT, message: TEXT }, { xml: { name: 'i' } });

const BODIES: Record<Extract<ErrorFormat, string>, { mediaTypes: string[]; schema: Schema }> = {
  problem: {
    mediaTypes: ['application/problem+json', 'application/problem+xml'],
    schema: object(
      {
        type: TEXT,
        title: TEXT,
        status: INTEGER,
        detail: TEXT,
        errors: { type: 'array', items: MODEL_ERROR, xml: { wrapped: true } },
      },
      { xml: { name: 'problem', namespace: 'urn:ietf:rfc:7807' } },
    ),
  },
  nest: {
    mediaTypes: ['application/json'],
    schema: object({ statusCode: INTEGER, message: TEXTS, error: TEXT }),
  },
  aspnet: {
    mediaTypes: ['application/problem+json'],
    schema: object({
      type: TEXT,
      title: TEXT,
      status: INTEGER,
      errors: { type: 'object', additionalProperties: TEXTS },
    }),
  },
};

/** The response for binding errors. The body is only known for the built-in formats. */
export function errorResponse(
  format: ErrorFormat | undefined,
  description: string,
  components: Components,
): object {
  if (typeof format !== 'string') return { description };
  const { mediaTypes, schema } = BODIES[format];
  const reference = components.reference(schema, '', 'BindingErrors', () => schema);
  return {
    description,
    content: Object.fromEntries(mediaTypes.map((type) => [type, { schema: reference }])),
  };
}
