import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { interleave, type Samples } from './measure.js';

type Setup = 'stock' | 'library';

/** Milliseconds until `init()` has returned: from the start of the process, and from the end of its imports. */
export async function measureStartup(
  rounds: number,
): Promise<Record<'whole' | 'afterImports', Record<Setup, Samples>>> {
  const afterImports: Record<Setup, Samples> = { stock: [], library: [] };
  const start = (setup: Setup) => async (): Promise<number> => {
    const { stdout } = await promisify(execFile)(process.execPath, [
      join(__dirname, 'startup-app.js'),
      setup,
    ]);
    const [whole, rest] = JSON.parse(stdout) as number[];
    afterImports[setup].push(rest);
    return whole;
  };
  return {
    whole: await interleave({ stock: start('stock'), library: start('library') }, rounds),
    afterImports,
  };
}
