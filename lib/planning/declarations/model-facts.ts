import { asSent } from '../../binders/as-sent.js';
import { describeMember } from '../../core/declaration-error.js';
import { attempt, type Class, lineageOf, type Properties } from '../../core/values.js';
import type { Declaration } from '../../decorators/declaration.js';
import { declaredProperties, type DeclaredProperty } from '../../decorators/property-declarations.js';
import type { TransformMetadata, TypeMetadata } from '../../internals/class-transformer/storage.js';
import {
  checkClassTransformer,
  exposureOf,
  transformedProperties,
  transformerMetadataOf,
} from '../../internals/class-transformer/storage.js';
import type { DeclaredRule } from '../../internals/class-validator/rule-metadata.js';
import {
  checkClassValidator,
  isCondition,
  isOptionalRule,
  rulesOf,
} from '../../internals/class-validator/rule-metadata.js';
import { isAttachment } from '../../internals/mapped-types.js';
import { documentedProperties } from '../../internals/swagger.js';
import type { StartupReport } from '../startup-report.js';
import { inherit, mergeDeclarations } from './merge-declarations.js';

/** What TypeScript, class-validator, class-transformer and our own decorators record about one property. */
export interface PropertyFacts {
  readonly property: string;
  readonly where: string;
  /** Its `name` is always set. */
  readonly options: Declaration;
  readonly designType: unknown;
  /** The rules in the active groups. Only these run. */
  readonly rules: readonly DeclaredRule[];
  /** The rules in all groups. The type is inferred from these. */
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
      const { required, ...rest } = mergeDeclarations(
        own.map(({ value }) => value.declaration),
        where,
      );
      return required === undefined || own[0].isPartial ? rest : { ...rest, required };
    })
    .reduce(inherit, {});
}

/** Mapped types can copy one `@Transform` several times. The copies share their options object, and we keep one. */
function activeTransforms(all: readonly TransformMetadata[]): TransformMetadata[] {
  const isFirst = ({ transformFn, options }: TransformMetadata, at: number): boolean =>
    all.findIndex((other) => other.transformFn === transformFn && other.options === options) === at;
  return all.filter((own, at) => !isAttachment(own) && !own.options?.groups?.length && isFirst(own, at));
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
  const { excludesAll, excluded } = exposureOf(type);
  const declared = [...declaredProperties(type).values()].flat();
  return excludesAll || excluded.length > 0 || declared.some(({ value }) => value.declaration.never);
}

/** The properties that look like input but have no rule, and that nothing explicitly closes. */
export function propertiesWithoutRules(type: Class, sample: Properties): string[] {
  const { excludesAll, excluded, exposed } = exposureOf(type);
  const decorated = new Set([...decoratedProperties(type), ...excluded]);
  const emptyFields = Object.keys(sample).filter((key) => sample[key] === undefined);
  const isOpen = (name: string): boolean =>
    !decorated.has(name) && !(name in (type.prototype as object)) && (!excludesAll || exposed.includes(name));
  const mentioned = new Set([...emptyFields, ...transformedProperties(type), ...documentedProperties(type)]);
  return [...mentioned].filter((name) => name !== undefined && isOpen(name));
}

/** Describes the properties that have a decorator, as `whitelist: true` would keep them, and also `others`. */
export function describeProperties(
  type: Class,
  groups: readonly string[] | undefined,
  report: StartupReport,
  others: readonly string[] = [],
): PropertyFacts[] {
  checkClassTransformer();
  checkClassValidator();
  const allRules = rulesOf(type);
  const activeRules = groups?.length ? rulesOf(type, groups) : allRules;
  const declared = declaredProperties(type);
  const { excludesAll, excluded, exposed } = exposureOf(type);

  return [...new Set([...activeRules.keys(), ...declared.keys(), ...others])].flatMap((property) => {
    const where = describeMember(type, property);
    const own = declared.get(property) ?? [];
    const options = report.attempt(() => mergedOptions(own, where)) ?? { binder: asSent() };
    const isExposed = exposed.includes(property);
    const { type: typeMetadata, transforms, ...rest } = transformerMetadataOf(type, property);
    const expose = isExposed ? rest.expose : undefined;
    const isHidden = excluded.includes(property) || (excludesAll && !isExposed) || !!expose?.groups?.length;
    if (options.never || isHidden) return [];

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
      designType: reflected ?? own.at(-1)?.value.type ?? typeMetadata?.reflectedType,
      rules: activeRules.get(property) ?? [],
      allRules: allRules.get(property) ?? [],
      typeMetadata,
      transforms: activeTransforms(transforms),
      isExposed,
      isComputed: isComputed(type, property),
    };
  });
}

/** Sorts properties in the order of the class's fields, if the compiler has emitted them all. */
export function inFieldOrder(facts: readonly PropertyFacts[], sample: Properties): PropertyFacts[] {
  const fields = Object.keys(sample);
  const rank = ({ property }: PropertyFacts): number =>
    fields.includes(property) ? fields.indexOf(property) : fields.length;
  const hasAllFields = facts.every((fact) => fact.isComputed || fields.includes(fact.property));
  return hasAllFields ? [...facts].sort((a, b) => rank(a) - rank(b)) : [...facts];
}

/** Adapts a property for a patch. It gets no value when it is not sent, and its rules do not depend on siblings. */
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
