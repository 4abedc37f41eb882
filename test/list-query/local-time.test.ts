// TypeORM reads a timestamp without a zone in the server's zone, which is Pacific/Chatham in these tests.
import { date, int, listQuery, pageOf } from 'nestjs-param-binding';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { DataSource, EntitySchema } from 'typeorm';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { bind, query } from '../support/bind.js';
import { DATABASES, openServer } from './servers.js';

const at = (day: string, times: string) => times.split(' ').map((time) => `${day} ${time}`);
const TIMES = [
  // The zone's offset was +12:13:48.
  ...at('1850-06-01', '12:00 12:00 12:00:10'),
  // The clocks go back from 03:45 to 02:45.
  ...at('2021-04-04', '02:44:59.9995 02:45 03:15 03:44:59.999 03:44:59.9995 03:45 04:00'),
  // They go forward from 02:45 to 03:45.
  ...at('2021-09-26', '02:00 02:44:59.9995 02:45 03:00 03:00 03:44:59.9995 03:45 04:00 04:45 05:00'),
  ...at('9999-12-31', '23:59:59 23:59:59.999999 23:59:59.999999'),
];
const IDS = [...TIMES.keys()];

const list = listQuery({
  filters: { created: date() },
  sort: { by: ['created'], tieBreak: 'id' },
  page: { size: 1, cursor: { id: int() } },
});

const COLUMNS = [
  ['postgres', 'timestamp'],
  ['postgres', 'timestamptz'],
  ['mysql', 'datetime'],
] as const;

describe.each(COLUMNS.filter(([database]) => DATABASES.includes(database)))(
  "%s's %s outside UTC",
  (type, columnType) => {
    const created = { type: columnType, precision: 6 };
    const visits = new EntitySchema<any>({
      name: 'visit',
      columns: { id: { type: 'int', primary: true }, created },
    });
    let server: Awaited<ReturnType<typeof openServer>>;
    let source: DataSource;

    beforeAll(async () => {
      server = await openServer(type);
      source = await new DataSource({ type, url: server.url, poolSize: 1, entities: [visits] }).initialize();
      await source.query('DROP TABLE IF EXISTS visit');
      await source.synchronize();
      if (type === 'postgres') await source.query("SET TIME ZONE 'UTC'");
    });
    afterAll(() => source.destroy().then(() => server.stop?.()));

    async function walk(sort: string, deleted = -1): Promise<number[]> {
      await source.query('DELETE FROM visit');
      await source.query(`INSERT INTO visit VALUES ${TIMES.map((time, id) => `(${id}, '${time}')`).join()}`);
      const repository = source.getRepository(visits);
      const found: number[] = [];
      for (let cursor: string | null = ''; cursor !== null && found.length < 99;) {
        const own: any = await bind(query(`sort=${sort}&cursor=${cursor}`), list);
        const page: any = pageOf(own, await repository.find(toTypeOrm(own, repository)));
        found.push(...page.items.map(({ id }: any) => id));
        if (found.at(-1) === deleted) await repository.delete(deleted);
        cursor = page.nextCursor;
      }
      return found;
    }

    it('gives each row once', async () => {
      expect(await walk('created')).toEqual(IDS);
      expect(await walk('-created')).toEqual(IDS.toReversed());
    });

    it('takes the end of the year 9999 as a bound', async () => {
      expect(await walk('created&created:lte=9999-12-31')).toEqual(IDS);
      expect(await walk('created&created:gt=9999-12-31')).toEqual([]);
      expect(await walk('created&created:lt=9999-12-31T23:00Z')).toEqual(
        columnType === 'timestamptz' ? IDS.slice(0, -3) : IDS,
      );
    });

    it.each(['created', '-created'])("loses no row by %s if a page's last row is deleted", async (sort) => {
      for (const deleted of IDS) {
        expect(new Set(await walk(sort, deleted)), TIMES[deleted]).toEqual(new Set(IDS));
      }
    });
  },
);
