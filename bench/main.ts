// npm run bench [-- --write]. The method is described in docs/performance.md.
import { writeFileSync } from 'node:fs';
import { measureBinding, measureCrowding, measureGrowth } from './binding.js';
import { median, ratios, type Samples } from './measure.js';
import { barChart, figure, machine, publish, table, withSpread } from './report.js';
import { measureRequests } from './requests.js';
import { measureStartup } from './startup.js';

const ROUNDS = 21;
const REQUEST_ROUNDS = 61;

const time = (samples: Samples): string => figure(median(samples));
const ratio = (above: Samples, below: Samples): string => withSpread(ratios(above, below));

async function bindingSection(): Promise<string> {
  const results = Object.entries(await measureBinding(ROUNDS));
  if (process.argv.includes('--write')) {
    const groups = results.map(([name, { pipe, zod, ours, byHand }]): [string, number[]] => [
      name,
      [pipe, zod, ours, byHand].map(median),
    ]);
    writeFileSync(
      'docs/performance.svg',
      barChart(
        'CPU time to parse, bind and validate',
        ['ValidationPipe', 'zod 4', 'This library', 'Hand-written'],
        groups,
      ),
    );
  }
  return `### Binding\n\n${table(
    ['CPU µs', 'Ours', '`ValidationPipe`', 'zod', 'By hand', '`ValidationPipe` ÷ ours', 'Ours ÷ zod'],
    results.map(([name, { ours, pipe, zod, byHand }]) => [
      name,
      ...[ours, pipe, zod, byHand].map(time),
      ratio(pipe, ours),
      ratio(ours, zod),
    ]),
  )}`;
}

async function scalingSection(): Promise<string> {
  const { time: cpu, bytes } = await measureGrowth(ROUNDS);
  const crowding = await measureCrowding(ROUNDS);
  const { whole, afterImports } = await measureStartup(ROUNDS);
  return `### Scaling\n\n${table(
    ['', 'Ratio'],
    [
      ['200 lines ÷ 20 lines, time', ratio(cpu[200], cpu[20])],
      ['2,000 lines ÷ 200 lines, time', ratio(cpu[2000], cpu[200])],
      ['200 lines ÷ 20 lines, bytes allocated', ratio(bytes[200], bytes[20])],
      ['2,000 lines ÷ 200 lines, bytes allocated', ratio(bytes[2000], bytes[200])],
      ['With 500 other DTOs ÷ without, ours', ratio(crowding.oursCrowded, crowding.ours)],
      ['With 500 other DTOs ÷ without, `ValidationPipe`', ratio(crowding.pipeCrowded, crowding.pipe)],
      [
        `Start-up with 1,000 handlers ÷ stock decorators (${time(whole.stock)} ms)`,
        ratio(whole.library, whole.stock),
      ],
      [
        `The same, leaving out the time to load modules (${time(afterImports.stock)} ms)`,
        ratio(afterImports.library, afterImports.stock),
      ],
    ],
  )}`;
}

async function requestsSection(): Promise<string> {
  const rows: string[][] = [];
  for (const adapter of ['Fastify', 'Express'] as const) {
    const routes = await measureRequests(adapter, REQUEST_ROUNDS);
    for (const [method, label] of [
      ['get', 'GET, 7 fields'],
      ['post', 'POST, 200 lines'],
    ] as const) {
      const [baseline, unbound, byHand, pipe, ours] = (
        ['Baseline', 'Unbound', 'Hand', 'Pipe', 'Ours'] as const
      ).map((route) => routes[`${method}${route}`]);
      rows.push([
        `${adapter} ${label}`,
        time(baseline),
        ratio(ours, baseline),
        ratio(byHand, baseline),
        ratio(unbound, baseline),
        ratio(pipe, ours),
      ]);
    }
  }
  return `### Whole requests\n\n${table(['', 'Baseline, CPU µs', 'Ours ÷ baseline', 'By hand ÷ baseline', 'Unbound route ÷ baseline', '`ValidationPipe` ÷ ours'], rows)}`;
}

async function main(): Promise<void> {
  const sections = [await bindingSection(), await requestsSection(), await scalingSection()];
  await publish(
    'docs/performance.md',
    [machine(['@nestjs/core', 'class-validator', 'zod']), ...sections].join('\n\n'),
  );
}

void main();
