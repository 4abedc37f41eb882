// Binding alone, from the text on the wire to a validated value or a list of errors.
import assert from 'node:assert/strict';
import { parse as parseQuery, stringify as stringifyQuery, type ParsedUrlQueryInput } from 'node:querystring';
import { ValidationPipe } from '@nestjs/common';
import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';
import { ModelBinder } from 'nestjs-param-binding';
import { z } from 'zod';
import { generate, seeded } from './generated-models.js';
import { interleave, timer, type Samples } from './measure.js';

export const CONTENDERS = ['ours', 'pipe', 'zod', 'compiled', 'ajv', 'parsing'] as const;
export type Contender = (typeof CONTENDERS)[number];

interface Workload {
  syntax: 'query' | 'json';
  rows?: number;
  isInvalid?: boolean;
  /** The schema ends in a refinement, which may be asynchronous for all that can be told. */
  isRefined?: boolean;
}

/** One request, as each contender handles it. They give the value, or the word `invalid`. */
type Case = Record<Contender | 'schema', () => unknown>;

const MODELS = 40;
const REQUESTS_PER_MODEL = 4;
const ROUND_MILLISECONDS = 60;
const SEED = Number(process.env.BENCH_SEED ?? 20_210_401);
const NO_HEADERS = {};
const JSON_HEADERS = { 'content-type': 'application/json' };

export const WORKLOADS: Record<string, Workload> = {
  Query: { syntax: 'query' },
  'Small JSON body': { syntax: 'json' },
  'JSON with 20 rows': { syntax: 'json', rows: 20 },
  'Invalid JSON body': { syntax: 'json', isInvalid: true },
};

const binder = new ModelBinder();
const pipe = new ValidationPipe({ transform: true, whitelist: true });

/** The models in turn, and then again with other properties unsent. */
function casesOf({ syntax, rows, isInvalid, isRefined }: Workload): Case[] {
  const random = seeded(SEED);
  const ajv = new Ajv({
    allErrors: true,
    removeAdditional: true,
    coerceTypes: syntax === 'query' && 'array',
  });
  addFormats(ajv);
  const models = Array.from({ length: MODELS }, () => generate(random, syntax, rows)).map((generated) => ({
    ...generated,
    ...(isRefined && { zod: generated.zod.refine(Boolean), plainZod: generated.plainZod.refine(Boolean) }),
    compiled: z.compile(generated.zod),
    check: ajv.compile(generated.jsonSchema),
  }));

  return Array.from({ length: MODELS * REQUESTS_PER_MODEL }, (_, at): Case => {
    const { model, zod, plainZod, compiled, check, sample, flaw } = models[at % MODELS];
    const value = { ...sample(), ...(isInvalid && Object.fromEntries([flaw])) };
    // By way of bytes, so that it is one flat string, as Node gives it.
    const text = Buffer.from(
      syntax === 'query' ? `/events?${stringifyQuery(value as ParsedUrlQueryInput)}` : JSON.stringify(value),
    ).toString();
    const parse = (): unknown =>
      syntax === 'query' ? parseQuery(text.slice(text.indexOf('?') + 1)) : JSON.parse(text);
    const request = (): object =>
      syntax === 'query'
        ? { method: 'GET', url: text, headers: NO_HEADERS }
        : { method: 'POST', url: '/events', headers: JSON_HEADERS, body: parse() };
    return {
      ours: () => binder.bind(request(), model),
      schema: () => binder.bind(request(), plainZod),
      pipe: () => pipe.transform(parse(), { type: 'body', metatype: model }).catch(() => 'invalid'),
      zod: () => outcomeOf(zod.safeParse(parse())),
      compiled: () => outcomeOf(compiled.safeParse(parse())),
      ajv() {
        const parsed = parse();
        return check(parsed) ? parsed : 'invalid';
      },
      parsing: parse,
    };
  });
}

function outcomeOf(result: z.ZodSafeParseResult<unknown>): unknown {
  return result.success ? result.data : result.error.issues.length > 0 && 'invalid';
}

async function assertAllAgree(cases: readonly Case[]): Promise<void> {
  const asData = (value: unknown): unknown => JSON.parse(JSON.stringify(value));
  for (const each of cases) {
    const { value, modelState } = (await each.ours()) as Awaited<ReturnType<ModelBinder['bind']>>;
    const ours = modelState.isValid ? asData(value) : 'invalid';
    const bySchema = (await each.schema()) as Awaited<ReturnType<ModelBinder['bind']>>;
    assert.deepEqual(bySchema.modelState.isValid ? asData(bySchema.value) : 'invalid', ours, 'schema');
    for (const name of ['pipe', 'zod', 'compiled', 'ajv'] as const) {
      assert.deepEqual(asData(await each[name]()), ours, name);
    }
  }
}

function inTurn(cases: readonly Case[], contender: keyof Case): () => unknown {
  const calls = cases.map((each) => each[contender]);
  let next = 0;
  return () => calls[next++ % calls.length]();
}

/** Long enough for V8 to have optimised each model's own code, every contender's alike. */
const WARM_UP_MILLISECONDS = 4000;

/** All workloads are warmed up before any is timed, so that shared code has seen every shape, as in a real app. */
export async function measureBinding(rounds: number): Promise<[name: string, Record<Contender, Samples>][]> {
  const workloads = [];
  for (const [name, workload] of Object.entries(WORKLOADS)) {
    const cases = casesOf(workload);
    await assertAllAgree(cases);
    const timers = [];
    for (const contender of CONTENDERS) {
      timers.push([
        contender,
        await timer(inTurn(cases, contender), ROUND_MILLISECONDS, WARM_UP_MILLISECONDS),
      ]);
    }
    workloads.push([name, Object.fromEntries(timers)] as const);
  }
  const results: [string, Record<Contender, Samples>][] = [];
  for (const [name, timers] of workloads) results.push([name, await interleave(timers, rounds)]);
  return results;
}

const SCHEMA_WORKLOADS: Record<string, Workload> = {
  Query: WORKLOADS.Query,
  'Small JSON body': WORKLOADS['Small JSON body'],
  'JSON with 20 rows': WORKLOADS['JSON with 20 rows'],
  'The same, with a refinement': { syntax: 'json', rows: 20, isRefined: true },
};

/** A zod schema as our model, against that schema alone. */
export async function measureSchemas(
  rounds: number,
): Promise<[name: string, Record<'schema' | 'zod', Samples>][]> {
  const results: [string, Record<'schema' | 'zod', Samples>][] = [];
  for (const [name, workload] of Object.entries(SCHEMA_WORKLOADS)) {
    const cases = casesOf(workload);
    await assertAllAgree(cases);
    const timerOf = (contender: keyof Case) =>
      timer(inTurn(cases, contender), ROUND_MILLISECONDS, WARM_UP_MILLISECONDS);
    results.push([
      name,
      await interleave({ schema: await timerOf('schema'), zod: await timerOf('zod') }, rounds),
    ]);
  }
  return results;
}

/** Our time for 20, 200 and 2,000 rows. */
export async function measureGrowth(rounds: number): Promise<Record<string, Samples>> {
  const timers: Record<string, () => Promise<number>> = {};
  for (const rows of [20, 200, 2000]) {
    const cases = casesOf({ syntax: 'json', rows }).slice(0, MODELS);
    const ours = inTurn(cases, 'ours');
    // A round is whole turns, since the models differ in size.
    const turn = async (): Promise<void> => {
      for (let count = 0; count < MODELS; count++) await ours();
    };
    timers[rows] = await timer(turn, ROUND_MILLISECONDS * 3, WARM_UP_MILLISECONDS);
  }
  return interleave(timers, rounds);
}
