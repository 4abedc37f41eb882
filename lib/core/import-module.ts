import { constants, runInThisContext } from 'node:vm';

export const codeOf = (error: unknown): string => String((error as { code?: unknown } | undefined)?.code);

/**
 * Loads a package that is an ES module. `load` is a plain `import()` of it, so that bundlers see it. Jest runs CommonJS
 * in a sandbox that has no `import()`, so there this borrows Node's own.
 */
export async function importModule<Module>(
  name: 'file-type' | 'libxml2-wasm',
  load: () => Promise<Module>,
): Promise<Module> {
  try {
    return await load();
  } catch (error) {
    if (!codeOf(error).startsWith('ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING')) throw error;
    const options = {
      filename: __filename,
      importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
    };
    return runInThisContext(`import('${name}')`, options) as Promise<Module>;
  }
}
