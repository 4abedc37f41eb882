import type { MetadataStorage, ValidatorConstraintInterface } from 'class-validator';
import { getMetadataStorage, IsOptional, IsString, ValidateIf, ValidationTypes } from 'class-validator';
import { cached, type Class, once } from '../../core/values.js';
import { assume } from '../assumptions.js';
import { sourceOf } from '../v8.js';

/*
 * class-validator, checked on 0.14 and 0.15. Its storage is public, but the shape of what it stores is not. We assume
 * that a rule has a `type`, `constraints` and a `constraintCls`, and that the two maps of `StorageMaps` exist. We also
 * recognise `@IsOptional` and the classes that `registerDecorator` generates by comparing their source with a sample.
 */

/** One use of a class-validator decorator. Only 0.15 has `validateIf`. */
export type RuleMetadata = ReturnType<MetadataStorage['getTargetValidationMetadatas']>[number] & {
  validateIf?: (object: unknown, value: unknown) => boolean;
};

/** The code behind a decorator. */
export interface Constraint {
  readonly name: string;
  /** Made by `registerDecorator` from an object, as all built-in rules are. */
  readonly isInline: boolean;
  instance(): ValidatorConstraintInterface;
}

export interface DeclaredRule {
  readonly metadata: RuleMetadata;
  /** Empty for conditions, `@ValidateNested` and `@Allow`. */
  readonly constraints: readonly Constraint[];
}

interface StorageMaps {
  validationMetadatas: Map<unknown, RuleMetadata[]>;
  constraintMetadatas: Map<unknown, unknown>;
}

/** `registerDecorator` wraps each object in a class of its own. They share their source, even after minifying. */
const inlineClassSource = once(() => {
  const [{ constraintCls }] = metadataOfDecorator(IsString());
  (getMetadataStorage() as unknown as StorageMaps).constraintMetadatas.delete(constraintCls);
  return sourceOf(constraintCls);
});

/** The map in which each class has its own rules. */
export function validatorMap(): Map<unknown, RuleMetadata[]> {
  return (getMetadataStorage() as unknown as StorageMaps).validationMetadatas;
}

function metadataOfDecorator(decorator: PropertyDecorator): RuleMetadata[] {
  class Parameter {}
  decorator(Parameter.prototype, 'value');
  const metadata = validatorMap().get(Parameter) ?? [];
  validatorMap().delete(Parameter);
  return metadata;
}

export function withConstraints(metadata: RuleMetadata): DeclaredRule {
  const registered = getMetadataStorage().getTargetValidatorConstraints(metadata.constraintCls);
  const constraints = registered.map((constraint): Constraint => {
    const isInline = sourceOf(constraint.target) === inlineClassSource();
    let instance: ValidatorConstraintInterface | undefined;
    // Looked up on first use, since `useContainer` may be called after planning.
    const create = (): ValidatorConstraintInterface =>
      isInline ? new (constraint.target as new () => ValidatorConstraintInterface)() : constraint.instance;
    return { name: constraint.name || metadata.type, isInline, instance: () => (instance ??= create()) };
  });
  return { metadata, constraints };
}

/** The rules that `validate()` would run, by property. This scans every decorated class, so it is done once. */
export function rulesOf(type: Class, groups?: readonly string[]): Map<string, DeclaredRule[]> {
  const byProperty = new Map<string, DeclaredRule[]>();
  const all = getMetadataStorage().getTargetValidationMetadatas(
    type,
    '',
    false,
    false,
    groups && [...groups],
  );
  for (const metadata of all) {
    cached(byProperty, metadata.propertyName, () => []).push(withConstraints(metadata));
  }
  return byProperty;
}

const decoratorRules = new WeakMap<PropertyDecorator, DeclaredRule[]>();

/** The rules that a decorator such as `Min(1)` stands for. Nothing is left in class-validator's storage. */
export function rulesOfDecorator(decorator: PropertyDecorator): DeclaredRule[] {
  return cached(decoratorRules, decorator, () => {
    const storage = getMetadataStorage() as unknown as StorageMaps;
    const rules = metadataOfDecorator(decorator).map(withConstraints);
    for (const { metadata, constraints } of rules) {
      if (constraints[0]?.isInline) storage.constraintMetadatas.delete(metadata.constraintCls);
    }
    return rules;
  });
}

export function nameOf({ metadata, constraints }: DeclaredRule): string {
  return constraints[0]?.name ?? metadata.type;
}

const optionalSource = once(() => sourceOf(metadataOfDecorator(IsOptional())[0].constraints[0]));

/** Whether a condition is that of `@IsOptional`, by its code: only some versions of class-validator name it. */
export function isOptionalCondition(condition: unknown): boolean {
  return sourceOf(condition) === optionalSource();
}

export function isCondition({ metadata }: DeclaredRule): boolean {
  return metadata.type === ValidationTypes.CONDITIONAL_VALIDATION;
}

export function isOptionalRule(rule: DeclaredRule): boolean {
  return isCondition(rule) && isOptionalCondition(rule.metadata.constraints[0]);
}

export const checkClassValidator: () => void = once(() =>
  assume('class-validator', 'stores rules', () => {
    const decorators = [IsOptional(), ValidateIf(() => true), IsString({ each: true, message: 'text' })];
    const [[optional], [condition], [{ constraints, metadata }]] = decorators.map(rulesOfDecorator);
    const hasOptions = metadata.each && metadata.message === 'text';
    return (
      isOptionalRule(optional) &&
      !isOptionalRule(condition) &&
      hasOptions &&
      constraints[0].instance().validate('')
    );
  }),
);
