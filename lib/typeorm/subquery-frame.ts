import type { EntityMetadata, ObjectLiteral, Repository } from 'typeorm';
import { cached } from '../core/values.js';

/** The alias of the entity in a subquery. */
export const ROW = 'list_query_row';

export interface Join {
  readonly alias: string;
  readonly tablePath: string;
}

const GAP = '\0';
const frames = new WeakMap<EntityMetadata, Map<string, string[]>>();

/**
 * Returns the three texts around what a subquery selects and around its condition. The keys of `joins` are
 * relations' paths. The result is cached, because TypeORM takes about as long to write it as Postgres does to run it.
 */
export function subqueryFrame(
  repository: Repository<ObjectLiteral>,
  joins: ReadonlyMap<string, Join>,
  withDeleted: boolean,
): readonly string[] {
  const known = cached(frames, repository.metadata, () => new Map<string, string[]>());
  // An app with a schema for each tenant may change the tables' paths while it runs.
  const key = JSON.stringify([withDeleted, repository.metadata.tablePath, ...joins]);
  return cached(known, key, () => {
    const builder = repository.createQueryBuilder(ROW);
    // Called before a join, this also includes the soft-deleted rows of that relation.
    if (withDeleted) builder.withDeleted();
    for (const [path, { alias }] of joins) builder.leftJoin(path, alias);
    return `(${builder.select(`(${GAP})`, 'value').where(GAP).withDeleted().getQuery()})`.split(GAP);
  });
}
