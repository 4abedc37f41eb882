import {
  getMetadataStorage,
  IsOptional,
  IsString,
  ValidationTypes,
  type MetadataStorage,
  type ValidatorConstraintInterface,
} from 'class-validator';
import { cached, type Class } from '../values.js';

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

let knownInlineText: string | undefined;

/** `registerDecorator` wraps each object in a class of its own, all from one piece of code. Minifiers rename it. */
function inlineClassText(): string {
  if (knownInlineText === undefined) {
    const [{ constraintCls }] = metadataOfDecorator(IsString());
    (getMetadataStorage() as unknown as StorageMaps).constraintMetadatas.delete(constraintCls);
    knownInlineText = String(constraintCls);
  }
  return knownInlineText;
}

function metadataOfDecorator(decorator: PropertyDecorator): RuleMetadata[] {
  class Parameter {}
  decorator(Parameter.prototype, 'value');
  const { validationMetadatas } = getMetadataStorage() as unknown as StorageMaps;
  const metadata = validationMetadatas.get(Parameter) ?? [];
  validationMetadatas.delete(Parameter);
  return metadata;
}

function withConstraints(metadata: RuleMetadata): DeclaredRule {
  const registered = getMetadataStorage().getTargetValidatorConstraints(metadata.constraintCls);
  const constraints = registered.map((constraint): Constraint => {
    const isInline = String(constraint.target) === inlineClassText();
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
  for (const metadata of getMetadataStorage().getTargetValidationMetadatas(
    type,
    '',
    false,
    false,
    groups && [...groups],
  )) {
    byProperty.set(metadata.propertyName, [
      ...(byProperty.get(metadata.propertyName) ?? []),
      withConstraints(metadata),
    ]);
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

let optionalText: string | undefined;

/** Whether a condition is that of `@IsOptional`, by its code: only some versions of class-validator name it. */
export function isOptionalCondition(condition: unknown): boolean {
  return String(condition) === (optionalText ??= String(metadataOfDecorator(IsOptional())[0].constraints[0]));
}

export function isCondition({ metadata }: DeclaredRule): boolean {
  return metadata.type === ValidationTypes.CONDITIONAL_VALIDATION;
}

export function isOptionalRule(rule: DeclaredRule): boolean {
  return isCondition(rule) && isOptionalCondition(rule.metadata.constraints[0]);
}
