import type * as Module from 'libxml2-wasm';
import { DeclarationError } from '../core/declaration-error.js';
import { codeOf, importModule } from '../core/import-module.js';

export type Libxml = typeof Module;

const PACKAGE = 'libxml2-wasm';
let loading: Promise<Libxml> | undefined;

/** The package is an optional peer, and an ES module with top-level await, which cannot be `require`d. */
export function loadLibxml(): Promise<Libxml> {
  return (loading ??= importModule(PACKAGE, () => import('libxml2-wasm')).catch((cause: unknown) => {
    if (!codeOf(cause).endsWith('MODULE_NOT_FOUND')) throw cause;
    throw new DeclarationError(
      'xmlBody()',
      `${PACKAGE} is not installed. Run: npm install ${PACKAGE}@0.7.2`,
      { cause },
    );
  }));
}
