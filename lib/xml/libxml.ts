import { constants, runInThisContext } from 'node:vm';
import type * as Module from 'libxml2-wasm';
import { DeclarationError } from '../core/declaration-error.js';

export type Libxml = typeof Module;

const PACKAGE = 'libxml2-wasm';
let loading: Promise<Libxml> | undefined;

const codeOf = (error: unknown): string => String((error as { code?: unknown } | undefined)?.code);

/** Jest runs CommonJS in a sandbox that has no `import()`, so this borrows Node's own. */
function importOutsideSandbox(): Promise<Libxml> {
  const options = {
    filename: __filename,
    importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  };
  return runInThisContext(`import('${PACKAGE}')`, options) as Promise<Libxml>;
}

async function importLibxml(): Promise<Libxml> {
  try {
    return await import('libxml2-wasm');
  } catch (error) {
    if (!codeOf(error).startsWith('ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING')) throw error;
    return importOutsideSandbox();
  }
}

/** The package is an optional peer, and an ES module with top-level await, which cannot be `require`d. */
export function loadLibxml(): Promise<Libxml> {
  return (loading ??= importLibxml().catch((cause: unknown) => {
    if (!codeOf(cause).endsWith('MODULE_NOT_FOUND')) throw cause;
    throw new DeclarationError(
      'xmlBody()',
      `${PACKAGE} is not installed. Run: npm install ${PACKAGE}@0.7.2`,
      { cause },
    );
  }));
}
