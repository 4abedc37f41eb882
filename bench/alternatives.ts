// The models of models.ts as zod schemas and as hand-written code.
import { z } from 'zod';
import { Sort } from './models.js';

type Fields = Record<string, unknown>;

const coercedInt = z.coerce.number().int();

export const zodFlatQuery = z.object({
  text: z.string().max(80).optional(),
  page: coercedInt.min(1).default(1),
  size: coercedInt.min(1).max(100).default(20),
  sort: z.enum(Sort).optional(),
  inStock: z.stringbool().optional(),
  maxPrice: z.coerce.number().min(0).optional(),
  since: z.coerce.date().optional(),
});

export const zodFilterQuery = z
  .object({
    q: z.string().max(80).optional(),
    categoryIds: z
      .string()
      .transform((text) => text.split(',').map(Number))
      .pipe(z.array(z.int()))
      .optional(),
    'created:gte': z.coerce.date().optional(),
    'created:lt': z.coerce.date().optional(),
    p: coercedInt.min(1).default(1),
    sort: z.enum(Sort).optional(),
  })
  .transform((query) => ({
    text: query.q,
    categoryIds: query.categoryIds,
    created: { gte: query['created:gte'], lt: query['created:lt'] },
    page: query.p,
    sort: query.sort,
  }));

function zodOrderOf(number: () => z.ZodNumber | z.ZodCoercedNumber): z.ZodType {
  return z.object({
    reference: z.string().max(40),
    placedAt: z.coerce.date(),
    customer: z.object({ name: z.string().max(80), email: z.email() }),
    lines: z
      .array(z.object({ sku: z.string().max(20), quantity: number().int().min(1), price: number().min(0) }))
      .min(1),
  });
}

export const zodOrder = zodOrderOf(z.number);
export const zodOrderForm = zodOrderOf(z.coerce.number);

function checked<T>(value: T, isValid: boolean, errors: string[], key: string): T {
  if (!isValid) errors.push(`${key} is not valid`);
  return value;
}

function text(value: unknown, max: number, errors: string[], key: string): unknown {
  return checked(value, typeof value === 'string' && value.length <= max, errors, key);
}

function integer(sent: unknown, min: number, max: number, errors: string[], key: string): number {
  const value = Number(sent);
  return checked(value, Number.isInteger(value) && value >= min && value <= max, errors, key);
}

function day(sent: unknown, errors: string[], key: string): Date {
  const value = new Date(sent as string);
  return checked(value, !Number.isNaN(value.getTime()), errors, key);
}

function sortOf(sent: unknown, errors: string[]): unknown {
  return checked(sent, sent === undefined || sent === Sort.Newest || sent === Sort.Cheapest, errors, 'sort');
}

export function flatQueryByHand(query: Fields, errors: string[]): object {
  const { inStock, maxPrice, since } = query;
  return {
    text: text(query.text, 80, errors, 'text'),
    page: integer(query.page ?? 1, 1, Infinity, errors, 'page'),
    size: integer(query.size ?? 20, 1, 100, errors, 'size'),
    sort: sortOf(query.sort, errors),
    inStock:
      inStock && checked(inStock === 'true', inStock === 'true' || inStock === 'false', errors, 'inStock'),
    maxPrice: maxPrice && checked(Number(maxPrice), Number(maxPrice) >= 0, errors, 'maxPrice'),
    since: since && day(since, errors, 'since'),
  };
}

export function filterQueryByHand(query: Fields, errors: string[]): object {
  return {
    text: text(query.q, 80, errors, 'q'),
    categoryIds: String(query.categoryIds)
      .split(',')
      .map((id) => integer(id, -Infinity, Infinity, errors, 'categoryIds')),
    created: {
      gte: day(query['created:gte'], errors, 'created:gte'),
      lt: day(query['created:lt'], errors, 'created:lt'),
    },
    page: integer(query.p ?? 1, 1, Infinity, errors, 'p'),
    sort: sortOf(query.sort, errors),
  };
}

export function orderByHand(body: Fields, errors: string[]): object {
  const { name, email } = body.customer as Fields;
  const lines = body.lines as Fields[];
  return {
    reference: text(body.reference, 40, errors, 'reference'),
    placedAt: day(body.placedAt, errors, 'placedAt'),
    customer: {
      name: text(name, 80, errors, 'name'),
      email: checked(email, /^[^@\s]+@[^@\s]+$/.test(String(email)), errors, 'email'),
    },
    lines: checked(lines, lines.length > 0, errors, 'lines').map((line) => ({
      sku: text(line.sku, 20, errors, 'sku'),
      quantity: integer(line.quantity, 1, Infinity, errors, 'quantity'),
      price: checked(Number(line.price), Number(line.price) >= 0, errors, 'price'),
    })),
  };
}
