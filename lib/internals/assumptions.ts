import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DeclarationError } from '../core/declaration-error.js';
import { attempt } from '../core/values.js';
import { ownFile } from './v8.js';

/** The version of a package that this library would load. It is `undefined` in a bundle with no `node_modules`. */
export function installedVersion(
  name: string,
  from: string = ownFile() ?? process.cwd(),
): string | undefined {
  const manifest = join(from, 'node_modules', name, 'package.json');
  const version = attempt(() => (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version);
  return version ?? (dirname(from) === from ? undefined : installedVersion(name, dirname(from)));
}

/** Stops start-up unless `probe` shows that a package still does what correct binding depends on. */
export function assume(name: string, assumption: string, probe: () => unknown): void {
  if (attempt(probe)) return;
  throw new DeclarationError(
    'ParamBindingModule',
    `${name} ${installedVersion(name) ?? '(version unknown)'} is not supported, because we rely on how it ${assumption}. Use a version that nestjs-param-binding lists as a peer, or update nestjs-param-binding`,
  );
}
