// Installs the packed library into apps outside the checkout, and runs test/package in each supported set-up.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

const SETUPS = [
  { nest: '10', swagger: '8', mappedTypes: '2', validator: '0.14', typescript: '5.1', typeorm: '0.3' },
  {
    nest: '11',
    swagger: '11',
    mappedTypes: '2',
    validator: '0.14',
    typescript: '5.9',
    typeorm: '0.3',
    bundlers: { esbuild: '0', webpack: '5' },
  },
  { nest: '12', swagger: '12', mappedTypes: '12', validator: '0.15', typescript: '6.0', typeorm: '1' },
];
const OPTIONAL_PEERS = ['@nestjs/swagger', 'drizzle-orm', 'libxml2-wasm', 'typeorm'];

const root = resolve(import.meta.dirname, '..');
const workspace = mkdtempSync(join(tmpdir(), 'nestjs-param-binding-'));

function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe', timeout: 900_000 });
  } catch (error) {
    // eslint-disable-next-line preserve-caught-error -- the cause would print the same output twice more
    throw new Error(`${[command, ...args].join(' ')} failed:\n${error.stdout}${error.stderr}`);
  }
}
const node = (cwd, ...args) => run(cwd, process.execPath, ...args);
const writeJson = (file, value) => writeFileSync(file, JSON.stringify(value));

function step(name, work) {
  const result = work();
  console.log(`ok  ${name}`);
  return result;
}

function createApp(name, dependencies) {
  const app = join(workspace, name);
  mkdirSync(app);
  writeJson(join(app, 'package.json'), { private: true, dependencies, scarfSettings: { enabled: false } });
  run(app, 'npm', 'install', '--no-audit', '--no-fund');
  return app;
}

function dependenciesFor({ nest, swagger, mappedTypes, validator, typescript, typeorm }) {
  const packages = ['common', 'core', 'platform-express', 'platform-fastify', 'testing', 'typeorm'];
  return {
    ...Object.fromEntries(packages.map((name) => [`@nestjs/${name}`, nest])),
    '@nestjs/mapped-types': mappedTypes,
    '@nestjs/swagger': swagger,
    '@swc/core': '1',
    '@types/node': '20',
    'class-transformer': '0.5',
    'class-validator': validator,
    'drizzle-orm': '0.45',
    jest: '29',
    'libxml2-wasm': '0.7.2',
    'reflect-metadata': '0.2',
    rxjs: '7',
    'sql.js': '1',
    typeorm,
    typescript,
    zod: '4',
  };
}

/** Compiles the app, and with it the type tests and the manual's examples, without and with the strict import. */
function buildWithTsc(app, type, module) {
  const folder = join(app, type);
  for (const source of ['package', 'types', 'examples', 'strict']) {
    cpSync(join(root, 'test', source), join(folder, source), {
      recursive: true,
      // The examples with nestjs-i18n need that package, and run among the tests.
      filter: (file) => !/(\.test|i18n|migration)\.ts$/.test(file),
    });
  }
  writeJson(join(folder, 'package.json'), { type });
  const decorators = { experimentalDecorators: true, emitDecoratorMetadata: true };
  const compilerOptions = {
    ...decorators,
    module,
    target: 'es2022',
    strict: true,
    // As in a new Nest app, where an inferred type must have a name that can be imported.
    declaration: true,
    esModuleInterop: true,
    skipLibCheck: true,
    types: ['node'],
  };
  writeJson(join(folder, 'tsconfig.json'), { compilerOptions, exclude: ['strict'] });
  writeJson(join(folder, 'strict.json'), { compilerOptions: { ...compilerOptions, outDir: '../checked' } });
  // This comes first, since it would also compile the declaration files that the next run writes.
  node(folder, '../node_modules/typescript/bin/tsc', '-p', 'strict.json');
  node(folder, '../node_modules/typescript/bin/tsc');
  return folder;
}

function buildWithSwc(app) {
  const { transformSync } = createRequire(join(app, 'package.json'))('@swc/core');
  const transform = { legacyDecorator: true, decoratorMetadata: true };
  const jsc = { parser: { syntax: 'typescript', decorators: true }, transform, target: 'es2022' };
  mkdirSync(join(app, 'swc'));
  for (const file of readdirSync(join(root, 'test/package'))) {
    const { code } = transformSync(readFileSync(join(root, 'test/package', file), 'utf8'), {
      jsc,
      module: { type: 'commonjs' },
    });
    writeFileSync(join(app, 'swc', file.replace(/ts$/, 'js')), code);
  }
}

/** A process whose promise never settles also exits with 0. */
function runToEnd(folder, ...args) {
  if (!node(folder, ...args).includes('finished')) throw new Error(`${args.at(-1)} stopped before its end`);
}

function runJest(folder, ...nodeFlags) {
  const config = JSON.stringify({ transform: {}, testRegex: 'spec\\.js$' });
  node(folder, ...nodeFlags, '../node_modules/jest/bin/jest.js', '--runInBand', '--config', config);
}

/** Nest's packages try these, and do without them. */
const UNBUNDLED = [
  '@nestjs/microservices',
  '@nestjs/websockets',
  '@nestjs/platform-socket.io',
  'class-transformer/storage',
];

/** Each bundler as it splits class-transformer in two, and then with the setting that the start-up error names. */
async function checkBundles(app, label) {
  const require = createRequire(join(app, 'package.json'));
  const entry = join(app, 'commonjs/package/bundled.js');
  const outfile = join(app, 'bundle/main.js');
  const esbuild = (mainFields) =>
    require('esbuild').build({
      entryPoints: [entry],
      outfile,
      bundle: true,
      platform: 'node',
      external: UNBUNDLED,
      mainFields,
      minify: true,
      keepNames: true,
      logLevel: 'error',
    });
  const webpack = async (alias) => {
    const externals = ({ request }, done) =>
      UNBUNDLED.some((name) => request.startsWith(name)) ? done(null, `commonjs ${request}`) : done();
    const output = { path: dirname(outfile) };
    const stats = await promisify(require('webpack'))({
      mode: 'none',
      target: 'node',
      context: app,
      entry,
      output,
      externals,
      resolve: { alias },
    });
    if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
  };

  for (const [name, bundle, splitting, advised] of [
    ['webpack', webpack, {}, { 'class-transformer$': 'class-transformer/cjs/index.js' }],
    ['esbuild', esbuild, ['module', 'main'], ['main', 'module']],
  ]) {
    await bundle(splitting);
    step(`${label}: ${name} stops start-up`, () =>
      assert.match(node(app, outfile), /class-transformer was bundled twice/),
    );
    await bundle(advised);
    step(`${label}: ${name}, set as advised`, () => assert.match(node(app, outfile), /^finished/));
  }
}

async function checkSetup(setup, tarball) {
  const label = `Nest ${setup.nest}, class-validator ${setup.validator}, TypeScript ${setup.typescript}`;
  const app = createApp(`nest${setup.nest}`, {
    ...dependenciesFor(setup),
    ...setup.bundlers,
    'nestjs-param-binding': `file:${tarball}`,
  });
  // A Nest 10 app resolves types the old way, without the exports map.
  const commonjs = buildWithTsc(app, 'commonjs', setup.nest === '10' ? 'commonjs' : 'nodenext');
  const esm = buildWithTsc(app, 'module', 'nodenext');
  buildWithSwc(app);

  step(`${label}: CommonJS`, () => runToEnd(commonjs, 'package/main.js'));
  step(`${label}: ES modules`, () => runToEnd(esm, 'package/main.js'));
  step(`${label}: without code generation`, () =>
    runToEnd(commonjs, '--disallow-code-generation-from-strings', 'package/no-code-generation.js'),
  );
  step(`${label}: swc`, () => runToEnd(app, 'swc/main.js'));
  // Nest 12 is ES modules only, which Jest cannot require.
  if (setup.nest !== '12') step(`${label}: Jest, CommonJS`, () => runJest(commonjs));
  step(`${label}: Jest, ES modules`, () => runJest(esm, '--experimental-vm-modules'));
  if (setup.bundlers) await checkBundles(app, label);

  for (const peer of OPTIONAL_PEERS) rmSync(join(app, 'node_modules', peer), { recursive: true });
  step(`${label}: without the optional peers`, () => runToEnd(commonjs, 'package/without-peers.js'));
}

function checkGitInstall() {
  const app = createApp('git', { 'nestjs-param-binding': `git+${pathToFileURL(root)}` });
  node(
    app,
    '-e',
    "require('reflect-metadata'); require('nestjs-param-binding').ParamBindingModule.forRoot()",
  );
}

try {
  const tarball = join(
    workspace,
    run(root, 'npm', 'pack', '--silent', '--pack-destination', workspace).trim().split('\n').at(-1),
  );
  step('publint', () => run(root, 'npx', 'publint', '--strict', tarball));
  step('attw', () => run(root, 'npx', 'attw', tarball));
  for (const setup of SETUPS) await checkSetup(setup, tarball);
  step('installs from a git URL (the last commit)', checkGitInstall);
} finally {
  rmSync(workspace, { recursive: true, force: true });
}
