import {
  Expose,
  Transform,
  type TransformFnParams,
  type TransformOptions,
  type TypeHelpOptions,
  type TypeOptions,
} from 'class-transformer';
// @ts-expect-error class-transformer only exports its storage from this untyped file. Mapped types use it too.
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { DeclarationError } from '../../core/declaration-error.js';
import { cached, type Class, lineageOf, once } from '../../core/values.js';
import { assume } from '../assumptions.js';

/*
 * class-transformer, checked on 0.5.1. It has no public way to read what its decorators declared, so we read its
 * storage. We assume that the storage has the members of `Storage`, and that the app's decorators write to it.
 */

export interface TransformMetadata {
  readonly target: Class;
  readonly propertyName: string;
  readonly transformFn: (params: TransformFnParams) => unknown;
  readonly options: TransformOptions | undefined;
}

export interface TypeMetadata {
  readonly reflectedType: unknown;
  readonly typeFunction: ((options: TypeHelpOptions) => unknown) | undefined;
  readonly options: TypeOptions | undefined;
}

interface ExposeMetadata {
  readonly options?: { name?: string; groups?: string[]; toPlainOnly?: boolean; toClassOnly?: boolean };
}

interface Storage {
  readonly _transformMetadatas: Map<unknown, Map<string, TransformMetadata[]>>;
  readonly _typeMetadatas: Map<unknown, Map<string, TypeMetadata>>;
  readonly _exposeMetadatas: Map<unknown, Map<string, ExposeMetadata>>;
  readonly _excludeMetadatas: Map<unknown, Map<string, unknown>>;
  findExposeMetadataByCustomName(type: Class, name: string): { propertyName: string } | undefined;
  findTransformMetadatas(type: Class, property: string, direction: number): TransformMetadata[];
  findTypeMetadata(type: Class, property: string): TypeMetadata | undefined;
  findExposeMetadata(type: Class, property: string): ExposeMetadata | undefined;
  getExposedProperties(type: Class, direction: number): string[];
  getExcludedProperties(type: Class, direction: number): string[];
  getStrategy(type: Class): 'excludeAll' | 'exposeAll' | 'none';
}

const storage = defaultMetadataStorage as Storage;

/** The values of `TransformationType`. */
export const PLAIN_TO_CLASS = 0;
export const CLASS_TO_PLAIN = 1;

/** What a class's `@Exclude` and `@Expose` decorators say about incoming values. */
export function exposureOf(type: Class): { excludesAll: boolean; excluded: string[]; exposed: string[] } {
  return {
    excludesAll: storage.getStrategy(type) === 'excludeAll',
    excluded: storage.getExcludedProperties(type, PLAIN_TO_CLASS),
    exposed: storage.getExposedProperties(type, PLAIN_TO_CLASS),
  };
}

/** What a property's `@Type`, `@Transform` and `@Expose` decorators say. */
export function transformerMetadataOf(
  type: Class,
  property: string,
  direction: number = PLAIN_TO_CLASS,
): { type: TypeMetadata | undefined; transforms: TransformMetadata[]; expose: ExposeMetadata['options'] } {
  return {
    type: storage.findTypeMetadata(type, property),
    transforms: storage.findTransformMetadatas(type, property, direction),
    expose: storage.findExposeMetadata(type, property)?.options,
  };
}

/** The properties that have one of those three decorators. */
export function transformedProperties(type: Class): string[] {
  const isIncoming = ({ options }: ExposeMetadata): boolean => !options?.toPlainOnly;
  return lineageOf(type).flatMap((owner) => [
    ...(storage._typeMetadatas.get(owner)?.keys() ?? []),
    ...[...ownTransformsOf(owner)].flatMap(([name, all]) => (all.some(isIncoming) ? name : [])),
    ...[...(storage._exposeMetadatas.get(owner) ?? [])].flatMap(([name, own]) =>
      isIncoming(own) ? name : [],
    ),
  ]);
}

/** The maps in which each class has its decorators, by property. */
export function transformerMaps(): Map<unknown, Map<string, unknown>>[] {
  return [
    storage._typeMetadatas,
    storage._transformMetadatas,
    storage._exposeMetadatas,
    storage._excludeMetadatas,
  ];
}

/** The properties that have any of its decorators, and the keys that `@Expose` names. */
export function decoratedKeysOf(type: Class): string[] {
  const keys = lineageOf(type).flatMap((owner) => [
    ...transformerMaps().flatMap((map) => [...(map.get(owner)?.keys() ?? [])]),
    ...[...(storage._exposeMetadatas.get(owner)?.values() ?? [])].map(({ options }) => options?.name),
  ]);
  return keys.filter((key) => key !== undefined);
}

/** The property that an incoming key is copied to. */
export function exposedPropertyOf(type: Class, key: string): string {
  return storage.findExposeMetadataByCustomName(type, key)?.propertyName ?? key;
}

/** The transforms that a class itself declares, by property. With `create`, changes to the map are stored. */
export function ownTransformsOf(type: Class, create: boolean = false): Map<string, TransformMetadata[]> {
  const all = storage._transformMetadatas;
  return create ? cached(all, type, () => new Map()) : (all.get(type) ?? new Map());
}

export const checkClassTransformer: () => void = once(() => {
  class Probe {}
  Expose()(Probe);
  Transform(String)(Probe.prototype, 'key');
  assume('class-transformer', 'stores metadata', () => exposureOf(Probe) && transformedProperties(Probe));
  // A bundler that prefers a package's `module` build gives the app a second storage.
  if (storage.getStrategy(Probe) !== 'exposeAll') {
    throw new DeclarationError(
      'ParamBindingModule',
      'class-transformer was bundled twice, so @Exclude, @Expose, @Transform and @Type would be ignored. ' +
        "Leave it out of the bundle, or bundle its CommonJS build alone: in webpack, resolve: { alias: { 'class-transformer$': 'class-transformer/cjs/index.js' } }; " +
        'in esbuild, --main-fields=main,module',
    );
  }
  assume(
    'class-transformer',
    'stores metadata',
    () => transformerMetadataOf(Probe, 'key').transforms[0].transformFn,
  );
});
