import type { FindOptionsOrder, FindOptionsWhere, ObjectLiteral, Repository } from 'typeorm';
import { Equal, type FindOperator } from 'typeorm';
import { type Properties } from '../core/values.js';
import { rowsToFetch, type Tree, treesOf } from '../list-query/translation/condition-tree.js';
import { columnPath, conditionsOf } from '../list-query/translation/conditions.js';
import type { FieldOf, ListQuery, TranslatorOptions } from '../list-query/types.js';
import { appBranches, isOperator } from './app-branches.js';
import { EntitySql } from './entity-sql.js';
import { allOf, operatorFor, update } from './find-operators.js';

// This type is not exported, so TypeScript inlines it in an app's declaration files instead of failing to name it.
type TypeOrmQuery<Entity, Where = FindOptionsWhere<Entity>> = {
  where: Where;
  order: FindOptionsOrder<Entity>;
  skip: number;
  take: number;
  withDeleted?: boolean;
};

type Conditions<Entity> = FindOptionsWhere<Entity> | FindOptionsWhere<Entity>[];

interface Options {
  columns?: Readonly<Record<string, string | undefined>>;
  where?: Properties | Properties[];
  withDeleted?: boolean;
}

function whereFor(
  query: ListQuery,
  repository: Repository<ObjectLiteral>,
  options: Options,
  entity: EntitySql,
): Properties | Properties[] {
  const { metadata } = repository;
  const branches = appBranches(options, metadata);
  const trees: Tree[] = branches.length > 0 ? treesOf(query, entity) : [{ any: [] }];
  // Find options only have an OR at the top. So our SQL is one operator, in the place of any plain column.
  const hosts = [...metadata.primaryColumns, ...metadata.columns].filter(
    (column) => column.propertyPath === column.propertyName && !column.query,
  );
  const host = hosts.find((column) => !column.relationMetadata) ?? hosts.at(0);

  const all = (branches.length > 0 ? branches : [{}]).map((branch) => {
    const where: Properties = { ...branch };
    const rest = trees.filter((tree) => {
      // A filter on a relation goes in its own place if that is free. TypeORM then joins it, which can use an index.
      const path = 'field' in tree && !tree.isOfCursor ? columnPath(tree.field, options.columns) : [];
      const located = 'field' in tree ? entity.locate(tree.field) : undefined;
      if (path.length === 0 || !located?.relations.length || path[0] in branch) return true;
      const own = entity.operatorAt(located.column, tree, true);
      update<FindOperator<unknown>>(where, path, (earlier) => (earlier ? allOf(earlier, own) : own));
      return false;
    });
    if (rest.length === 0) return where;
    if (!host) {
      throw new TypeError(`toTypeOrm(): ${metadata.name} needs a column that is not a relation or embedded`);
    }
    const own = entity.operatorAt(host, { all: rest }, false);
    // The inner `allOf` puts the app's operator in parentheses.
    update<unknown>(where, [host.propertyPath], (earlier) =>
      earlier === undefined ? own : allOf(allOf(isOperator(earlier) ? earlier : Equal(earlier)), own),
    );
    return where;
  });
  return all.length > 1 ? all : all[0];
}

function whereWithoutRepository(query: ListQuery, options: Options): Properties {
  if (query.search || query.cursorFormat || 'where' in options) {
    throw new TypeError(
      'toTypeOrm() needs the repository for a search, cursors or the option where. Call toTypeOrm(query, repository, options)',
    );
  }
  const where: Properties = {};
  for (const condition of conditionsOf(query)) {
    const own = operatorFor(condition);
    update<FindOperator<unknown>>(where, columnPath(condition.field, options.columns), (earlier) =>
      earlier ? allOf(earlier, own) : own,
    );
  }
  return where;
}

/** Find options nest the columns of a relation in one object, so they can only sort by them one after the other. */
function isGrouped(paths: readonly (readonly string[])[]): boolean {
  const prefixes = paths.map((path) => path.map((_name, at) => path.slice(0, at + 1).join('.')));
  const opened = prefixes.flatMap((own, at) => own.filter((prefix) => !prefixes[at - 1]?.includes(prefix)));
  return new Set(opened).size === opened.length;
}

function checkSort({ sort, cursorFormat }: ListQuery, { columns }: Options, entity: EntitySql): void {
  for (const { field } of sort) entity.locate(field);
  if (entity.dialect === 'mysql' && sort.some(({ nulls }) => nulls)) {
    throw new TypeError(
      "toTypeOrm(): TypeORM's find options cannot put nulls last on MySQL. Remove sort.nullsLast, or make the column NOT NULL",
    );
  }
  if (cursorFormat && !isGrouped(sort.map(({ field }) => columnPath(field, columns)))) {
    throw new TypeError(
      "toTypeOrm(): TypeORM's find options cannot sort by another column between two of one relation, so a cursor would lose rows",
    );
  }
}

/**
 * Translates a list query into find options. `columns` maps a field to another property, also in a to-one relation.
 * `where` is a condition of your own, which every row must meet too. `withDeleted` includes soft-deleted rows.
 *
 * @example
 * shows.find(toTypeOrm(query, shows, { columns: { created: 'createdAt' }, where: { tenantId } }))
 */
export function toTypeOrm<Entity extends ObjectLiteral, Query extends ListQuery = ListQuery>(
  query: Query,
  repository: Repository<Entity>,
  ...options: TranslatorOptions<Query, keyof Entity, { where?: Conditions<Entity>; withDeleted?: boolean }>
): TypeOrmQuery<Entity, Conditions<Entity>>;
/** Without the repository, it cannot translate a search or a cursor, and does not know the database. */
export function toTypeOrm<Entity = object, Query extends ListQuery = ListQuery>(
  query: Query,
  options?: { columns?: { readonly [Field in FieldOf<Query>]?: string } },
): TypeOrmQuery<Entity>;
export function toTypeOrm(
  query: ListQuery,
  second: object = {},
  third: object = {},
): TypeOrmQuery<object, unknown> {
  const repository = 'metadata' in second ? (second as Repository<ObjectLiteral>) : undefined;
  const options: Options = repository ? third : second;
  const entity = repository && new EntitySql(repository, options.columns, options.withDeleted === true);
  if (entity) checkSort(query, options, entity);

  const order: Properties = {};
  for (const { field, direction, nulls } of query.sort) {
    const own = nulls ? { direction: direction.toUpperCase(), nulls: 'LAST' } : direction.toUpperCase();
    update(order, columnPath(field, options.columns), (earlier) => earlier ?? own);
  }
  const where = entity
    ? whereFor(query, repository, options, entity)
    : whereWithoutRepository(query, options);
  return {
    where,
    order,
    skip: query.offset,
    take: rowsToFetch(query),
    ...(options.withDeleted && { withDeleted: true }),
  };
}
