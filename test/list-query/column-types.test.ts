import { PGlite } from '@electric-sql/pglite';
import { pgTable, real, smallserial } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import { date, int, listQuery, nullable, number, pageOf, string, uuid } from 'nestjs-param-binding';
import { toDrizzle } from 'nestjs-param-binding/drizzle';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { DataSource, EntitySchema } from 'typeorm';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { bind, query } from '../support/bind.js';

const bound = (text: string, list: any): Promise<any> => bind(query(text), list);

describe('TypeORM', () => {
  const gone = { type: 'datetime', deleteDate: true, nullable: true } as const;
  const makers = new EntitySchema<any>({
    name: 'maker',
    columns: { id: { type: 'int', primary: true }, city: { type: 'text' }, gone },
  });
  const items = new EntitySchema<any>({
    name: 'item',
    columns: { id: { type: 'text', primary: true }, created: { type: 'datetime' }, gone },
    relations: {
      maker: { type: 'many-to-one', target: 'maker' },
      parent: { type: 'many-to-one', target: 'item' },
    },
  });
  const links = new EntitySchema<any>({
    name: 'link',
    columns: { makerId: { type: 'int', primary: true } },
    relations: { maker: { type: 'many-to-one', target: 'maker', joinColumn: { name: 'makerId' } } },
  });
  const views = new EntitySchema<any>({
    name: 'link_view',
    type: 'view',
    expression: 'SELECT makerId FROM link',
    columns: { makerId: { type: 'int' } },
    relations: { maker: { type: 'many-to-one', target: 'maker', joinColumn: { name: 'makerId' } } },
  });
  const source = new DataSource({
    type: 'sqljs',
    entities: [makers, items, links, views],
    synchronize: true,
  });
  const IDS = [0, 1, 2, 3].map((at) => `ABCDEF0${at}-0000-4000-8000-000000000000`);
  const columns = { city: 'maker.city' };
  const list = listQuery({
    filters: { created: date(), city: nullable(string()) },
    search: ['city'],
    sort: { by: ['created', 'city'], default: 'created', tieBreak: 'id', nullsLast: ['city'] },
    page: { size: 1, cursor: { id: uuid() } },
  });

  beforeAll(async () => {
    await source.initialize();
    await source.getRepository(makers).insert([
      { id: 0, city: 'oslo' },
      { id: 1, city: 'bergen', gone: new Date(0) },
    ]);
    await source.getRepository(items).insert(
      IDS.map((id, at) => ({
        id,
        created: new Date(5),
        maker: { id: at % 2 },
        gone: at === 2 ? new Date(0) : null,
      })),
    );
    await source.getRepository(links).insert([{ makerId: 0 }, { makerId: 1 }]);
  });
  afterAll(() => source.destroy());

  it.each<[string, boolean, number[]]>([
    ['sort=created', false, [0, 1, 3]],
    ['sort=-created', true, [3, 2, 1, 0]],
    ['sort=city', false, [0, 1, 3]],
    ['sort=city', true, [1, 3, 0, 2]],
    ['q=bergen', false, []],
    ['q=bergen', true, [1, 3]],
  ])('walks %s over upper-case UUIDs, with withDeleted: %s', async (text, withDeleted, expected) => {
    const repository = source.getRepository(items);
    const found: number[] = [];
    for (let cursor: string | null = ''; cursor !== null && found.length < 9;) {
      const own = await bound(`${text}&cursor=${cursor}`, list);
      const rows = await repository.find({
        ...toTypeOrm(own, repository, { columns, withDeleted }),
        relations: { maker: true },
      });
      const page: any = pageOf(own, rows, { columns });
      found.push(...page.items.map(({ id }: any) => IDS.indexOf(id)));
      cursor = page.nextCursor;
    }
    expect(found).toEqual(expected);
  });

  it.each([
    ['id,city,created', 'maker.id', false],
    ['city,created,id', 'maker.id', true],
    ['city,id,created', 'parent.maker.id', false],
    ['city,created,id', 'parent.maker.id', true],
  ])('only pages by %s, with id as %s, if each relation stays together', async (sort, id, isRefused) => {
    const [city, created] =
      id === 'maker.id' ? ['maker.city', 'created'] : ['parent.maker.city', 'parent.created'];
    const cursor = { id: int(), city: string(), created: date() };
    const own = await bound(
      `sort=${sort}`,
      listQuery({ sort: { by: ['id', 'city', 'created'], tieBreak: 'id' }, page: { cursor } }),
    );
    const translate = () => toTypeOrm(own, source.getRepository(items), { columns: { id, city, created } });
    if (isRefused) expect(translate).toThrow('a cursor would lose rows');
    else expect(translate().take).toBe(21);
  });

  it("says that it cannot search a view's relation", async () => {
    const own = await bound('q=oslo', listQuery({ search: ['city'] }));
    expect(() => toTypeOrm(own, source.getRepository(views), { columns })).toThrow('needs a primary column');
  });

  it("follows a change of a table's path", async () => {
    const repository = source.getRepository(links);
    const own = await bound('q=oslo', listQuery({ search: ['city'] }));
    const find = () => repository.find(toTypeOrm(own, repository, { columns }));
    expect(await find()).toEqual([{ makerId: 0 }]);
    await source.query("CREATE TABLE other_maker AS SELECT 1 AS id, 'oslo' AS city, NULL AS gone");
    source.getMetadata(makers).tablePath = 'other_maker';
    const rows = await find().finally(() => (source.getMetadata(makers).tablePath = 'maker'));
    expect(rows).toEqual([{ makerId: 1 }]);
  });

  it('filters an entity that only has foreign keys', async () => {
    const repository = source.getRepository(links);
    const own = await bound('makerId=1', listQuery({ filters: { makerId: int() } }));
    expect(await repository.find(toTypeOrm(own, repository))).toEqual([{ makerId: 1 }]);
  });
});

it("compares Postgres's real with any number", async () => {
  const db = drizzle(await PGlite.create());
  await db.execute('CREATE TABLE score AS SELECT 0.1::real AS value');
  const scores = pgTable('score', { value: real() });
  const counts: number[] = [];
  for (const text of [
    'value=0.1',
    'value:lt=1e300',
    'value:gt=1e300',
    'value:gt=1e-300',
    'value:lt=-1e300',
  ]) {
    const { where } = toDrizzle(await bound(text, listQuery({ filters: { value: number() } })), scores);
    counts.push((await db.select().from(scores).where(where)).length);
  }
  await db.$client.close();
  expect(counts).toEqual([1, 1, 0, 1, 0]);
});

it("compares Postgres's smallserial with any integer", async () => {
  const db = drizzle(await PGlite.create());
  await db.execute('CREATE TABLE ticket (id smallserial)');
  await db.execute('INSERT INTO ticket DEFAULT VALUES');
  const tickets = pgTable('ticket', { id: smallserial() });
  const counts: number[] = [];
  for (const text of ['id=99999', 'id:lt=99999', 'id:in=1,99999']) {
    const { where } = toDrizzle(await bound(text, listQuery({ filters: { id: int() } })), tickets);
    counts.push((await db.select().from(tickets).where(where)).length);
  }
  await db.$client.close();
  expect(counts).toEqual([0, 1, 1]);
});
