import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { eq } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import type { ListQuery } from 'nestjs-param-binding';
import { toDrizzle } from 'nestjs-param-binding/drizzle';
import { toPrisma } from 'nestjs-param-binding/prisma';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { PrismaPGlite } from 'pglite-prisma-adapter';
import { DataSource, EntitySchema } from 'typeorm';

export interface Venue {
  id: number;
  city: string;
}
export interface Show {
  id: number;
  title: string;
  note: string | null;
  seats: number;
  rating: number | null;
  views: bigint;
  live: boolean;
  day: string;
  createdAt: Date;
  ended: Date | null;
  venue: Venue;
}

type Find = (query: ListQuery<any>) => Promise<{ id: number }[]>;
const columns = { created: 'createdAt', city: 'venue.city' };

async function withTypeOrm(options: any, instant: 'timestamptz' | 'datetime', rows: Show[]) {
  const Venues = new EntitySchema<Venue>({
    name: 'venue',
    columns: { id: { type: 'int', primary: true }, city: { type: 'text' } },
  });
  const Shows = new EntitySchema<Show>({
    name: 'show',
    columns: {
      id: { type: 'int', primary: true },
      title: { type: 'text' },
      note: { type: 'text', nullable: true },
      seats: { type: 'int' },
      rating: { type: 'int', nullable: true },
      views: { type: 'bigint' },
      live: { type: 'boolean' },
      day: { type: 'date' },
      createdAt: { type: instant },
      ended: { type: instant, nullable: true },
    },
    relations: { venue: { type: 'many-to-one', target: 'venue' } },
  });
  const source = await new DataSource({
    ...options,
    entities: [Venues, Shows],
    synchronize: true,
  }).initialize();
  await source.getRepository(Venues).insert([...new Set(rows.map(({ venue }) => venue))]);
  await source.getRepository(Shows).insert(rows);
  const find: Find = (query) =>
    source.getRepository(Shows).find({ ...toTypeOrm(query, { columns }), relations: { venue: true } });
  return { find, close: () => source.destroy() };
}

async function withPrisma(postgres: PGlite): Promise<Find> {
  // Generating needs no engine, but would download one.
  const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
  execFileSync(
    process.execPath,
    ['node_modules/prisma/build/index.js', 'generate', '--schema', 'test/list-query/schema.prisma'],
    { env, stdio: 'pipe' },
  );
  const { PrismaClient } = await import(resolve('build/prisma/client.ts'));
  const client = new PrismaClient({ adapter: new PrismaPGlite(postgres) });
  return (query) => client.show.findMany(toPrisma(query, { columns }));
}

function withDrizzle(postgres: PGlite): Find {
  const venues = pg.pgTable('venue', { id: pg.integer(), city: pg.text() });
  const shows = pg.pgTable('show', {
    id: pg.integer().notNull(),
    title: pg.text(),
    note: pg.text(),
    seats: pg.integer(),
    rating: pg.integer(),
    views: pg.bigint({ mode: 'bigint' }),
    live: pg.boolean(),
    day: pg.date({ mode: 'date' }),
    createdAt: pg.timestamp({ withTimezone: true }),
    ended: pg.timestamp({ withTimezone: true, mode: 'string' }),
    venueId: pg.integer(),
  });
  const db = drizzle(postgres);
  return (query) => {
    const { where, orderBy, offset, limit } = toDrizzle(query, shows, {
      columns: { created: shows.createdAt, city: venues.city },
    });
    return db
      .select({ id: shows.id })
      .from(shows)
      .leftJoin(venues, eq(venues.id, shows.venueId))
      .where(where)
      .orderBy(...orderBy)
      .offset(offset)
      .limit(limit);
  };
}

/** The same rows behind each ORM, in embedded databases. */
export async function openDatabases(rows: Show[]) {
  const postgres = await PGlite.create();
  const server = new PGLiteSocketServer({ db: postgres, host: '127.0.0.1', port: 0 });
  await server.start();
  const url = `postgres://postgres@${server.getServerConn()}/postgres`;
  const onPostgres = await withTypeOrm({ type: 'postgres', url, poolSize: 1 }, 'timestamptz', rows);
  const onSqlite = await withTypeOrm({ type: 'sqljs' }, 'datetime', rows);
  const finders = {
    'TypeORM on Postgres': onPostgres.find,
    'TypeORM on SQLite': onSqlite.find,
    'Prisma on Postgres': await withPrisma(postgres),
    'Drizzle on Postgres': withDrizzle(postgres),
  };
  const close = async () => {
    await Promise.all([onPostgres.close(), onSqlite.close()]);
    await server.stop();
    await postgres.close();
  };
  return { finders, close };
}
