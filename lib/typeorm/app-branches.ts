import { type EntityMetadata, type FindOperator, InstanceChecker, IsNull } from 'typeorm';
import { isPlainObject, isRecord, type Properties } from '../core/values.js';
import { transformedAs } from '../internals/typeorm.js';
import { appCondition } from '../list-query/translation/app-condition.js';

export const isOperator = (value: unknown): value is FindOperator<unknown> =>
  InstanceChecker.isFindOperator(value);

function partsOf(value: object): unknown[] {
  if (!isOperator(value)) return isRecord(value) ? Object.values(value) : [];
  const own = value.child ?? (value.type === 'isNull' ? [] : value.value);
  return [own, ...Object.values(value.objectLiteralParameters ?? {})];
}

/**
 * Returns the branches of the app's condition that can match a row. TypeORM would skip an empty list of branches, and
 * in 0.3 a `null`, and so match every row.
 */
function branchesOf(
  where: Properties | Properties[],
  isNested: (path: string[]) => boolean,
  outer: string[] = [],
): Properties[] {
  return [where].flat().flatMap((branch): Properties[] => {
    const entries = Object.entries(branch).map(([key, value]): [string, unknown] => {
      if (value === null) return [key, transformedAs(IsNull(), [])];
      if (!isNested([...outer, key]) || !(isPlainObject(value) || Array.isArray(value))) return [key, value];
      const inner = branchesOf(value as Properties, isNested, [...outer, key]);
      return [key, inner.length > 1 ? inner : inner[0]];
    });
    return entries.some(([, value]) => value === undefined) ? [] : [Object.fromEntries(entries)];
  });
}

/** Whether a path leads to a relation or an embedded entity, and not to a column whose value may be an object. */
function isNestedIn(metadata: EntityMetadata, [name, ...rest]: string[]): boolean {
  const related = metadata.findRelationWithPropertyPath(name)?.inverseEntityMetadata;
  if (!related && !metadata.findEmbeddedWithPropertyPath(name)) return false;
  return (
    rest.length === 0 ||
    (related ? isNestedIn(related, rest) : isNestedIn(metadata, [`${name}.${rest[0]}`, ...rest.slice(1)]))
  );
}

/** The alternatives of the option `where`. If there are none, no row matches. */
export function appBranches(
  options: { where?: Properties | Properties[] },
  metadata: EntityMetadata,
): Properties[] {
  const given = appCondition(options, partsOf);
  return given ? branchesOf(given, (path) => isNestedIn(metadata, path)) : [{}];
}
