// TypeORM reads a timestamp without a zone in the server's zone, which is Pacific/Chatham in these tests.
import { date, int, listQuery, pageOf } from 'nestjs-param-binding';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { DataSource, EntitySchema } from 'typeorm';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { bind, query } from '../support/bind.js';
import { DATABASES, openServer } from './servers.js';

const TIMES = [
  // The clocks go back from 03:45 to 02:45.
  ...['02:44:59.9995', '02:45', '03:15', '03:44:59.999', '03:44:59.9995', '03:45', '04:00'].map(
    (time) => `2021-04-04 ${time}`,
  ),
  // They go forward from 02:45 to 03:45.
  ...[
    '02:00',
    '02:44:59.9995',
    '02:45',
    '03:00',
    '03:00',
    '03:44:59.9995',
    '03:45',
    '04:00',
    '04:45',
    '05:00',
  ].map((time) => `2021-09-26 ${time}`),
];
const IDS = [...TIMES.keys()];

const list = listQuery({
  sort: { by: ['created'], tieBreak: 'id' },
  page: { size: 1, cursor: { id: int(), created: date() } },
});

describe.each(DATABASES.filter((database) => database !== 'sqlite'))(
  'a cursor on %s, when the clocks change',
  (type) => {
    const created = { type: type === 'mysql' ? 'datetime' : 'timestamp', precision: 6 } as const;
    const visits = new EntitySchema<any>({
      name: 'visit',
      columns: { id: { type: 'int', primary: true }, created },
    });
    let server: Awaited<ReturnType<typeof openServer>>;
    let source: DataSource;

    beforeAll(async () => {
      server = await openServer(type);
      source = await new DataSource({
        type,
        url: server.url,
        poolSize: 1,
        entities: [visits],
        synchronize: true,
      }).initialize();
    });
    afterAll(() => source.destroy().then(() => server.stop?.()));

    async function walk(sort: string, deleted?: number): Promise<number[]> {
      await source.query('DELETE FROM visit');
      await source.query(`INSERT INTO visit VALUES ${TIMES.map((time, id) => `(${id}, '${time}')`).join()}`);
      const repository = source.getRepository(visits);
      const found: number[] = [];
      for (let cursor: string | null = ''; cursor !== null && found.length < 99;) {
        const own: any = await bind(query(`sort=${sort}&cursor=${cursor}`), list);
        const page: any = pageOf(own, await repository.find(toTypeOrm(own, repository)));
        found.push(...page.items.map(({ id }: any) => id));
        if (found.at(-1) === deleted) await repository.delete(deleted!);
        cursor = page.nextCursor;
      }
      return found;
    }

    it('gives each row once', async () => {
      expect(await walk('created')).toEqual(IDS);
      expect(await walk('-created')).toEqual(IDS.toReversed());
    });

    it.each(['created', '-created'])("loses no row by %s if a page's last row is deleted", async (sort) => {
      for (const deleted of IDS) {
        expect(new Set(await walk(sort, deleted)), TIMES[deleted]).toEqual(new Set(IDS));
      }
    });
  },
);
