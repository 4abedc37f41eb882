import { asSent } from '../binders/as-sent.js';
import { describeMember } from '../declaration-error.js';
import type { Declaration } from '../decorators/declaration.js';
import {
  declaredProperties,
  type DeclaredProperty,
  isCarrier,
  lineageOf,
} from '../decorators/property-declarations.js';
import {
  checkTransformerStorage,
  PLAIN_TO_CLASS,
  transformerStorage,
  type TransformMetadata,
  type TypeMetadata,
} from '../transformer-storage.js';
import { type DeclaredRule, isCondition, isOptionalRule, rulesOf } from '../validation/rule-metadata.js';
import { attempt, type Class, type Properties } from '../values.js';
import type { Findings } from './findings.js';
import { inherit, stack } from './merge-declarations.js';
import { documentedProperties } from './swagger-metadata.js';

/** What the compiler and all three libraries' decorators say of one property. */
export interface PropertyFacts {
  readonly property: string;
  readonly where: string;
  /** With `name` always set. */
  readonly options: Declaration;
  readonly designType: unknown;
  /** The rules of the groups in use, which run. */
  readonly rules: readonly DeclaredRule[];
  /** The rules of every group, which tell the type. */
  readonly allRules: readonly DeclaredRule[];
  readonly typeMetadata: TypeMetadata | undefined;
  readonly transforms: readonly TransformMetadata[];
  readonly isExposed: boolean;
  readonly isInPatch?: boolean;
  /** A getter with no setter. */
  readonly isComputed: boolean;
}

function mergedOptions(declared: readonly DeclaredProperty[], where: string): Declaration {
  const origins = [...new Set(declared.map(({ origin }) => origin))];
  return origins
    .map((origin) => {
      const own = declared.filter((property) => property.origin === origin);
      const { required, ...rest } = stack(
        own.map(({ declaration }) => declaration),
        where,
      );
      return required === undefined || own[0].isPartial ? rest : { ...rest, required };
    })
    .reduce(inherit, {});
}

/** Mapped types can copy one `@Transform` along several ways; its options object tells a copy from a second use. */
function transformsOf(type: Class, property: string): TransformMetadata[] {
  return transformerStorage
    .findTransformMetadatas(type, property, PLAIN_TO_CLASS)
    .filter((transform) => !isCarrier(transform) && !transform.options?.groups?.length)
    .filter(
      (transform, at, all) =>
        all.findIndex(
          (other) => other.transformFn === transform.transformFn && other.options === transform.options,
        ) === at,
    );
}

function isComputed(type: Class, property: string): boolean {
  const descriptor = lineageOf(type)
    .map((owner) => Object.getOwnPropertyDescriptor(owner.prototype, property))
    .find(Boolean);
  return descriptor !== undefined && descriptor.set === undefined;
}

export function decoratedProperties(type: Class): string[] {
  return [...rulesOf(type).keys(), ...declaredProperties(type).keys()];
}

/** Whether `@BindNever` or `@Exclude` closes any part of a class. */
export function hasClosedProperties(type: Class): boolean {
  return (
    transformerStorage.getStrategy(type) === 'excludeAll' ||
    transformerStorage.getExcludedProperties(type, PLAIN_TO_CLASS).length > 0 ||
    [...declaredProperties(type).values()].flat().some(({ declaration }) => declaration.never)
  );
}

/** Every property that the class's fields or any decorator tell of. */
function mentionedProperties(type: Class, sample: Properties): string[] {
  const { _typeMetadatas, _transformMetadatas, _exposeMetadatas } = transformerStorage;
  const transformed = lineageOf(type).flatMap((owner) => [
    ...(_typeMetadatas.get(owner)?.keys() ?? []),
    ...[...(_transformMetadatas.get(owner) ?? [])]
      .filter(([, all]) => all.some(({ options }) => !options?.toPlainOnly))
      .map(([name]) => name),
    ...[...(_exposeMetadatas.get(owner) ?? [])]
      .filter(([, { options }]) => !options?.toPlainOnly)
      .map(([name]) => name),
  ]);
  const emptyFields = Object.keys(sample).filter((key) => sample[key] === undefined);
  return [...new Set([...emptyFields, ...transformed, ...documentedProperties(type)])].filter(
    (name) => name !== undefined,
  );
}

/** The properties that look as if a client may send them, but have no rule, and nothing that says they are closed. */
export function propertiesWithoutRules(type: Class, sample: Properties): string[] {
  const decorated = new Set([
    ...decoratedProperties(type),
    ...transformerStorage.getExcludedProperties(type, PLAIN_TO_CLASS),
  ]);
  const exposed =
    transformerStorage.getStrategy(type) === 'excludeAll'
      ? transformerStorage.getExposedProperties(type, PLAIN_TO_CLASS)
      : undefined;
  return mentionedProperties(type, sample).filter(
    (property) =>
      !decorated.has(property) &&
      !(property in (type.prototype as object)) &&
      (exposed?.includes(property) ?? true),
  );
}

/** The properties that may be bound or validated: as under `whitelist: true`, those with a decorator; and `others`. */
export function describeProperties(
  type: Class,
  groups: readonly string[] | undefined,
  findings: Findings,
  others: readonly string[] = [],
): PropertyFacts[] {
  checkTransformerStorage();
  const allRules = rulesOf(type);
  const activeRules = groups?.length ? rulesOf(type, groups) : allRules;
  const declared = declaredProperties(type);
  const exposed = transformerStorage.getExposedProperties(type, PLAIN_TO_CLASS);
  const excluded = transformerStorage.getExcludedProperties(type, PLAIN_TO_CLASS);
  const excludesAll = transformerStorage.getStrategy(type) === 'excludeAll';

  return [...new Set([...activeRules.keys(), ...declared.keys(), ...others])].flatMap((property) => {
    const where = describeMember(type, property);
    const own = declared.get(property) ?? [];
    const options = findings.attempt(() => mergedOptions(own, where)) ?? { binder: asSent() };
    const isExposed = exposed.includes(property);
    const expose = isExposed ? transformerStorage.findExposeMetadata(type, property)?.options : undefined;
    const isHidden = excluded.includes(property) || (excludesAll && !isExposed) || !!expose?.groups?.length;
    if (options.never || isHidden) return [];

    const typeMetadata = transformerStorage.findTypeMetadata(type, property);
    const reflected: unknown = Reflect.getMetadata('design:type', type.prototype as object, property);
    // With neither a rule nor `@Type`, `ValidationPipe` converts nothing.
    const isAsSent = others.includes(property) && !typeMetadata;
    return {
      property,
      where,
      options: {
        ...options,
        ...(isAsSent && { binder: asSent() }),
        name: options.name || expose?.name || property,
      },
      designType: reflected ?? own.at(-1)?.type ?? typeMetadata?.reflectedType,
      rules: activeRules.get(property) ?? [],
      allRules: allRules.get(property) ?? [],
      typeMetadata,
      transforms: transformsOf(type, property),
      isExposed,
      isComputed: isComputed(type, property),
    };
  });
}

/** In the order of the class's fields, where the compiler emits them all. */
export function inFieldOrder(facts: readonly PropertyFacts[], sample: Properties): PropertyFacts[] {
  const fields = Object.keys(sample);
  const rank = ({ property }: PropertyFacts): number =>
    fields.includes(property) ? fields.indexOf(property) : fields.length;
  const hasAllFields = facts.every((fact) => fact.isComputed || fields.includes(fact.property));
  return hasAllFields ? [...facts].sort((a, b) => rank(a) - rank(b)) : [...facts];
}

/** A property as a patch has it: nothing stands in for it when it is not sent, and its rules depend on no sibling. */
export function inPatch(facts: PropertyFacts): PropertyFacts {
  const rules = facts.rules
    .filter((rule) => !isCondition(rule) || isOptionalRule(rule))
    .map((rule) => ({ ...rule, metadata: { ...rule.metadata, validateIf: undefined } }));
  return { ...facts, rules, isExposed: false, isInPatch: true };
}

/** A new instance, unless the constructor needs arguments. */
export function construct(type: Class): Properties | undefined {
  return attempt(() => new (type as new () => Properties)());
}
