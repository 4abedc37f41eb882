import { type EntityMetadata, type FindOperator, type ObjectLiteral, Raw, type Repository } from 'typeorm';
import { LAST_INSTANT } from '../binders/scalars/date.js';
import { cached, type Properties } from '../core/values.js';
import type { TableFacts, Tree } from '../list-query/translation/condition-tree.js';
import { columnPath } from '../list-query/translation/conditions.js';
import { END_OF_TIME, endOfTimeText, firstDayFrom } from '../list-query/translation/instants.js';
import { type NarrowType, narrowTypeOf } from '../list-query/translation/narrow-numbers.js';
import { type Clauses, type Dialect, SqlRenderer, type SqlWriter } from '../list-query/translation/sql.js';
import { newParameterName } from './find-operators.js';
import { type Join, ROW, subqueryFrame } from './subquery-frame.js';

type ColumnMetadata = EntityMetadata['columns'][number];
type RelationMetadata = EntityMetadata['relations'][number];

/** A field's column, and the to-one relations that lead to it. */
interface Located {
  readonly relations: readonly RelationMetadata[];
  readonly column: ColumnMetadata;
}

const DIALECTS: [Dialect, RegExp][] = [
  ['postgres', /postgres|cockroachdb/],
  ['mysql', /mysql|mariadb/],
  ['sqlite', /sqlite|sqljs|capacitor|cordova|expo|nativescript|react-native/],
];

/** Stands for the alias of an entity, which TypeORM only tells us when it builds the query. */
const ALIAS = '\0';

/** MySQL's driver writes a `Date` in the zone of its option `timezone`, where it may already be the year 10000. */
function lastInstantOnMysql(options: object): number {
  const { timezone = 'local', extra } = options as { timezone?: string; extra?: { timezone?: string } };
  const offset = (extra?.timezone ?? timezone).replace('local', '');
  return Math.min(Date.parse(`9999-12-31T23:59:59.999${offset}`) || LAST_INSTANT, LAST_INSTANT);
}

/** Writes SQL for the fields of one entity. TypeORM later replaces each `alias.property` with its column. */
export class EntitySql implements TableFacts {
  readonly dialect: Dialect;
  readonly lastInstant: number;

  constructor(
    private readonly repository: Repository<ObjectLiteral>,
    private readonly columns: Readonly<Record<string, string | undefined>> | undefined,
    private readonly withDeleted: boolean,
  ) {
    const { options } = repository.manager.connection;
    this.dialect = DIALECTS.find(([, pattern]) => pattern.test(options.type))?.[0] ?? 'other';
    this.lastInstant = this.dialect === 'mysql' ? lastInstantOnMysql(options) : LAST_INSTANT;
  }

  locate(field: string): Located {
    let { metadata } = this.repository;
    const relations: RelationMetadata[] = [];
    const path = columnPath(field, this.columns);
    let start = 0;
    for (let end = 1; end < path.length; end++) {
      const relation = metadata.findRelationWithPropertyPath(path.slice(start, end).join('.'));
      if (!relation?.isManyToOne && !relation?.isOneToOne) continue;
      relations.push(relation);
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

  isLocalTime(field: string): boolean {
    const type = this.typeOf(this.locate(field).column);
    return (
      this.dialect !== 'sqlite' && ['timestamp without time zone', 'timestamp', 'datetime'].includes(type)
    );
  }

  narrowTypeOf(field: string): NarrowType | undefined {
    const { column } = this.locate(field);
    const bits = column.precision && column.scale === undefined ? `(${column.precision})` : '';
    return narrowTypeOf(this.typeOf(column) + bits, this.dialect);
  }

  /** An operator for the place of `host` in find options. With `isLocal`, the tree is only about that same column. */
  operatorAt(host: ColumnMetadata, tree: Tree, isLocal: boolean): FindOperator<unknown> {
    const parameters: Properties = {};
    const text = (value: unknown): string[] => {
      const name = newParameterName();
      parameters[name] = value;
      return [`:${name}`];
    };
    const writer: SqlWriter<never> = {
      dialect: this.dialect,
      column: (field) => [isLocal ? ALIAS : this.columnSql(field)],
      narrowTypeOf: (field) => this.narrowTypeOf(field),
      stored: (field, value) => this.stored(value, this.locate(field).column),
      parameter: (_field, stored) => text(stored),
      text,
      lookUp: (field, clauses) =>
        this.locate(field).column.type === 'date' ? undefined : [this.subquery(clauses)],
    };
    const sql = new SqlRenderer(writer).render(tree).join('');
    return Raw(
      (path) => sql.replaceAll(ALIAS, () => (isLocal ? path : path.slice(0, -host.propertyPath.length - 1))),
      parameters,
    );
  }

  private typeOf(column: ColumnMetadata): string {
    return this.repository.manager.connection.driver.normalizeType(column);
  }

  private stored(value: unknown, column: ColumnMetadata): unknown {
    if (value instanceof Date && column.type === 'date' && !column.transformer) return firstDayFrom(value);
    const stored: unknown = this.repository.manager.connection.driver.preparePersistentValue(value, column);
    if (stored instanceof Date) return this.forDriver(stored, column);
    // SQLite compares instants as text, and writes its own with no fraction. This bound is right for both forms.
    return this.dialect === 'sqlite' && value instanceof Date && typeof stored === 'string'
      ? stored.replace(/\.000$/, '')
      : stored;
  }

  private forDriver(date: Date, column: ColumnMetadata): Date | string {
    if (this.dialect === 'other') return date;
    if (date === END_OF_TIME || date.getTime() > this.lastInstant) return endOfTimeText(this.dialect);
    // pg would write it in the server's zone, and drop the seconds that many zones' offsets once had.
    return this.typeOf(column) === 'timestamp with time zone' ? date.toISOString() : date;
  }

  private columnSql(field: string): string {
    const { relations, column } = this.locate(field);
    if (relations.length === 0) return this.reference(ALIAS, column);
    const { name, primaryColumns } = this.repository.metadata;
    if (primaryColumns.length === 0) {
      throw new TypeError(
        `toTypeOrm(): to search or page by "${field}", which is in a relation, ${name} needs a primary column`,
      );
    }
    const isSameRow = primaryColumns.map(
      (key) => `${this.reference(ROW, key)} = ${this.reference(ALIAS, key)}`,
    );
    return this.subquery((columnOf) => ({ select: columnOf(field), where: [isSameRow.join(' AND ')] }));
  }

  /** TypeORM only replaces the property names of its own aliases, so a subquery's columns go by their real names. */
  private reference(alias: string, { propertyPath, databaseName, query }: ColumnMetadata): string {
    const { driver } = this.repository.manager.connection;
    if (query) return `(${query(driver.escape(alias))})`;
    return alias === ALIAS
      ? `${alias}.${propertyPath}`
      : `${driver.escape(alias)}.${driver.escape(databaseName)}`;
  }

  private subquery(clauses: Clauses<never>): string {
    const joins = new Map<string, Join>();
    const joined = (
      outer: string,
      { propertyPath, inverseEntityMetadata: { tablePath } }: RelationMetadata,
    ): string =>
      cached(joins, `${outer}.${propertyPath}`, () => ({ alias: `${ROW}${joins.size}`, tablePath })).alias;
    const { select, where } = clauses((field) => {
      const { relations, column } = this.locate(field);
      return [this.reference(relations.reduce(joined, ROW), column)];
    });
    const [start, middle, end] = subqueryFrame(this.repository, joins, this.withDeleted);
    return [start, ...select, middle, ...where, end].join('');
  }
}
