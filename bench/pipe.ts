// FastValidationPipe against ValidationPipe, on parsed input.
import assert from 'node:assert/strict';
import { Module, ValidationPipe, type ValidationPipeOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Expose } from 'class-transformer';
import { useContainer } from 'class-validator';
import { FastValidationPipe } from 'nestjs-param-binding';
import { generate, type Generated, seeded } from './generated-models.js';
import { cpuMicroseconds, interleave, type Samples, timer } from './measure.js';

interface Workload {
  rows?: number;
  isInvalid?: boolean;
  options?: ValidationPipeOptions;
}

export type PipeResults = [name: string, Record<'fast' | 'nests', Samples>][];

const MODELS = 5;
const USUAL = { whitelist: true, transform: true };
const random = seeded(Number(process.env.BENCH_SEED ?? 20_210_401));

const SHAPES: Record<string, Workload> = {
  'Flat body': {},
  'Nested body': { rows: 1 },
  '20 rows': { rows: 20 },
};
const VARIANTS: Record<string, Workload> = {
  'Invalid body': { isInvalid: true },
  '`enableImplicitConversion`': { options: { transformOptions: { enableImplicitConversion: true } } },
  '`excludeExtraneousValues`': { options: { transformOptions: { excludeExtraneousValues: true } } },
  '`groups`': { options: { groups: ['create'], always: true } },
  'No `transform`': { options: { transform: false } },
  '`enableCircularCheck`, which is not compiled': {
    options: { transformOptions: { enableCircularCheck: true } },
  },
};

const modelsByRows = new Map<number | undefined, Generated[]>();

/** The workloads share their DTOs, so that the app only has a few. */
function modelsFor({ rows, options }: Workload): Generated[] {
  const models =
    modelsByRows.get(rows) ?? Array.from({ length: MODELS }, () => generate(random, 'json', rows));
  modelsByRows.set(rows, models);
  if (!options?.transformOptions?.excludeExtraneousValues) return models;
  const exposed = Array.from({ length: MODELS }, () => generate(random, 'json', rows));
  for (const { model } of exposed) for (const key of Object.keys(new model())) Expose()(model.prototype, key);
  return exposed;
}

async function compare(workload: Workload, rounds: number): Promise<PipeResults[number][1]> {
  const models = modelsFor(workload);
  const requests = Array.from({ length: MODELS * 4 }, (_, at) => {
    const { model, sample, flaw } = models[at % MODELS];
    const body: unknown = JSON.parse(
      JSON.stringify({ ...sample(), ...(workload.isInvalid && Object.fromEntries([flaw])) }),
    );
    return { body, metadata: { type: 'body', metatype: model } as const };
  });
  const [fast, nests] = [FastValidationPipe, ValidationPipe].map((Pipe) => {
    const pipe = new Pipe({ ...USUAL, ...workload.options });
    let next = 0;
    return (): Promise<unknown> => {
      const { body, metadata } = requests[next++ % requests.length];
      return pipe.transform(body, metadata).catch((error: { response: unknown }) => error.response);
    };
  });
  for (let count = 0; count < requests.length * 2; count++) assert.deepEqual(await fast(), await nests());
  return interleave({ fast: await timer(fast, 40, 1500), nests: await timer(nests, 40, 1500) }, rounds);
}

/** Each round uses a new DTO for each pipe, with the same declarations. */
function firstRequests(rounds: number): Promise<PipeResults[number][1]> {
  const [fast, nests] = [FastValidationPipe, ValidationPipe].map((Pipe) => {
    const [pipe, own] = [new Pipe(USUAL), seeded(7)];
    return async (): Promise<number> => {
      const requests = Array.from({ length: 5 }, () => generate(own, 'json')).map(
        (dto) => [dto.sample(), dto.model] as const,
      );
      const start = cpuMicroseconds();
      for (const [body, metatype] of requests) await pipe.transform(body, { type: 'body', metatype });
      return (cpuMicroseconds() - start) / requests.length;
    };
  });
  return interleave({ fast, nests }, rounds);
}

@Module({})
class EmptyModule {}

/** This must run before anything else has defined DTOs, since `ValidationPipe` gets slower with each. */
export async function measurePipe(rounds: number): Promise<PipeResults> {
  const results: PipeResults = [];
  for (const [name, workload] of Object.entries({ ...SHAPES, ...VARIANTS })) {
    results.push([name, await compare(workload, rounds)]);
  }

  const app = await NestFactory.createApplicationContext(EmptyModule, { logger: false });
  useContainer(app.select(EmptyModule), { fallbackOnErrors: true });
  results.push(["`useContainer` with Nest's container", await compare({}, rounds)]);
  useContainer(undefined as never);

  // These leave 210 DTOs behind, which count among the 300.
  results.push(["A DTO's first request", await firstRequests(rounds)]);
  for (let count = rounds * 10; count < 300; count++) generate(random, 'json');
  for (const [name, workload] of Object.entries(SHAPES)) {
    results.push([`${name}, with 300 more DTOs`, await compare(workload, rounds)]);
  }
  return results;
}
