// Walks every page through each ORM and database, and compares with rows that are filtered and sorted in JavaScript.
import { eq } from 'drizzle-orm';
import fc from 'fast-check';
import {
  bigint,
  boolean,
  calendarDate,
  date,
  enumOf,
  int,
  listQuery,
  nullable,
  number,
  pageOf,
  string,
} from 'nestjs-param-binding';
import { toDrizzle } from 'nestjs-param-binding/drizzle';
import { toPrisma } from 'nestjs-param-binding/prisma';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { In, Not } from 'typeorm';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { bind, FUZZ, query } from '../support/bind.js';
import {
  CITIES,
  COLUMNS,
  DATABASES,
  type Gig,
  instantLiteral,
  openTarget,
  type Orm,
  STATUSES,
  type Target,
} from './servers.js';

const TEXTS = ['late jazz', 'jazz live', '50 off', "it's", 'folk', 'émile', 'x'];
const NOTES = [null, 'Runs LATE', '50% a_b', 'ÉMILE c:\\d [x] *', '🎷'];
const WORDS = ['JAZZ', 'late', '50', '%', 'a_', "'", 'Émile', '\\d', '[x', '*', ':p', '🎷'];
const START = Date.UTC(2021, 3, 1) * 1000;
/** Several share a millisecond, and some are a whole second. */
const MICROS = [0, 1, 500, 999, 1000, 29_000, 57_300, 999_999, 1_000_000, 1_000_001];
const DAYS = ['2021-03-27', '2021-03-28', '2021-03-29'];
const INSTANTS = [0, 1, 29, 999, 1000].map((millis) => new Date(START / 1000 + millis).toISOString());
const SORTS = ['title', 'status', 'live', 'day', 'created', 'rating', 'ended', 'city'];
const NULLABLE = ['rating', 'ended', 'city'];

const filters = {
  ...{
    title: string(),
    note: nullable(string()),
    status: enumOf(STATUSES),
    rating: nullable(int()),
    score: number(),
    live: boolean(),
  },
  ...{
    day: calendarDate(),
    created: date(),
    ended: nullable(date()),
    city: nullable(string()),
    hallName: nullable(string()),
  },
};

type Term = [field: string, operator: string, value: unknown];
const terms = (fields: string[], operators: string[], values: unknown[]): fc.Arbitrary<Term> =>
  fc.tuple(fc.constantFrom(...fields), fc.constantFrom(...operators), fc.constantFrom(...values));
const RANGE = ['eq', 'gt', 'gte', 'lt', 'lte'];
const anyTerm = fc.oneof(
  terms(['created', 'ended'], RANGE, INSTANTS),
  terms(['day'], [...RANGE, 'ne', 'in'], DAYS),
  terms(['rating'], [...RANGE, 'ne', 'nin'], [0, 1, 2]),
  terms(['city', 'hallName'], ['eq', 'ne', 'nin', 'contains'], ['oslo', 'hall1']),
  terms(['note'], ['eq', 'ne'], ['🎷']),
  terms(['status'], ['eq', 'nin'], [...STATUSES]),
  terms(['live'], ['eq', 'nin'], [true, false]),
  terms(['note', 'ended', 'city', 'hallName'], ['null'], [true, false]),
);

const valueOf = (row: Gig, field: string): any =>
  ({
    ...row,
    city: row.hallId === null ? null : CITIES[row.hallId],
    hallName: row.hallId === null ? null : `hall${row.hallId}`,
  })[field];

function holds(row: Gig, [field, operator, sent]: Term): boolean {
  const stored = valueOf(row, field);
  if (operator === 'null') return (stored === null) === sent;
  if (stored === null) return operator === 'ne' || operator === 'nin';
  const [own, value] =
    field === 'created' || field === 'ended'
      ? [Math.floor(stored / 1000), Date.parse(sent as string)]
      : [stored, sent as any];
  if (operator === 'contains') return own.toLowerCase().includes(value.toLowerCase());
  return {
    eq: own === value,
    in: own === value,
    ne: own !== value,
    nin: own !== value,
    gt: own > value,
    gte: own >= value,
    lt: own < value,
    lte: own <= value,
  }[operator]!;
}

describe.each(
  DATABASES.flatMap((database) =>
    (['TypeORM', 'Prisma', 'Drizzle'] as Orm[]).map((orm) => [orm, database] as const),
  ),
)('%s on %s', (orm, database) => {
  const hasMicroseconds = database !== 'sqlite' && orm !== 'Prisma';
  // sql.js returns every integer as a number.
  const firstId = database === 'sqlite' && orm !== 'Prisma' ? 1n : 2n ** 53n;
  const instant = (at: number) =>
    START + (hasMicroseconds ? MICROS[at % 10] : Math.floor(MICROS[at % 10] / 1000) * 1000);
  const rowAt = (at: number): Gig => ({
    ...{
      id: firstId + BigInt((at * 7) % 101),
      tenant: at % 3,
      title: TEXTS[at % 7],
      note: NOTES[at % 5],
      status: STATUSES[(at >> 1) % 3],
    },
    ...{
      rating: at % 4 === 3 ? null : at % 3,
      score: [-0.1, 0, 2.7][at % 3],
      live: at % 2 === 0,
      day: DAYS[(at >> 2) % 3],
      created: instant(at),
    },
    ...{ ended: at % 3 === 1 ? null : instant(at >> 1), hallId: at % 4 === 2 ? null : (at >> 1) % 3 },
  });
  const ROWS = Array.from({ length: 24 }, (_, at) => rowAt(at));

  const by =
    orm === 'TypeORM' && database === 'mysql' ? SORTS.filter((field) => !NULLABLE.includes(field)) : SORTS;
  const sort = { by, tieBreak: 'id', nullsLast: NULLABLE.filter((field) => by.includes(field)) };
  const search = ['title', 'note', 'city'];
  const scrolled = listQuery({ filters, search, sort, page: { cursor: { id: bigint() } } });
  const paged = listQuery({ filters, search, sort: { ...sort, tieBreakDirection: 'follow' } });
  const words = WORDS.filter((word) => orm !== 'Prisma' || database !== 'sqlite' || !/[%_É]/.test(word));

  const requests = fc.record({
    terms: fc.uniqueArray(anyTerm, { maxLength: 1, selector: ([field]) => field }),
    words: fc.oneof(fc.constant([]), fc.array(fc.constantFrom(...words), { maxLength: 2 })),
    sort: fc.uniqueArray(fc.tuple(fc.constantFrom('', '-'), fc.constantFrom(...by, 'created')), {
      maxLength: 3,
      selector: ([, field]) => field,
    }),
    size: fc.integer({ min: 2, max: 7 }),
    isOfTenant: fc.boolean(),
  });
  type Request = typeof requests extends fc.Arbitrary<infer T> ? T : never;

  const textOf = ({ terms, words, sort, size }: Request) =>
    String(
      new URLSearchParams([
        ...terms.map(([field, operator, value]) => [`${field}:${operator}`, String(value)]),
        ['q', words.join(' ')],
        ['sort', sort.map((term) => term.join('')).join()],
        ['size', String(size)],
      ]),
    );

  function expected(rows: Gig[], { terms, words, sort, isOfTenant }: Request): Gig[] {
    const rank = (row: Gig, field: string) => {
      if (field === 'status' && database !== 'sqlite') return STATUSES.indexOf(row.status as never);
      const value = valueOf(row, field);
      // MySQL's usual collation sorts é as e.
      return field === 'title' && database === 'mysql' && orm === 'Prisma' ? value.replace('é', 'e') : value;
    };
    const compare = (a: Gig, b: Gig) =>
      [...sort, [sort.at(-1)?.[0], 'id']].reduce((order, [sign, field]) => {
        const [left, right] = [rank(a, field!), rank(b, field!)];
        if (order !== 0 || left === null || right === null) {
          return order || Number(left === null) - Number(right === null);
        }
        return (sign ? -1 : 1) * (Number(left > right) - Number(left < right));
      }, 0);
    const isFound = (row: Gig) =>
      words.every((word) => search.some((field) => holds(row, [field, 'contains', word])));
    return rows
      .filter(
        (row) => terms.every((term) => holds(row, term)) && isFound(row) && (!isOfTenant || row.tenant > 0),
      )
      .sort(compare);
  }

  let target: Target;
  const reset = () => target.run('DELETE FROM gig').then(() => target.insert(ROWS));
  const bound = async (text: string, list: any = scrolled): Promise<any> =>
    structuredClone(await bind(query(text), list));
  const idsOf = (rows: { id: unknown }[]) => rows.map(({ id }) => String(id));
  beforeAll(async () => {
    target = await openTarget(orm, database);
    await reset();
  }, 120_000);
  afterAll(() => target?.close());

  async function walk(
    request: Request,
    betweenPages?: (last: string) => Promise<unknown>,
  ): Promise<string[]> {
    const ids: string[] = [];
    for (let cursor: string | null = ''; cursor !== null && ids.length < 200;) {
      const own = await bound(`${textOf(request)}&cursor=${cursor}`);
      const page: any = pageOf(own, await target.find(own, request.isOfTenant), { columns: COLUMNS });
      ids.push(...idsOf(page.items));
      cursor = page.nextCursor;
      if (cursor) await betweenPages?.(ids.at(-1)!);
    }
    return ids;
  }

  it('gives each row once, by cursor and by offset', { timeout: process.env.FUZZ_RUNS ? 0 : 120_000 }, () =>
    fc.assert(
      fc.asyncProperty(requests, async (request) => {
        const ids = idsOf(expected(ROWS, request));
        expect(await walk(request), textOf(request)).toEqual(ids);
        const second = await target.find(await bound(`${textOf(request)}&page=2`, paged), request.isOfTenant);
        expect(idsOf(second)).toEqual(ids.slice(request.size, request.size * 2));
      }),
      { ...FUZZ, numRuns: FUZZ.numRuns / 3 },
    ),
  );

  it('loses no row while others come and go', { timeout: process.env.FUZZ_RUNS ? 0 : 120_000 }, async () => {
    const changes = fc.array(
      fc.tuple(fc.constantFrom('insert', 'delete', 'delete last', 'move last'), fc.nat(23)),
      { minLength: 1, maxLength: 4 },
    );
    await fc.assert(
      fc.asyncProperty(requests, changes, async (request, planned) => {
        await reset();
        const [left, touched, mayRepeat] = [[...planned], new Set<string>(), new Set<string>()];
        const ids = await walk(request, async (last) => {
          const [change, at] = left.pop() ?? [];
          const id =
            change === 'insert'
              ? String(rowAt(24 * (left.length % 3) + 24 + at!).id)
              : change === 'delete'
                ? String(ROWS[at!].id)
                : last;
          if (!change || (change === 'insert' && touched.has(id))) return;
          touched.add(id);
          if (change === 'insert') return target.insert([rowAt(24 * (left.length % 3) + 24 + at!)]);
          const all = Array.from({ length: 96 }, (_, own) => rowAt(own));
          const gone = all.find((row) => String(row.id) === id)!;
          const isNear = (row: Gig) =>
            (['created', 'ended'] as const).some(
              (field) => Math.floor(row[field]! / 1000) === Math.floor(gone[field]! / 1000),
            );
          if (id === last) for (const own of idsOf(ROWS.filter(isNear))) mayRepeat.add(own);
          const column = database === 'mysql' ? 'createdAt' : '"createdAt"';
          const moved = `UPDATE gig SET ${column} = ${instantLiteral(START + 5e6 + left.length * 1e6, database, orm)}`;
          return target.run(`${change === 'move last' ? moved : 'DELETE FROM gig'} WHERE id = ${id}`);
        });
        const kept = ids.filter(
          (id, at) => !touched.has(id) && (ids.indexOf(id) === at || !mayRepeat.has(id)),
        );
        expect(kept, textOf(request)).toEqual(
          idsOf(expected(ROWS, request)).filter((id) => !touched.has(id)),
        );
      }),
      { ...FUZZ, numRuns: FUZZ.numRuns / 6 },
    );
    await reset();
  });

  it('does not throw for the most extreme values that bind', async () => {
    const texts = [
      'created=9999-12-31T23:59:59.999Z',
      'created:gt=0001-01-01T00:00Z',
      'day:lte=9999-12-31',
      'rating:in=',
      `q=${'é'.repeat(9000)}`,
    ];
    for (const text of texts) await expect(target.find(await bound(text))).resolves.toBeInstanceOf(Array);
    const many = async () =>
      target.find(await bound(`rating:nin=${Array.from({ length: 1000 }, (_, at) => at + 2)}&size=99`));
    if (orm === 'Prisma' && database === 'sqlite') {
      await expect(many()).rejects.toMatchObject({ status: 400 });
    } else expect(await many()).toHaveLength(ROWS.filter(({ rating }) => rating !== 2).length);
  });

  it.each([
    ['rating', [32_768, -32_769]],
    ['score', [1e300, -1e300, 1e-300, -1e-300, -0.1, 2.7]],
  ])('compares %s with numbers that its column cannot hold exactly', async (field, values) => {
    for (const operator of [...RANGE, 'ne', 'in', 'nin']) {
      for (const value of values) {
        const request: Request = {
          terms: [[field, operator, value]],
          words: [],
          sort: [],
          size: 99,
          isOfTenant: false,
        };
        expect(await walk(request), textOf(request)).toEqual(idsOf(expected(ROWS, request)));
      }
    }
  });

  it('keeps the rest of a list if one number is out of range', async () => {
    const count = async (text: string) => (await target.find(await bound(`${text}&size=99`))).length;
    expect([await count('score:in=2.7,1e300'), await count('score:nin=2.7,1e300')]).toEqual([8, 16]);
  });

  it('pages by a single-precision column, or says that it cannot', async () => {
    const list = listQuery({
      filters,
      sort: { by: ['score'], tieBreak: 'id' },
      page: { cursor: { id: bigint() } },
    });
    const find = async (text: string) => {
      const own = await bound(`sort=score&size=3${text}`, list);
      return pageOf(own, await target.find(own)) as any;
    };
    if (database === 'mysql') return expect(async () => find('')).rejects.toThrow('Make it a DOUBLE');
    const { items } = await find(`&cursor=${(await find('')).nextCursor}`);
    expect(idsOf(items)).toEqual(
      idsOf(ROWS.filter(({ score }) => score < 0).sort((a, b) => Number(a.id - b.id))).slice(3, 6),
    );
  });

  it.runIf(hasMicroseconds)('finds rows in the last millisecond of the year 9999', async () => {
    const ids = idsOf(ROWS.toSorted((a, b) => Number(a.id - b.id))).slice(0, 6);
    const fill = async () => {
      await reset();
      await target.run(`DELETE FROM gig WHERE id NOT IN (${ids})`);
      for (const [at, id] of ids.entries()) {
        const fraction = ['998', '9995', '999999'][Math.min(at, 2)];
        const last = `9999-12-31 23:59:59.${fraction}${database === 'postgres' ? 'Z' : ''}`;
        await target.run(
          `UPDATE gig SET ${database === 'mysql' ? 'createdAt' : '"createdAt"'} = '${last}' WHERE id = ${id}`,
        );
      }
    };
    const request = (sign: '' | '-', ...terms: Term[]): Request => ({
      terms,
      words: [],
      sort: [[sign, 'created']],
      size: 1,
      isOfTenant: false,
    });
    await fill();
    expect(await walk(request('', ['created', 'lte', '9999-12-31']))).toEqual(ids);
    expect(await walk(request('-', ['created', 'eq', '9999-12-31T23:59:59.999Z']))).toEqual(
      ids.slice(1).reverse(),
    );
    expect(await walk(request('', ['created', 'gt', '9999-12-31T23:59:59.999Z']))).toEqual([]);
    for (const sign of ['', '-'] as const) {
      await fill();
      const found = await walk(request(sign), (last) => target.run(`DELETE FROM gig WHERE id = ${last}`));
      expect(found).toEqual(sign ? ids.toReversed() : ids);
    }
    await reset();
  });

  const all = () => bound('size=99&live=true');
  const LIVE = ROWS.filter(({ live }) => live);

  it.runIf(orm === 'TypeORM')("keeps the app's condition", async () => {
    const find = async (where: any) =>
      idsOf(
        await target.own.find(
          toTypeOrm(await bound('size=99&live=true&city=oslo'), target.own, { columns: COLUMNS, where }),
        ),
      ).sort();
    const inOslo = LIVE.filter(({ hallId }) => hallId === 1);
    for (const none of [[], { hall: [] }, { live: false }, { hall: { city: 'bergen' } }, { hall: null }]) {
      expect(await find(none)).toEqual([]);
    }
    expect(await find([{ hall: { id: 1 } }, { tenant: 9 }])).toEqual(idsOf(inOslo).sort());
    expect(await find({ id: String(inOslo[0].id) })).toEqual(idsOf([inOslo[0]]));
    for (const where of [
      undefined,
      { tenant: undefined },
      [{ hall: { id: undefined } }],
      { tenant: Not(In([undefined])) },
    ]) {
      await expect(find(where)).rejects.toThrow('undefined value');
    }
  });

  it.runIf(orm === 'TypeORM' && database === 'mysql')('says that it cannot put nulls last', async () => {
    const own = await bound('sort=rating', listQuery({ sort: { by: ['rating'], nullsLast: ['rating'] } }));
    expect(() => toTypeOrm(own, target.own)).toThrow('cannot put nulls last on MySQL');
  });

  it.runIf(orm === 'Prisma')("keeps the app's condition", async () => {
    const find = async (where: any) =>
      target.own.gig.findMany(toPrisma(await all(), target.own.gig, { where }));
    for (const none of [{ OR: [] }, { live: false }, { AND: { live: false } }]) {
      expect(await find(none)).toEqual([]);
    }
    for (const where of [undefined, { hall: { id: undefined } }]) {
      await expect(find(where)).rejects.toThrow('undefined value');
    }
  });

  it.runIf(orm === 'Prisma' && database !== 'sqlite')(
    'says that it cannot page by microseconds',
    async () => {
      const own = await bound('sort=created');
      expect(() => toPrisma(own, target.own.log, { columns: COLUMNS })).toThrow(
        'cannot read the microseconds',
      );
    },
  );

  it.runIf(orm === 'Drizzle')("refuses an undefined value in the app's condition", async () => {
    const own = await all();
    for (const where of [undefined, eq(target.own.tenant, undefined)]) {
      expect(() => toDrizzle(own, target.own, { where })).toThrow('undefined value');
    }
  });
});
