import { describeMember } from '../declaration-error.js';
import type { Declaration } from '../decorators/declaration.js';
import {
  declaredProperties,
  isCarrier,
  lineageOf,
  type DeclaredProperty,
} from '../decorators/property-declarations.js';
import {
  checkTransformerStorage,
  PLAIN_TO_CLASS,
  transformerStorage,
  type TransformMetadata,
  type TypeMetadata,
} from '../transformer-storage.js';
import { rulesOf, type DeclaredRule } from '../validation/rule-metadata.js';
import type { Class, Properties } from '../values.js';
import { inherit, stack } from './merge-declarations.js';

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

/** The properties that may be bound or validated: as under `whitelist: true`, only those with a decorator. */
export function describeProperties(type: Class, groups: readonly string[] | undefined): PropertyFacts[] {
  checkTransformerStorage();
  const allRules = rulesOf(type);
  const activeRules = groups?.length ? rulesOf(type, groups) : allRules;
  const declared = declaredProperties(type);
  const exposed = transformerStorage.getExposedProperties(type, PLAIN_TO_CLASS);
  const excluded = transformerStorage.getExcludedProperties(type, PLAIN_TO_CLASS);
  const excludesAll = transformerStorage.getStrategy(type) === 'excludeAll';

  return [...new Set([...activeRules.keys(), ...declared.keys()])].flatMap((property) => {
    const where = describeMember(type, property);
    const own = declared.get(property) ?? [];
    const options = mergedOptions(own, where);
    const isExposed = exposed.includes(property);
    const expose = isExposed ? transformerStorage.findExposeMetadata(type, property)?.options : undefined;
    const isHidden = excluded.includes(property) || (excludesAll && !isExposed) || !!expose?.groups?.length;
    if (options.never || isHidden) return [];

    const typeMetadata = transformerStorage.findTypeMetadata(type, property);
    const reflected: unknown = Reflect.getMetadata('design:type', type.prototype as object, property);
    return {
      property,
      where,
      options: { ...options, name: options.name || expose?.name || property },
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
