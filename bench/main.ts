// npm run bench [-- --write | pipe | binding | schemas | requests | uploads | lists | scaling | types]. The method is described in docs/performance.md.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { CONTENDERS, measureBinding, measureGrowth, measureSchemas } from './binding.js';
import { measureLists } from './lists.js';
import { median, ratios, type Samples } from './measure.js';
import { measurePipe } from './pipe.js';
import { barChart, figure, machine, publish, table, withSpread } from './report.js';
import { measureRequests } from './requests.js';
import { measureStartup } from './startup.js';
import { measureTypes } from './types.js';
import { measureUploads } from './uploads.js';

const ROUNDS = 21;
const REQUEST_ROUNDS = 41;

const time = (samples: Samples): string => figure(median(samples));
const ratio = (above: Samples, below: Samples): string => withSpread(ratios(above, below));

async function pipeSection(): Promise<string> {
  const rows = (await measurePipe(ROUNDS)).map(([name, { fast, nests }]) => [
    name,
    time(nests),
    time(fast),
    ratio(nests, fast),
  ]);
  return `### FastValidationPipe\n\n${table(['', '`ValidationPipe`, CPU µs', 'Ours, CPU µs', 'Times as fast'], rows)}`;
}

async function bindingSection(): Promise<string> {
  const results = await measureBinding(ROUNDS);
  const labels = ['This library', '`ValidationPipe`', 'zod', '`z.compile`', 'ajv', 'Parsing alone'];
  if (process.argv.includes('--write')) {
    const groups = results.map(([name, { zod, compiled, ajv, ours }]): [string, number[]] => [
      name,
      [zod, compiled, ours, ajv].map(median),
    ]);
    writeFileSync(
      'docs/performance.svg',
      barChart('CPU time to parse, bind and validate', ['zod 4', 'z.compile', 'This library', 'ajv'], groups),
    );
  }
  const times = results.map(([name, samples]) => [
    name,
    ...CONTENDERS.map((contender) => time(samples[contender])),
  ]);
  const shares = results.map(([name, { ours, pipe, zod, compiled, ajv }]) => [
    name,
    ratio(pipe, ours),
    ratio(ours, zod),
    ratio(ours, median(compiled) < median(ajv) ? compiled : ajv),
  ]);
  return [
    '### Binding',
    table(['CPU µs', ...labels], times),
    table(['', '`ValidationPipe` ÷ ours', 'Ours ÷ zod', 'Ours ÷ the faster of `z.compile` and ajv'], shares),
  ].join('\n\n');
}

async function schemasSection(): Promise<string> {
  const rows = (await measureSchemas(ROUNDS)).map(([name, { schema, zod }]) => [
    name,
    time(zod),
    ratio(schema, zod),
  ]);
  return `### Schemas\n\n${table(['', 'zod alone, CPU µs', 'As our model ÷ alone'], rows)}`;
}

async function scalingSection(): Promise<string> {
  const cpu = await measureGrowth(ROUNDS);
  const { whole, afterImports } = await measureStartup(ROUNDS);
  return `### Scaling\n\n${table(
    ['', 'Ratio'],
    [
      ['200 rows ÷ 20 rows', ratio(cpu[200], cpu[20])],
      ['2,000 rows ÷ 200 rows', ratio(cpu[2000], cpu[200])],
      [
        `Start-up with 1,000 handlers ÷ Nest's own decorators (${time(whole.stock)} ms)`,
        ratio(whole.library, whole.stock),
      ],
      [
        `The same, leaving out the time to load modules (${time(afterImports.stock)} ms)`,
        ratio(afterImports.library, afterImports.stock),
      ],
    ],
  )}`;
}

async function uploadsSection(): Promise<string> {
  const rows = (await measureUploads(ROUNDS)).map(([name, { ours, multer }]) => [
    name,
    time(multer),
    ratio(ours, multer),
  ]);
  return `### Uploads\n\n${table(['', 'multer, ms', 'Ours ÷ multer'], rows)}`;
}

async function listsSection(): Promise<string> {
  const { version, results } = await measureLists(ROUNDS);
  const rows = results.map(([orm, { first, byCursor, byOffset }]) => [
    orm,
    time(first),
    ratio(byCursor, first),
    ratio(byOffset, first),
  ]);
  return `### Deep pages\n\n${table([`A million rows in ${version}`, 'First page, ms', 'Last by cursor ÷ first', 'Last by offset ÷ first'], rows)}`;
}

async function typesSection(): Promise<string> {
  const { plain, strict } = await measureTypes(7);
  return `### Type checks\n\n${table(['', 'Without, ms', 'With ÷ without'], [['`tsc` on 500 handlers', time(plain), ratio(strict, plain)]])}`;
}

async function requestsSection(): Promise<string> {
  const rows: string[][] = [];
  for (const adapter of ['Fastify', 'Express'] as const) {
    const routes = await measureRequests(adapter, REQUEST_ROUNDS);
    for (const [method, label] of [
      ['get', 'GET'],
      ['post', 'POST, 20 rows'],
    ] as const) {
      const [baseline, pipe, fast, ours] = (['baseline', 'pipe', 'fast', 'ours'] as const).map(
        (route) => routes[`${method} ${route}`],
      );
      rows.push([
        `${adapter} ${label}`,
        time(baseline),
        ratio(ours, baseline),
        ratio(pipe, ours),
        ratio(pipe, fast),
      ]);
    }
  }
  return `### Whole requests\n\n${table(['', 'Baseline, CPU µs', 'Ours ÷ baseline', '`ValidationPipe` ÷ ours', '`ValidationPipe` ÷ `FastValidationPipe`'], rows)}`;
}

const SECTIONS: Record<string, () => Promise<string>> = {
  pipe: pipeSection,
  binding: bindingSection,
  schemas: schemasSection,
  requests: requestsSection,
  uploads: uploadsSection,
  lists: listsSection,
  scaling: scalingSection,
  types: typesSection,
};

/** In a shared process, the DTOs of one section would slow `ValidationPipe` down in the next. */
function inOwnProcess(section: string): string {
  const command = [...process.execArgv, __filename, `--section=${section}`, ...process.argv.slice(2)];
  return execFileSync(process.execPath, command, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  }).trim();
}

async function main(): Promise<void> {
  const all = Object.keys(SECTIONS);
  const own = all.find((name) => process.argv.includes(`--section=${name}`));
  if (own) return console.log(await SECTIONS[own]());
  const named = all.filter((name) => process.argv.includes(name));
  const sections = (named.length > 0 ? named : all).map(inOwnProcess);
  await publish(
    'docs/performance.md',
    [machine(['@nestjs/core', 'class-validator', 'zod', 'ajv']), ...sections].join('\n\n'),
  );
}

void main();
