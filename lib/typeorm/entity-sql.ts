import { type EntityMetadata, type FindOperator, type ObjectLiteral, Raw, type Repository } from 'typeorm';
import type { Properties } from '../core/values.js';
import type { Tree } from '../list-query/translation/condition-tree.js';
import { columnPath } from '../list-query/translation/conditions.js';
import {
  type Dialect,
  firstDayFrom,
  SqlRenderer,
  type SqlWriter,
  widerTypeFor,
} from '../list-query/translation/sql.js';
import { newParameterName } from './find-operators.js';

type ColumnMetadata = EntityMetadata['columns'][number];

/** A field's column, and the to-one relations that lead to it. */
interface Located {
  readonly relations: readonly string[];
  readonly column: ColumnMetadata;
}

const DIALECTS: [Dialect, RegExp][] = [
  ['postgres', /postgres|cockroachdb/],
  ['mysql', /mysql|mariadb/],
  ['sqlite', /sqlite|sqljs|capacitor|cordova|expo|nativescript|react-native/],
];

/** Stands for the alias of an entity, which TypeORM only tells us when it builds the query. */
const ALIAS = '\0';

/** Writes SQL for the fields of one entity. TypeORM later replaces each `alias.property` with its column. */
export class EntitySql {
  readonly dialect: Dialect;

  constructor(
    private readonly repository: Repository<ObjectLiteral>,
    private readonly columns: Readonly<Record<string, string | undefined>> | undefined,
    private readonly withDeleted: boolean,
  ) {
    const { type } = repository.manager.connection.options;
    this.dialect = DIALECTS.find(([, pattern]) => pattern.test(type))?.[0] ?? 'other';
  }

  locate(field: string): Located {
    let { metadata } = this.repository;
    const relations: string[] = [];
    const path = columnPath(field, this.columns);
    let start = 0;
    for (let end = 1; end < path.length; end++) {
      const relation = metadata.findRelationWithPropertyPath(path.slice(start, end).join('.'));
      if (!relation?.isManyToOne && !relation?.isOneToOne) continue;
      relations.push(relation.propertyPath);
      [metadata, start] = [relation.inverseEntityMetadata, end];
    }
    const column = metadata.findColumnWithPropertyPath(path.slice(start).join('.'));
    if (column) return { relations, column };
    throw new TypeError(
      `toTypeOrm(): "${path.join('.')}" is not a column of ${this.repository.metadata.name} or of a to-one relation. Map the field "${field}" with the option columns`,
    );
  }

  /** MySQL sorts an enum in its declared order, but compares it as text. */
  choicesInOrder(field: string): readonly unknown[] | undefined {
    const { column } = this.locate(field);
    return this.dialect === 'mysql' && (column.type === 'enum' || column.type === 'simple-enum')
      ? column.enum
      : undefined;
  }

  /** An operator for the place of `host` in find options. With `isLocal`, the tree is only about that same column. */
  operatorAt(host: ColumnMetadata, tree: Tree, isLocal: boolean): FindOperator<unknown> {
    const parameters: Properties = {};
    const text = (value: unknown): string => {
      const name = newParameterName();
      parameters[name] = value;
      return `:${name}`;
    };
    const writer: SqlWriter<string> = {
      dialect: this.dialect,
      sql: (strings, ...parts) => String.raw({ raw: strings }, ...parts),
      raw: (sql) => sql,
      join: (parts, separator) => parts.join(separator),
      column: (field) => (isLocal ? ALIAS : this.columnSql(field)),
      value: (field, value) => {
        const { column } = this.locate(field);
        const stored = this.stored(value, column);
        const wider = widerTypeFor(column.type, stored, this.dialect);
        return wider ? `CAST(${text(stored)} AS ${wider})` : text(stored);
      },
      text,
      lookUp: (field, where) =>
        this.locate(field).column.type === 'date' ? undefined : this.subquery(field, where),
    };
    const sql = new SqlRenderer(writer).render(tree);
    return Raw(
      (path) => sql.replaceAll(ALIAS, () => (isLocal ? path : path.slice(0, -host.propertyPath.length - 1))),
      parameters,
    );
  }

  private stored(value: unknown, column: ColumnMetadata): unknown {
    if (value instanceof Date && column.type === 'date' && !column.transformer) return firstDayFrom(value);
    const stored: unknown = this.repository.manager.connection.driver.preparePersistentValue(value, column);
    // SQLite compares instants as text, and writes its own with no fraction. This bound is right for both forms.
    return this.dialect === 'sqlite' && value instanceof Date && typeof stored === 'string'
      ? stored.replace(/\.000$/, '')
      : stored;
  }

  private columnSql(field: string): string {
    const { relations, column } = this.locate(field);
    if (relations.length === 0) return this.reference(ALIAS, column);
    const { primaryColumns } = this.repository.metadata;
    return this.subquery(field, (_column, alias) =>
      primaryColumns
        .map(({ propertyPath }) => `${alias}.${propertyPath} = ${ALIAS}.${propertyPath}`)
        .join(' AND '),
    );
  }

  private reference(alias: string, { propertyPath, query }: ColumnMetadata): string {
    return query
      ? `(${query(this.repository.manager.connection.driver.escape(alias))})`
      : `${alias}.${propertyPath}`;
  }

  private subquery(
    field: string,
    where: (column: (field: string) => string, alias: string) => string,
  ): string {
    const root = 'list_query_row';
    const builder = this.repository.createQueryBuilder(root);
    // Called before a join, this also includes the soft-deleted rows of that relation.
    if (this.withDeleted) builder.withDeleted();
    const aliases = new Map<string, string>();
    const columnOf = (own: string): string => {
      const { relations, column } = this.locate(own);
      const alias = relations.reduce((outer, relation) => {
        const path = `${outer}.${relation}`;
        if (!aliases.has(path)) {
          builder.leftJoin(path, aliases.set(path, `${root}${aliases.size}`).get(path)!);
        }
        return aliases.get(path)!;
      }, root);
      return this.reference(alias, column);
    };
    return `(${builder
      .select(`(${columnOf(field)})`, 'value')
      .where(where(columnOf, root))
      .withDeleted()
      .getQuery()})`;
  }
}
