import type { TypeOrmModuleOptions } from '@nestjs/typeorm';

const url = process.env.DATABASE_URL;

/** Postgres if `DATABASE_URL` is set, and otherwise SQLite in memory. A real app has migrations for `synchronize`. */
export const DATABASE: TypeOrmModuleOptions = {
  ...(url ? { type: 'postgres', url } : { type: 'sqljs' }),
  autoLoadEntities: true,
  synchronize: true,
};

export const INSTANT: 'timestamptz' | 'datetime' = url ? 'timestamptz' : 'datetime';

export const BYTES: 'bytea' | 'blob' = url ? 'bytea' : 'blob';

/** The most that an `int` column holds. */
export const MAX_INT = 2 ** 31 - 1;
