// One table behind each ORM, on each database. Set TEST_POSTGRES_URL and TEST_MYSQL_URL to include real servers.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { PrismaPg } from '@prisma/adapter-pg';
import { eq, sql } from 'drizzle-orm';
import * as my from 'drizzle-orm/mysql-core';
import { drizzle as onMysql } from 'drizzle-orm/mysql2';
import { drizzle as onPostgres } from 'drizzle-orm/node-postgres';
import * as pg from 'drizzle-orm/pg-core';
import { drizzle as onSqlite } from 'drizzle-orm/sql-js';
import * as lite from 'drizzle-orm/sqlite-core';
import type { ListQuery } from 'nestjs-param-binding';
import { toDrizzle } from 'nestjs-param-binding/drizzle';
import { toPrisma } from 'nestjs-param-binding/prisma';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import { DataSource, EntitySchema, Raw } from 'typeorm';

export type Database = 'postgres' | 'mysql' | 'sqlite';
export type Orm = 'TypeORM' | 'Prisma' | 'Drizzle';

export interface Gig {
  id: bigint;
  tenant: number;
  title: string;
  note: string | null;
  status: string;
  rating: number | null;
  score: number;
  live: boolean;
  day: string;
  /** Microseconds since 1970. */
  created: number;
  ended: number | null;
  hallId: number | null;
}

/** Not in alphabetical order. */
export const STATUSES = ['open', 'full', 'past'] as const;
export const CITIES = ['bergen', 'oslo', null];
export const COLUMNS = { created: 'createdAt', city: 'hall.city', hallName: 'hall.name' };

export interface Target {
  /** With `isOfTenant`, the app adds the condition `tenant = 1 OR tenant = 2`. */
  find(query: ListQuery<any>, isOfTenant?: boolean): Promise<any[]>;
  run(statement: string): Promise<unknown>;
  insert(rows: Gig[]): Promise<unknown>;
  close(): Promise<unknown>;
  /** The ORM's own object, for a test of that ORM alone. */
  own: any;
}

function tablesFor(database: Database, orm: Orm): string[] {
  const digits = orm === 'Prisma' ? 3 : 6;
  const choices = STATUSES.map((status) => `'${status}'`).join();
  const [text, status, instant] = {
    postgres: ['text', '"GigStatus"', `timestamptz(${digits})`],
    // Prisma cannot ignore case in a binary collation.
    mysql: [
      `varchar(50) COLLATE ${orm === 'Prisma' ? 'utf8mb4_general_ci' : 'utf8mb4_bin'}`,
      `enum(${choices})`,
      `datetime(${digits})`,
    ],
    sqlite: ['text', 'text', orm === 'Drizzle' ? 'integer' : 'datetime'],
  }[database];
  const quoted = (name: string) => (database === 'mysql' ? name : `"${name}"`);
  return [
    'DROP TABLE IF EXISTS gig',
    'DROP TABLE IF EXISTS hall',
    ...(database === 'postgres'
      ? ['DROP TYPE IF EXISTS "GigStatus"', `CREATE TYPE "GigStatus" AS ENUM (${choices})`]
      : []),
    `CREATE TABLE hall (id int PRIMARY KEY, name ${text} NOT NULL, city ${text})`,
    `CREATE TABLE gig (id bigint PRIMARY KEY, tenant int NOT NULL, title ${text} NOT NULL, note ${text}, status ${status} NOT NULL,
      rating smallint, score ${database === 'mysql' ? 'float' : 'real'} NOT NULL, live boolean NOT NULL, day date NOT NULL, ${quoted('createdAt')} ${instant} NOT NULL, ended ${instant}, ${quoted('hallId')} int)`,
    `INSERT INTO hall VALUES ${CITIES.map((city, id) => `(${id}, 'hall${id}', ${city ? `'${city}'` : 'NULL'})`).join()}`,
  ];
}

/** Writes an instant as each ORM would have stored it. */
export function instantLiteral(micros: number | null, database: Database, orm: Orm): string {
  if (micros === null) return 'NULL';
  const iso = new Date(Math.floor(micros / 1000)).toISOString().slice(0, -1);
  const plain = iso.replace('T', ' ');
  if (database !== 'sqlite') {
    return `'${plain}${String(micros % 1000).padStart(3, '0')}${database === 'postgres' ? 'Z' : ''}'`;
  }
  // SQLite's own timestamps have no fraction.
  return {
    TypeORM: `'${plain.replace('.000', '')}'`,
    Prisma: `'${iso}+00:00'`,
    Drizzle: String(Math.floor(micros / 1000)),
  }[orm];
}

function insertion(rows: Gig[], database: Database, orm: Orm): string {
  const text = (value: string | null) =>
    value === null
      ? 'NULL'
      : `'${(database === 'mysql' ? value.replaceAll('\\', '\\\\') : value).replaceAll("'", "''")}'`;
  const values = rows.map((row) => [
    ...[
      row.id,
      row.tenant,
      text(row.title),
      text(row.note),
      text(row.status),
      row.rating ?? 'NULL',
      row.score,
      row.live,
    ],
    text(database === 'sqlite' && orm === 'Prisma' ? `${row.day}T00:00:00.000+00:00` : row.day),
    ...[row.created, row.ended].map((micros) => instantLiteral(micros, database, orm)),
    row.hallId ?? 'NULL',
  ]);
  return `INSERT INTO gig VALUES ${values.map((own) => `(${own.join()})`).join()}`;
}

type Connection = Omit<Target, 'insert'>;

async function withTypeOrm(database: Database, url: string): Promise<Connection> {
  const instant = database === 'postgres' ? 'timestamptz' : 'datetime';
  const halls = new EntitySchema<any>({
    name: 'hall',
    columns: {
      id: { type: 'int', primary: true },
      name: { type: 'text' },
      city: { type: 'text', nullable: true },
    },
  });
  const gigs = new EntitySchema<any>({
    name: 'gig',
    columns: {
      ...{
        id: { type: 'bigint', primary: true },
        tenant: { type: 'int' },
        title: { type: 'text' },
        live: { type: 'boolean' },
      },
      ...{
        note: { type: 'text', nullable: true },
        rating: { type: 'smallint', nullable: true },
        score: { type: database === 'mysql' ? 'float' : 'real' },
        day: { type: 'date' },
      },
      status: database === 'sqlite' ? { type: 'text' } : { type: 'enum', enum: [...STATUSES] },
      ...{ createdAt: { type: instant }, ended: { type: instant, nullable: true } },
    },
    relations: { hall: { type: 'many-to-one', target: 'hall', nullable: true } },
  });
  const options: any = {
    postgres: { type: 'postgres', url, poolSize: 1 },
    mysql: { type: 'mysql', url, timezone: 'Z' },
    sqlite: { type: 'sqljs' },
  };
  const source = await new DataSource({ ...options[database], entities: [halls, gigs] }).initialize();
  const own = source.getRepository(gigs);
  const tenants = { where: [{ tenant: 1 }, { id: Raw((id) => `gig.tenant = 2 OR ${id} < 0`) }] };
  return {
    find: (query, isOfTenant) =>
      own.find({
        ...toTypeOrm(query, own, { columns: COLUMNS, ...(isOfTenant && tenants) }),
        relations: { hall: true },
      }),
    run: (statement) => source.query(statement),
    close: () => source.destroy(),
    own,
  };
}

async function withPrisma(database: Database, url: string): Promise<Connection> {
  const folder = resolve(`build/prisma-${database}-${process.pid}`);
  const [instant, day, rating, score] = {
    postgres: ['@db.Timestamptz(3)', '@db.Date', '@db.SmallInt', '@db.Real'],
    mysql: ['@db.DateTime(3)', '@db.Date', '@db.SmallInt', '@db.Float'],
    sqlite: ['', '', '', ''],
  }[database];
  const models = [
    ['generator client {', 'provider = "prisma-client"', 'output = "./client"', '}'],
    ['datasource db {', `provider = "${database === 'postgres' ? 'postgresql' : database}"`, '}'],
    ['enum GigStatus {', ...STATUSES, '}'],
    [
      'model Hall {',
      'id Int @id',
      'name String // not optional?',
      'city String?',
      'gigs Gig[]',
      '@@map("hall")',
      '}',
    ],
    [
      'model Gig {',
      'id BigInt @id',
      'tenant Int',
      'title String @default("}")',
      'note String?',
      'status GigStatus',
      `rating Int? ${rating}`,
      `score Float ${score}`,
      'live Boolean',
    ],
    [`day DateTime ${day}`, `createdAt DateTime ${instant}`, `ended DateTime? ${instant}`, 'hallId Int?'],
    ['hall Hall? @relation(fields: [hallId], references: [id])', '@@map("gig")', '}'],
    ['model Log {', 'id BigInt @id', `createdAt DateTime ${instant.replace('3', '6')}`, '}'],
  ];
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/schema.prisma`, models.flat().join('\n'));
  // Generating needs no engine, but would download one.
  const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
  execFileSync(
    process.execPath,
    ['node_modules/prisma/build/index.js', 'generate', '--schema', `${folder}/schema.prisma`],
    { env, stdio: 'pipe' },
  );
  const { PrismaClient } = await import(`${folder}/client/client.ts`);
  const adapters = {
    postgres: () => new PrismaPg({ connectionString: url, max: 1 }),
    mysql: () => new PrismaMariaDb(url),
    sqlite: () => new PrismaLibSql({ url: `file:${folder}/test.db`, intMode: 'bigint' }),
  };
  const own = new PrismaClient({ adapter: adapters[database]() });
  const tenants = { where: { OR: [{ tenant: 1 }, { tenant: 2 }] } };
  return {
    find: (query, isOfTenant) =>
      own.gig.findMany({
        ...toPrisma(query, own.gig, { columns: COLUMNS, ...(isOfTenant && tenants) }),
        include: { hall: true },
      }),
    run: (statement) => own.$executeRawUnsafe(statement),
    close: () => own.$disconnect().then(() => rmSync(folder, { recursive: true })),
    own,
  };
}

async function withDrizzle(database: Database, url: string): Promise<Connection> {
  const common = (int: any, text: any) => ({ tenant: int(), title: text(), note: text(), hallId: int() });
  const hallColumns = (int: any, text: any) => ({ id: int(), name: text(), city: text() });
  const setups: Record<Database, () => Promise<any[]>> = {
    postgres: async () => [
      onPostgres({ connection: { connectionString: url, max: 1 } }),
      pg.pgTable('hall', hallColumns(pg.integer, pg.text)),
      pg.alias(
        pg.pgTable('gig', {
          ...{
            ...common(pg.integer, pg.text),
            id: pg.bigint({ mode: 'bigint' }),
            status: pg.pgEnum('GigStatus', STATUSES)(),
            rating: pg.smallint(),
            score: pg.real(),
          },
          ...{
            live: pg.boolean(),
            day: pg.date({ mode: 'date' }),
            createdAt: pg.timestamp({ withTimezone: true }),
          },
          ended: pg.timestamp({ withTimezone: true, mode: 'string' }),
        }),
        'aliased',
      ),
    ],
    mysql: async () => [
      onMysql({ connection: { uri: url, supportBigNumbers: true, bigNumberStrings: true } }),
      my.mysqlTable('hall', hallColumns(my.int, my.text)),
      my.mysqlTable('gig', {
        ...{
          ...common(my.int, my.text),
          id: my.bigint({ mode: 'bigint' }),
          status: my.mysqlEnum(STATUSES),
          rating: my.smallint(),
          score: my.float(),
        },
        ...{
          live: my.boolean(),
          day: my.date(),
          createdAt: my.datetime({ fsp: 6 }),
          ended: my.datetime({ fsp: 6, mode: 'string' }),
        },
      }),
    ],
    sqlite: async () => [
      onSqlite(new (await (await import('sql.js' as string)).default()).Database()),
      lite.sqliteTable('hall', hallColumns(lite.integer, lite.text)),
      lite.sqliteTable('gig', {
        ...{
          ...common(lite.integer, lite.text),
          id: lite.integer(),
          status: lite.text(),
          rating: lite.integer(),
          score: lite.real(),
          day: lite.text(),
        },
        ...{
          live: lite.integer({ mode: 'boolean' }),
          createdAt: lite.integer({ mode: 'timestamp_ms' }),
          ended: lite.integer({ mode: 'timestamp_ms' }),
        },
      }),
    ],
  };
  const [db, halls, gigs] = await setups[database]();
  const columns = { created: gigs.createdAt, city: halls.city, hallName: halls.name };
  const tenants = { where: sql`${gigs.tenant} = 1 or ${gigs.tenant} = 2` };
  return {
    async find(query, isOfTenant) {
      const { where, orderBy, offset, limit } = toDrizzle(query, gigs, {
        columns,
        ...(isOfTenant && tenants),
      });
      const rows = await db
        .select({ gig: gigs, hall: halls })
        .from(gigs)
        .leftJoin(halls, eq(halls.id, gigs.hallId))
        .where(where)
        .orderBy(...orderBy)
        .limit(limit)
        .offset(offset);
      return rows.map(({ gig, hall }: any) => ({ ...gig, hall }));
    },
    run: async (statement) =>
      database === 'sqlite' ? db.run(sql.raw(statement)) : db.execute(sql.raw(statement)),
    close: async () => db.$client?.end(),
    own: gigs,
  };
}

async function embeddedPostgres() {
  const db = await PGlite.create();
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0 });
  await server.start();
  return {
    url: `postgres://postgres@${server.getServerConn()}/postgres`,
    stop: () => server.stop().then(() => db.close()),
  };
}

export const DATABASES: Database[] = process.env.TEST_MYSQL_URL
  ? ['postgres', 'sqlite', 'mysql']
  : ['postgres', 'sqlite'];

/** The real server, if there is one, or else an embedded one. */
export async function openServer(database: Database): Promise<{ url: string; stop?: () => Promise<void> }> {
  const urls = { postgres: process.env.TEST_POSTGRES_URL, mysql: process.env.TEST_MYSQL_URL, sqlite: '' };
  return urls[database] === undefined ? embeddedPostgres() : { url: urls[database] };
}

/** It drops and creates the tables `gig` and `hall`. */
export async function openTarget(orm: Orm, database: Database): Promise<Target> {
  const server = await openServer(database);
  const connect = { TypeORM: withTypeOrm, Prisma: withPrisma, Drizzle: withDrizzle }[orm];
  const connection = await connect(database, server.url);
  for (const statement of tablesFor(database, orm)) await connection.run(statement);
  return {
    ...connection,
    insert: (rows) => connection.run(insertion(rows, database, orm)),
    close: () => connection.close().then(() => server.stop?.()),
  };
}
