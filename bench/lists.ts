// The first and the last page of a million rows in Postgres, by cursor and by offset.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { PrismaPg } from '@prisma/adapter-pg';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, text, timestamp } from 'drizzle-orm/pg-core';
import { date, int, listQuery, type ListQuery, ModelBinder, pageOf } from 'nestjs-param-binding';
import { toDrizzle } from 'nestjs-param-binding/drizzle';
import { toPrisma } from 'nestjs-param-binding/prisma';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { DataSource, EntitySchema } from 'typeorm';
import { interleave, type Samples } from './measure.js';

const ROWS = 1_000_000;
const SIZE = 20;
const sort = { by: ['created'], default: '-created', tieBreak: 'id', tieBreakDirection: 'follow' } as const;
const scrolled = listQuery({ filters: { created: date() }, sort, page: { cursor: { id: int() } } });
const numbered = listQuery({ filters: { created: date() }, sort, page: { maxOffset: ROWS } });

type Row = { id: number; title: string; created: Date };
type Find = (query: ListQuery) => Promise<Row[]>;
type Pages = Record<'first' | 'byCursor' | 'byOffset', Samples>;

const schema = new EntitySchema<Row>({
  name: 'bench_post',
  columns: { id: { type: 'int', primary: true }, title: { type: 'text' }, created: { type: 'timestamptz' } },
});
const table = pgTable('bench_post', {
  id: integer().notNull(),
  title: text().notNull(),
  created: timestamp({ withTimezone: true }).notNull(),
});

const PRISMA_SCHEMA = `
generator client {
  provider = "prisma-client-js"
  output   = "./client"
}
datasource db {
  provider = "postgresql"
}
model Post {
  id      Int      @id
  title   String
  created DateTime @db.Timestamptz(3)
  @@map("bench_post")
}`;

interface PrismaClient {
  post: { fields: Record<keyof Row, unknown>; findMany(args: object): Promise<Row[]> };
  $disconnect(): Promise<void>;
}

async function prismaClient(url: string): Promise<PrismaClient> {
  const folder = resolve('build/bench-prisma');
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/schema.prisma`, PRISMA_SCHEMA);
  // Generating needs no engine, but would download one.
  const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
  const command = ['node_modules/prisma/build/index.js', 'generate', '--schema', `${folder}/schema.prisma`];
  execFileSync(process.execPath, command, { env, stdio: 'pipe' });
  const generated = await import(`${folder}/client/index.js`);
  return new generated.PrismaClient({ adapter: new PrismaPg({ connectionString: url, max: 1 }) });
}

async function server(): Promise<{ url: string; stop?: () => Promise<void> }> {
  if (process.env.TEST_POSTGRES_URL) return { url: process.env.TEST_POSTGRES_URL };
  const db = await PGlite.create();
  const socket = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 3 });
  await socket.start();
  return {
    url: `postgres://postgres@${socket.getServerConn()}/postgres`,
    stop: () => socket.stop().then(() => db.close()),
  };
}

async function measurePages(find: Find, rounds: number): Promise<Pages> {
  const binder = new ModelBinder();
  const bound = async (search: string, list: typeof numbered | typeof scrolled): Promise<ListQuery> =>
    (await binder.bind({ url: `/?${search}` }, list)).value!;
  const first = (await binder.bind({ url: '/' }, scrolled)).value!;
  const { nextCursor } = pageOf(first, await find({ ...first, offset: ROWS - 2 * SIZE }));
  const byCursor = async (): Promise<Row[]> => find(await bound(`cursor=${nextCursor}`, scrolled));
  const byOffset = async (): Promise<Row[]> => find(await bound(`offset=${ROWS - SIZE}`, numbered));
  assert.deepEqual(await byCursor(), await byOffset());

  const timed = (work: () => Promise<unknown>, calls: number) => async (): Promise<number> => {
    const start = performance.now();
    for (let call = 0; call < calls; call++) await work();
    return (performance.now() - start) / calls;
  };
  const contenders = {
    first: timed(async () => find(await bound('', scrolled)), 50),
    byCursor: timed(byCursor, 50),
    byOffset: timed(byOffset, 1),
  };
  await interleave({ first: contenders.first, byCursor: contenders.byCursor }, 40);
  return interleave(contenders, rounds);
}

export async function measureLists(
  rounds: number,
): Promise<{ version: string; results: [orm: string, Pages][] }> {
  const { url, stop } = await server();
  const source = await new DataSource({
    type: 'postgres',
    url,
    poolSize: 1,
    entities: [schema],
  }).initialize();
  const db = drizzle({ connection: { connectionString: url, max: 1 } });
  const prisma = await prismaClient(url);
  try {
    await source.query(
      'CREATE TABLE bench_post (id int PRIMARY KEY, title text NOT NULL, created timestamptz NOT NULL)',
    );
    // Rows tie in pairs, and several pairs share a millisecond.
    await source.query(
      `INSERT INTO bench_post SELECT n, 'Post ' || n, timestamptz '2021-01-01Z' + (n / 2) * interval '317 microseconds' FROM generate_series(1, ${ROWS}) n`,
    );
    await source.query('CREATE INDEX ON bench_post (created, id)');
    await source.query('VACUUM ANALYZE bench_post');
    const posts = source.getRepository(schema);
    const withDrizzle: Find = (query) => {
      const { where, orderBy, offset, limit } = toDrizzle(query, table);
      return db
        .select()
        .from(table)
        .where(where)
        .orderBy(...orderBy)
        .offset(offset)
        .limit(limit);
    };
    const [{ server_version: version }] = await source.query('SHOW server_version');
    const results: [string, Pages][] = [
      ['TypeORM', await measurePages((query) => posts.find(toTypeOrm(query, posts)), rounds)],
      ['Drizzle', await measurePages(withDrizzle, rounds)],
    ];
    // Prisma cannot page by microseconds.
    await source.query('ALTER TABLE bench_post ALTER created TYPE timestamptz(3)');
    await source.query('VACUUM ANALYZE bench_post');
    const withPrisma: Find = (query) => prisma.post.findMany(toPrisma(query, prisma.post));
    results.push(['Prisma', await measurePages(withPrisma, rounds)]);
    return { version: `${stop ? 'embedded ' : ''}Postgres ${version.split(' ')[0]}`, results };
  } finally {
    await source.query('DROP TABLE IF EXISTS bench_post');
    await Promise.all([source.destroy(), db.$client.end(), prisma.$disconnect()]);
    await stop?.();
  }
}
