import fc from 'fast-check';
import { DateTime } from 'luxon';
import { bigint, boolean, calendarDate, date, int, listQuery, nullable, string } from 'nestjs-param-binding';
import { toPrisma } from 'nestjs-param-binding/prisma';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { bind, FUZZ, query } from '../support/bind.js';
import { openDatabases, type Show } from './databases.js';

const ZONE = 'Europe/Oslo';
const TEXTS = ['50% off', '500 off', 'a_b', 'aXb', 'Jazz', 'jazz!', 'c:\\d', "it's", '[x]', '$& :p'];
const PARTS = ['%', '50%', '_', 'a_', 'JAZZ', '!', '\\', '\\d', "'", '[x', 'off', '$&', ':p'];
/** Clocks go forward on the 28th. */
const INSTANTS = ['27T22:59:59.999', '27T23:00', '28T01:00', '28T21:59:59.999', '28T22:00', '29T12:00'].map(
  (time) => new Date(`2021-03-${time}Z`),
);
const DAYS = ['2021-03-27', '2021-03-28', '2021-03-29'];
const VIEWS = [-1n, 5n, 2n ** 53n + 1n];
const VENUES = ['bergen', 'oslo', 'molde'].map((city, id) => ({ id, city }));

const ROWS: Show[] = Array.from({ length: 30 }, (_, id) => ({
  id,
  title: TEXTS[id % 10],
  note: id % 4 === 0 ? null : TEXTS[id % 7],
  seats: id % 5,
  rating: id % 3 === 0 ? null : id % 4,
  views: VIEWS[id % 3],
  live: id % 2 === 0,
  day: DAYS[(id >> 1) % 3],
  createdAt: INSTANTS[id % 6],
  ended: id % 5 === 0 ? null : INSTANTS[(id >> 2) % 6],
  venue: VENUES[(id >> 3) % 3],
}));

const SORTS = ['seats', 'rating', 'created', 'ended', 'city'];
const shows = listQuery({
  filters: {
    title: string(),
    note: nullable(string()),
    city: string(),
    seats: int(),
    rating: nullable(int()),
    views: bigint(),
    live: boolean(),
    day: calendarDate(),
    created: date({ timeZone: ZONE }),
    ended: nullable(date({ timeZone: ZONE })),
  },
  sort: { by: SORTS, tieBreak: 'id', nullsLast: ['rating', 'ended'] },
});

type Term = [field: string, operator: string, values: unknown[]];
const RANGE = ['eq', 'gt', 'gte', 'lt', 'lte', 'between'];
const EQUALITY = ['eq', 'ne', 'in', 'nin'];
const terms = (fields: string[], operators: string[], values: unknown[]): fc.Arbitrary<Term> =>
  fc
    .tuple(
      fc.constantFrom(...fields),
      fc.constantFrom(...operators),
      fc.array(fc.constantFrom(...values), { minLength: 2, maxLength: 2 }),
    )
    .map(([field, operator, both]) => [
      field,
      operator,
      ['in', 'nin', 'between'].includes(operator) ? both : both.slice(1),
    ]);
const anyTerm = fc.oneof(
  terms(['title', 'note', 'city'], EQUALITY, [...TEXTS, 'oslo']),
  terms(['title', 'note', 'city'], ['contains', 'startsWith', 'endsWith'], [...PARTS, 'O']),
  terms(['seats', 'rating'], [...EQUALITY, ...RANGE], [0, 1, 3, 2 ** 31 - 1]),
  terms(['views'], [...EQUALITY, ...RANGE], [...VIEWS, 2n ** 53n, 2n ** 63n - 1n]),
  terms(['live'], EQUALITY, [true, false]),
  terms(['day'], [...EQUALITY, ...RANGE], [...DAYS, '0001-01-01', '9999-12-31']),
  terms(['created', 'ended'], RANGE, [...DAYS, ...INSTANTS, '0001-01-02', '0099-01-01', '9999-12-31']),
  terms(['note', 'rating', 'ended'], ['null'], [true, false]),
);
const requests = fc.record({
  filters: fc.uniqueArray(anyTerm, { maxLength: 3, selector: ([field, operator]) => field + operator }),
  sort: fc.uniqueArray(fc.tuple(fc.constantFrom('', '-'), fc.constantFrom(...SORTS)), {
    maxLength: 2,
    selector: ([, field]) => field,
  }),
  size: fc.integer({ min: 8, max: 31 }),
});

const valueOf = (row: Show, field: string): any =>
  ({ ...row, created: row.createdAt, city: row.venue.city })[field];

function holds(row: Show, [field, operator, values]: Term): boolean {
  let own = valueOf(row, field);
  if (operator === 'null') return (own === null) === values[0];
  if (own === null) return operator === 'ne' || operator === 'nin';
  if (operator === 'between') {
    return values.every((value, at) => holds(row, [field, at ? 'lte' : 'gte', [value]]));
  }
  const [first]: any[] = values.map((value) => (value instanceof Date ? +value : value));
  if (own instanceof Date) {
    own = typeof first === 'string' ? DateTime.fromJSDate(own, { zone: ZONE }).toISODate() : +own;
  }
  const tests: Record<string, () => boolean> = {
    eq: () => own === first,
    ne: () => own !== first,
    in: () => values.includes(own),
    nin: () => !values.includes(own),
    gt: () => own > first,
    gte: () => own >= first,
    lt: () => own < first,
    lte: () => own <= first,
    contains: () => own.toLowerCase().includes(first.toLowerCase()),
    startsWith: () => own.toLowerCase().startsWith(first.toLowerCase()),
    endsWith: () => own.toLowerCase().endsWith(first.toLowerCase()),
  };
  return tests[operator]();
}

const inOrder = (sort: [string, string][]) => (a: Show, b: Show) =>
  sort.reduce((order, [sign, field]) => {
    const [left, right] = [valueOf(a, field), valueOf(b, field)];
    if (order !== 0 || left === null || right === null) {
      return order || Number(left === null) - Number(right === null);
    }
    return (sign ? -1 : 1) * (Number(left > right) - Number(left < right));
  }, 0) || a.id - b.id;

describe('embedded databases', () => {
  let databases: Awaited<ReturnType<typeof openDatabases>>;
  beforeAll(async () => void (databases = await openDatabases(ROWS)), 120_000);
  afterAll(() => databases?.close());

  it.each(['TypeORM on Postgres', 'TypeORM on SQLite', 'Prisma on Postgres', 'Drizzle on Postgres'] as const)(
    '%s gives the rows that a plain filter does, in pages that neither overlap nor skip',
    (name) =>
      fc.assert(
        fc.asyncProperty(requests, async ({ filters, sort, size }) => {
          const search = new URLSearchParams({
            sort: sort.map((term) => term.join('')).join(),
            size: String(size),
          });
          for (const [field, operator, values] of filters) {
            for (const value of values) {
              search.append(
                `${field}:${operator}`,
                value instanceof Date ? value.toISOString() : String(value),
              );
            }
          }
          const ids: number[] = [];
          for (let page = 1; ids.length === (page - 1) * size; page++) {
            const rows = await databases.finders[name](
              (await bind(query(`${search}&page=${page}`), shows)) as any,
            );
            ids.push(...rows.map(({ id }) => id));
          }
          const expected = ROWS.filter((row) => filters.every((term) => holds(row, term))).sort(
            inOrder(sort),
          );
          expect(ids, String(search)).toEqual(expected.map(({ id }) => id));
        }),
        FUZZ,
      ),
  );

  it('find nothing in an empty list, and everything outside one', async () => {
    for (const find of Object.values(databases.finders)) {
      for (const text of ['seats:in[]=', 'live:in[]=']) {
        expect(await find((await bind(query(text), shows)) as any)).toHaveLength(0);
      }
      expect(await find((await bind(query('rating:nin[]=&size=99'), shows)) as any)).toHaveLength(30);
    }
  });
});

it('gives Prisma no mode where it has none, and refuses wildcards that SQLite could not escape', async () => {
  const where = async (text: string, provider: any) =>
    toPrisma((await bind(query(text), shows)) as any, { provider }).where;
  expect(await where('title:contains=5%25', 'mysql')).toEqual({ AND: [{ title: { contains: '5\\%' } }] });
  expect(await where('title:contains=a\\', 'sqlite')).toEqual({ AND: [{ title: { contains: 'a\\' } }] });
  await expect(where('title:contains=5%25', 'sqlite')).rejects.toMatchObject({ status: 400 });
});

it.each([{ eq: undefined }, { eq: null }, { equals: 7 }, 7])(
  "never passes over a faulty condition of the app's: %j",
  (tenantId) =>
    expect(() => toPrisma({ filters: { tenantId }, sort: [], page: 1, offset: 0, limit: 1 })).toThrow(
      /The filter "tenantId"/,
    ),
);
