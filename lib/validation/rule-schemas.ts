import type { Schema } from '../engine/value-plan.js';
import { type DeclaredRule, nameOf } from '../internals/class-validator/rule-metadata.js';

const matching = (pattern: string) => (): Schema => ({ pattern });
/** With options, a rule may accept more than its usual pattern does. */
const byDefault =
  (pattern: string) =>
  (options?: unknown): Schema =>
    options === undefined ? { pattern } : {};
const formatted = (format: string) => (): Schema => ({ format });
const literally = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

function uuidSchema(version?: unknown): Schema {
  const isOne = /^[1-8]$/.test(String(version));
  const hex = '[0-9a-fA-F]';
  return {
    format: 'uuid',
    ...(isOne && {
      pattern: `^${hex}{8}-${hex}{4}-${String(version)}${hex}{3}-[89abAB]${hex}{3}-${hex}{12}$`,
    }),
  };
}

const KEYWORDS: Record<string, ((...constraints: never[]) => Schema) | undefined> = {
  min: (minimum: number) => ({ minimum }),
  max: (maximum: number) => ({ maximum }),
  isPositive: () => ({ minimum: 0, exclusiveMinimum: true }),
  isNegative: () => ({ maximum: 0, exclusiveMaximum: true }),
  isDivisibleBy: (multipleOf: number) => ({ multipleOf }),
  isLatitude: () => ({ minimum: -90, maximum: 90 }),
  isLongitude: () => ({ minimum: -180, maximum: 180 }),
  isNotEmpty: () => ({ minLength: 1 }),
  minLength: (minLength: number) => ({ minLength }),
  maxLength: (maxLength: number) => ({ maxLength }),
  isLength: (minLength: number, maxLength?: number) => ({ minLength, maxLength }),
  // JSON Schema has no flags, and without its `i` a pattern would refuse what the rule accepts.
  matches: (pattern: RegExp | string, flags?: unknown) => {
    const { source, ignoreCase } = new RegExp(pattern, typeof flags === 'string' ? flags : undefined);
    return ignoreCase ? {} : { pattern: source };
  },
  contains: (text: string) => ({ pattern: literally(text) }),
  isAlpha: byDefault('^[a-zA-Z]+$'),
  isAlphanumeric: byDefault('^[a-zA-Z0-9]+$'),
  isNumberString: byDefault(String.raw`^[+-]?(?:\d*\.)?\d+$`),
  isDecimal: byDefault(String.raw`^[+-]?(?:\d*\.)?\d+$`),
  isHexadecimal: matching('^(?:0[xXhH])?[0-9a-fA-F]+$'),
  isHexColor: matching('^#?(?:[0-9a-fA-F]{3,4}|[0-9a-fA-F]{6}|[0-9a-fA-F]{8})$'),
  isMongoId: matching('^[0-9a-fA-F]{24}$'),
  isMilitaryTime: matching(String.raw`^(?:[01]\d|2[0-3]):[0-5]\d$`),
  isBooleanString: () => ({ enum: ['true', 'false', '1', '0'] }),
  isIn: (choices: unknown[]) => ({ enum: choices }),
  isNotIn: (choices: unknown[]) => ({ not: { enum: choices } }),
  equals: (choice: unknown) => ({ enum: [choice] }),
  notEquals: (choice: unknown) => (choice === undefined ? {} : { not: { enum: [choice] } }),
  isEmail: formatted('email'),
  isUrl: formatted('uri'),
  isFqdn: formatted('hostname'),
  isBase64: formatted('byte'),
  isDateString: formatted('date-time'),
  isIso8601: formatted('date-time'),
  isRFC3339: formatted('date-time'),
  isIp: (version?: unknown) =>
    version ? { format: `ipv${String(version)}` } : { anyOf: [{ format: 'ipv4' }, { format: 'ipv6' }] },
  isUuid: uuidSchema,
  isNotEmptyObject: () => ({ minProperties: 1 }),
  arrayNotEmpty: () => ({ minItems: 1 }),
  arrayMinSize: (minItems: number) => ({ minItems }),
  arrayMaxSize: (maxItems: number) => ({ maxItems }),
  arrayUnique: () => ({ uniqueItems: true }),
};

/** Of two lower bounds, the higher one holds. */
function add(schema: Schema, keywords: Schema): void {
  for (const [keyword, value] of Object.entries(keywords)) {
    const isWeaker = /^min(?:Length|Items)$/.test(keyword) && Number(schema[keyword]) > Number(value);
    if (!isWeaker && value !== undefined) schema[keyword] = value;
  }
}

/** Translates `rules` into OpenAPI keywords, for the value and for each of its items. */
export function impliedSchemas(rules: readonly DeclaredRule[]): { schema: Schema; itemSchema: Schema } {
  const schema: Schema = {};
  const itemSchema: Schema = {};
  for (const rule of rules) {
    const { each, constraints = [], validateIf } = rule.metadata;
    const keywords =
      Object.hasOwn(KEYWORDS, nameOf(rule)) && !validateIf ? KEYWORDS[nameOf(rule)] : undefined;
    add(each ? itemSchema : schema, keywords?.(...(constraints as never[])) ?? {});
  }
  return { schema, itemSchema };
}
