import assert from 'node:assert';
import { integer, PgDialect, pgTable, text } from 'drizzle-orm/pg-core';
import { type Bound, int, listQuery, ModelBinder, nullable, pageOf, string } from 'nestjs-param-binding';
import { toDrizzle } from 'nestjs-param-binding/drizzle';
import { toPrisma } from 'nestjs-param-binding/prisma';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { DataSource, EntitySchema } from 'typeorm';

interface Show {
  id: number;
  name: string;
  rating: number | null;
}

const showList = listQuery({
  filters: { title: string(), rating: nullable(int()) },
  sort: { by: ['rating'], tieBreak: 'id', nullsLast: ['rating'] },
});

const showFeed = listQuery({
  filters: { rating: nullable(int()) },
  search: ['title'],
  sort: { by: ['rating'], default: '-rating', tieBreak: 'id', nullsLast: ['rating'] },
  page: { cursor: { id: int() } },
});

export async function checkWithOrms(): Promise<void> {
  const url = '/?title:contains=50%25&title:startsWith=a&rating:ne=3&sort=rating';
  const query = (await new ModelBinder().bind({ url }, showList)).value!;

  const schema = new EntitySchema<Show>({
    name: 'show',
    columns: {
      id: { type: 'int', primary: true },
      name: { type: 'text' },
      rating: {
        type: 'int',
        nullable: true,
        transformer: { to: (n: number | null) => n && n * 10, from: (n: number | null) => n && n / 10 },
      },
    },
  });
  const source = await new DataSource({ type: 'sqljs', entities: [schema], synchronize: true }).initialize();
  const shows = source.getRepository(schema);
  await shows.insert([
    { id: 1, name: 'A 50%', rating: null },
    { id: 2, name: 'A 500', rating: 1 },
    { id: 3, name: 'A 50%', rating: 3 },
    { id: 4, name: 'A 50%', rating: 5 },
  ]);
  const rows = await shows.find(toTypeOrm(query, { columns: { title: 'name' } }));
  assert.deepStrictEqual(
    rows.map(({ id }) => id),
    [4, 1],
  );

  const options = { columns: { title: 'name' }, where: [{ id: 1 }, { name: 'A 50%' }] };
  const ids: number[] = [];
  for (let cursor: string | null = ''; cursor !== null;) {
    const own: Bound<typeof showFeed> = (
      await new ModelBinder().bind({ url: `/?q=a+50&size=1&cursor=${cursor}` }, showFeed)
    ).value!;
    const page = pageOf(own, await shows.find(toTypeOrm(own, shows, options)));
    ids.push(...page.items.map(({ id }) => id));
    cursor = page.nextCursor;
  }
  assert.deepStrictEqual(ids, [4, 3, 1]);
  await source.destroy();

  const table = pgTable('show', { id: integer(), title: text(), rating: integer() });
  assert.deepStrictEqual(new PgDialect().sqlToQuery(toDrizzle(query, table).where!).params, [
    '%50!%%',
    'a%',
    3,
  ]);
  assert.deepStrictEqual(toPrisma(query).orderBy, [
    { rating: { sort: 'asc', nulls: 'last' } },
    { id: 'asc' },
  ]);
}
