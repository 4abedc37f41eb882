import type { KeptKeys } from '../../binders/models/kept-keys.js';
import { ModelPlan } from '../../binders/models/model.js';
import { UnionBinder } from '../../binders/models/one-of.js';
import type { Class, Properties } from '../../core/values.js';
import type { BindOptions } from '../../engine/binder.js';
import { innermost, type PlannedBinder } from '../../engine/value-plan.js';
import { exposureOf } from '../../internals/class-transformer/storage.js';
import { foldName } from '../../sources/keys/key-names.js';
import { type DeclaredValue, mistake } from './declared-value.js';
import { construct, decoratedProperties, propertiesWithoutRules, type PropertyFacts } from './model-facts.js';

/** Says which of a class's properties a plan binds, and how. A class is planned once for each selection. */
export type Selection = Pick<BindOptions, 'include' | 'exclude' | 'groups' | 'unknownKeys'> & {
  isPatch?: boolean;
};

export function selectionKey({ include, exclude, groups, unknownKeys, isPatch = false }: Selection): string {
  return include || exclude || groups || unknownKeys || isPatch
    ? JSON.stringify([include, exclude, groups, unknownKeys, isPatch])
    : '';
}

export function isSelected(property: string, { include, exclude }: Selection): boolean {
  return (include?.includes(property) ?? true) && !exclude?.includes(property);
}

export function selected(all: readonly PropertyFacts[], selection: Selection): PropertyFacts[] {
  return all.filter(({ property }) => isSelected(property, selection));
}

/** If only the included or exposed properties may bind, no unknown key is kept. */
export function keptKeysOf(
  { type, properties }: ModelPlan,
  { include, exclude = [] }: Selection,
  sample: Properties,
): KeptKeys | undefined {
  const { excludesAll, excluded, exposed } = exposureOf(type);
  if (include || excludesAll) return undefined;
  const bound = new Set(properties.map(({ property }) => property));
  const methods = Object.keys(sample).filter((key) => typeof sample[key] === 'function');
  const closed = [...decoratedProperties(type), ...methods, ...excluded, ...exposed, ...exclude].filter(
    (property) => !bound.has(property),
  );
  return { prototype: type.prototype as object, bound, closed: new Set(closed.map(foldName)) };
}

/** Checks that `include` and `exclude` name real properties. A typo in `exclude` would leave a property open. */
function checkSelection(declared: DeclaredValue, types: readonly Class[]): void {
  const { include = [], exclude = [] } = declared.options;
  const known = types.flatMap((type) => [
    ...decoratedProperties(type),
    ...Object.keys(construct(type) ?? {}),
    ...propertiesWithoutRules(type, {}),
  ]);
  const unknown = [...include, ...exclude].find((property) => !known.includes(property));
  if (unknown === undefined) return;
  const names = types.map(({ name }) => name).join(' or ');
  mistake(
    declared,
    `include or exclude names "${unknown}", which is not a bindable property of ${names}. Use property names, not keys or aliases`,
  );
}

/** Stops start-up if `include`, `exclude` or `flatten` would have no effect. */
export function checkModelOptions(declared: DeclaredValue, binder: PlannedBinder, isOfSchema: boolean): void {
  if (isOfSchema && (declared.options.include || declared.options.exclude)) {
    mistake(declared, "include and exclude do not work on a schema. Use the schema's own pick or omit");
  }
  const inner = innermost(binder);
  const option = (['include', 'exclude', 'flatten'] as const).find((name) => declared.options[name]);
  const models = inner instanceof UnionBinder ? [...inner.variants.values()] : [inner];
  const types = models.flatMap((model) => (model instanceof ModelPlan ? model.type : []));
  if (types.length === models.length) checkSelection(declared, types);
  else if (inner.takes !== 'custom' && inner.takes !== 'anything') {
    mistake(declared, `"${option}" only works on a model. Remove it`);
  }
}
