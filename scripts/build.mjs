// Builds the package twice: as CommonJS for Jest and older Nest, and as ES modules for everything else.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const tsc = (...flags) =>
  execFileSync(process.execPath, [compiler, '-p', 'tsconfig.build.json', ...flags], { stdio: 'inherit' });

rmSync('dist', { recursive: true, force: true });
tsc('--outDir', 'dist/cjs');
tsc('--outDir', 'dist/esm', '--module', 'esnext', '--moduleResolution', 'bundler');
writeFileSync('dist/esm/package.json', '{ "type": "module" }\n');
