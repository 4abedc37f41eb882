// npm run stress [-- --write]. Fails if a limit does not hold. The method is described in maintainers/stress.md.
import assert from 'node:assert/strict';
import type { AddressInfo } from 'node:net';
import { GCProfiler } from 'node:v8';
import { Controller, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import {
  FromBody,
  ModelBinder,
  ParamBindingModule,
  RespondWithModelErrors,
  type BindingResult,
} from 'nestjs-param-binding';
import { xmlBody, XmlSchema } from 'nestjs-param-binding/xml';
import { sendAll } from './client.js';
import { callsFor, interleave, median, settledMemory, timeCalls, timer } from './measure.js';
import { figure, machine, publish, table, withSpread } from './report.js';
import { hostileRequests } from './stress-http.js';
import { MIXED_TRAFFIC, PAST_LIMITS, REFERENCES, SHAPES, Target, XSD, type Input } from './stress-inputs.js';
import { SCHEMA_COSTS } from './stress-schemas.js';
import { stressUploads } from './uploads.js';

const ROUNDS = 9;
const REQUESTS = 100_000;

const binders = [
  new ModelBinder({ bodyFormats: [xmlBody()] }),
  new ModelBinder({ bodyFormats: [xmlBody({ schema: XSD })] }),
];

/** JSON is parsed ahead, as the adapter does it and not this library. */
function binding({ type, body, checked }: Input): () => Promise<BindingResult<Target>> {
  const request = {
    method: 'POST',
    headers: { 'content-type': type },
    body: type.endsWith('json') ? JSON.parse(body) : Buffer.from(body),
  };
  return () => binders[Number(checked ?? false)].bind(request, Target);
}

async function refusals(): Promise<string> {
  const rows: string[][] = [];
  for (const [name, limit, input] of PAST_LIMITS) {
    const work = binding(input);
    assert.match((await work()).modelState.errors.at(-1)?.message ?? '', new RegExp(`limits.${limit}`), name);
    const { time } = await interleave({ time: await timer(work, 100) }, ROUNDS);
    rows.push([name, `\`${limit}\``, (median(time) / 1000).toFixed(2)]);
  }
  return table(['Past a limit', 'Refused by', 'CPU ms'], rows);
}

/** µs for one call: in all, and less the collector's pauses. */
async function splitTime(work: () => unknown, calls: number): Promise<[all: number, withoutGc: number]> {
  const profiler = new GCProfiler();
  profiler.start();
  const all = await timeCalls(work, calls);
  const paused = profiler.stop().statistics.reduce((sum, { cost }) => sum + cost, 0);
  return [all, all - paused / calls];
}

async function growth(): Promise<string> {
  const rows: string[][] = [];
  const shapes = SHAPES.map(
    ([name, size, input]) => [name, size, (count: number) => binding(input(count))] as const,
  );
  for (const [name, size, workFor] of [...shapes, ...SCHEMA_COSTS, ...REFERENCES]) {
    const works = [workFor(size / 10), workFor(size)];
    const calls = [await callsFor(works[0], 100), await callsFor(works[1], 100)];
    const rounds: number[][] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const [small, large] = [await splitTime(works[0], calls[0]), await splitTime(works[1], calls[1])];
      rounds.push([large[0], large[0] / small[0], large[1] / small[1]]);
    }
    const [time, ratio, withoutGc] = [0, 1, 2].map((column) => rounds.map((round) => round[column]));
    rows.push([
      name,
      size.toLocaleString('en-US'),
      (median(time) / 1000).toFixed(2),
      withSpread(ratio),
      withSpread(withoutGc),
    ]);
  }
  return table(
    ['Within the limits', 'Size', 'CPU ms', '÷ time at a tenth of the size', 'The same, less collection'],
    rows,
  );
}

@Controller()
class Routes {
  @Post('plain') plain(@FromBody() _target: Target): void {}
  @Post('checked') @XmlSchema(XSD) checked(@FromBody() _target: Target): void {}
}

@Module({ imports: [ParamBindingModule.forRoot({ bodyFormats: [xmlBody()] })], controllers: [Routes] })
class StressModule {}

async function memory(): Promise<string> {
  const calls = MIXED_TRAFFIC.map(([status, { type, body, checked }]) => ({
    path: checked ? '/checked' : '/plain',
    type,
    body,
    status,
  }));
  const rows: string[][] = [];
  for (const [name, adapter] of [
    ['Express', new ExpressAdapter()],
    ['Fastify', new FastifyAdapter()],
  ] as const) {
    const app = await NestFactory.create(StressModule, adapter, {
      logger: false,
      forceCloseConnections: true,
    });
    await app.useGlobalInterceptors(app.get(RespondWithModelErrors)).listen(0, '127.0.0.1');
    const readings: number[][] = [];
    for (const count of [REQUESTS / 5, REQUESTS / 2, REQUESTS / 2]) {
      await sendAll((app.getHttpServer().address() as AddressInfo).port, calls, count);
      readings.push(await settledMemory());
    }
    await app.close();
    assert.ok(
      [0, 1].every((kind) => readings[2][kind] - readings[0][kind] < 2),
      `memory grew on ${name}: ${readings.join(' | ')}`,
    );
    rows.push([
      name,
      ...[0, 1, 2].map((kind) => readings.map((reading) => figure(reading[kind])).join(' → ')),
    ]);
  }
  return table(
    ['MiB after 0 → 50,000 → 100,000 requests', 'Heap', 'External, with WebAssembly', 'Resident'],
    rows,
  );
}

async function main(): Promise<void> {
  // Memory comes first: once large documents have grown the WebAssembly heap, a leak could hide in it.
  const flatMemory = await memory();
  await publish(
    'maintainers/stress.md',
    [
      machine(['@nestjs/core', 'libxml2-wasm']),
      await refusals(),
      await growth(),
      await hostileRequests(),
      await stressUploads(),
      flatMemory,
    ].join('\n\n'),
  );
}

void main();
