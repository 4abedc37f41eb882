import {
  Expose,
  type TransformFnParams,
  type TransformOptions,
  type TypeHelpOptions,
  type TypeOptions,
} from 'class-transformer';
// @ts-expect-error class-transformer exports its storage from this untyped file alone; mapped types use it too.
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { DeclarationError } from './declaration-error.js';
import type { Class } from './values.js';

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

/** The part of class-transformer's metadata storage that this library reads and writes. */
interface TransformerStorage {
  readonly _transformMetadatas: Map<unknown, Map<string, TransformMetadata[]>>;
  readonly _typeMetadatas: Map<unknown, Map<string, TypeMetadata>>;
  readonly _exposeMetadatas: Map<unknown, Map<string, ExposeMetadata>>;
  findTransformMetadatas(type: Class, property: string, direction: number): TransformMetadata[];
  findTypeMetadata(type: Class, property: string): TypeMetadata | undefined;
  findExposeMetadata(type: Class, property: string): ExposeMetadata | undefined;
  getExposedProperties(type: Class, direction: number): string[];
  getExcludedProperties(type: Class, direction: number): string[];
  getStrategy(type: Class): 'excludeAll' | 'exposeAll' | 'none';
}

export const transformerStorage: TransformerStorage = defaultMetadataStorage as TransformerStorage;

/** `TransformationType.PLAIN_TO_CLASS`. */
export const PLAIN_TO_CLASS = 0;

let isShared: boolean | undefined;

/**
 * A bundler that prefers a package's `module` build gives the app another storage than the one read here. Every
 * `@Exclude()` would then be ignored, so a decorator is tried through the public entry.
 */
export function checkTransformerStorage(): void {
  if (isShared === undefined) {
    class Probe {}
    Expose()(Probe);
    isShared = transformerStorage.getStrategy(Probe) === 'exposeAll';
  }
  if (isShared) return;
  throw new DeclarationError(
    'ParamBindingModule',
    'class-transformer was bundled twice, so @Exclude, @Expose, @Transform and @Type would be ignored. ' +
      "Leave it out of the bundle, or bundle its CommonJS build alone: in webpack, resolve: { alias: { 'class-transformer$': 'class-transformer/cjs/index.js' } }; " +
      'in esbuild, --main-fields=main,module',
  );
}
