// Binding alone, from the text on the wire to a validated value or a list of errors.
import assert from 'node:assert/strict';
import { parse as parseQuery } from 'node:querystring';
import { ValidationPipe, type BadRequestException } from '@nestjs/common';
import { getMetadataStorage } from 'class-validator';
import { ModelBinder } from 'nestjs-param-binding';
import { parse as parseForm } from 'qs';
import type { z } from 'zod';
import * as alternatives from './alternatives.js';
import { FILTER_QUERY, FLAT_QUERY, orderForm, orderJson, SPARSE_QUERY } from './inputs.js';
import { allocation, interleave, timer, type Samples } from './measure.js';
import { declareOtherModels, FilterQuery, FilterQueryByHand, FlatQuery, Order } from './models.js';

export type Contender = 'ours' | 'pipe' | 'zod' | 'byHand';
type Model = new () => object;

interface Workload {
  /** What a server does to the text before the alternatives see it. */
  parse(): Record<string, unknown>;
  request(): object;
  model: Model;
  pipeModel?: Model;
  schema: z.ZodType;
  byHand(fields: Record<string, unknown>, errors: string[]): object;
}

const ROUND_MILLISECONDS = 60;
const NO_HEADERS = {};
const JSON_HEADERS = { 'content-type': 'application/json' };
const FORM_HEADERS = { 'content-type': 'application/x-www-form-urlencoded' };

function queryWorkload(text: string): Pick<Workload, 'parse' | 'request'> {
  const url = `/events?${text}`;
  return {
    parse: () => parseQuery(url.slice(url.indexOf('?') + 1)),
    request: () => ({ method: 'GET', url, headers: NO_HEADERS }),
  };
}

function jsonWorkload(text: string): Workload {
  return {
    parse: () => JSON.parse(text),
    request: () => ({ method: 'POST', url: '/orders', headers: JSON_HEADERS, body: JSON.parse(text) }),
    model: Order,
    schema: alternatives.zodOrder,
    byHand: alternatives.orderByHand,
  };
}

const FORM = orderForm(5);

export const WORKLOADS = {
  'Flat query, 7 fields': {
    ...queryWorkload(FLAT_QUERY),
    model: FlatQuery,
    schema: alternatives.zodFlatQuery,
    byHand: alternatives.flatQueryByHand,
  },
  'The same, 2 of 7 sent': {
    ...queryWorkload(SPARSE_QUERY),
    model: FlatQuery,
    schema: alternatives.zodFlatQuery,
    byHand: alternatives.flatQueryByHand,
  },
  'Aliases, a list, operators': {
    ...queryWorkload(FILTER_QUERY),
    model: FilterQuery,
    pipeModel: FilterQueryByHand,
    schema: alternatives.zodFilterQuery,
    byHand: alternatives.filterQueryByHand,
  },
  'Nested form, 5 lines': {
    parse: () => parseForm(FORM),
    request: () => ({ method: 'POST', url: '/orders', headers: FORM_HEADERS, body: FORM }),
    model: Order,
    schema: alternatives.zodOrderForm,
    byHand: alternatives.orderByHand,
  },
  'JSON, 20 lines': jsonWorkload(orderJson(20)),
  'JSON, 200 lines': jsonWorkload(orderJson(200)),
  'JSON, 2,000 lines': jsonWorkload(orderJson(2000)),
  'JSON, 20 lines, 5 errors': jsonWorkload(orderJson(20, false)),
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;

/** For each contender: the call that is timed, and how to get the value, or the number of errors, from its result. */
export function contendersFor(
  workload: Workload,
): Record<Contender, { run(): unknown; read(result: never): unknown }> {
  const { parse, request, model, pipeModel = model, schema, byHand } = workload;
  const binder = new ModelBinder();
  const pipe = new ValidationPipe({ transform: true, whitelist: true });
  const countMessages = (error: BadRequestException): number =>
    (error.getResponse() as { message: string[] }).message.length;
  return {
    ours: {
      run: () => binder.bind(request(), model),
      read: ({ value, modelState }: Awaited<ReturnType<ModelBinder['bind']>>) =>
        modelState.errors.length || value,
    },
    pipe: {
      run: () => pipe.transform(parse(), { type: 'body', metatype: pipeModel }).catch(countMessages),
      read: (result) => result,
    },
    zod: {
      run: () => schema.safeParse(parse()),
      read: ({ data, error }: z.ZodSafeParseResult<unknown>) => error?.issues.length ?? data,
    },
    byHand: {
      run() {
        const errors: string[] = [];
        const value = byHand(parse(), errors);
        return errors.length || value;
      },
      read: (result) => result,
    },
  };
}

async function timersFor(workload: Workload): Promise<Record<Contender, () => Promise<number>>> {
  const timers = [];
  const outputs = [];
  for (const [name, { run, read }] of Object.entries(contendersFor(workload))) {
    const work = async (): Promise<unknown> => read((await run()) as never);
    outputs.push(JSON.parse(JSON.stringify(await work())));
    assert.deepEqual(outputs.at(-1), outputs[0], `${name} gives another result`);
    timers.push([name, await timer(work, ROUND_MILLISECONDS)]);
  }
  return Object.fromEntries(timers);
}

/** All workloads are warmed up before any is timed, so that shared code has seen many shapes, as in a real app. */
export async function measureBinding(
  rounds: number,
): Promise<Record<WorkloadName, Record<Contender, Samples>>> {
  const timers = [];
  for (const [name, workload] of Object.entries(WORKLOADS)) {
    timers.push([name, await timersFor(workload)] as const);
  }
  const results = [];
  for (const [name, contenders] of timers) results.push([name, await interleave(contenders, rounds)]);
  return Object.fromEntries(results);
}

/** Time and allocation of our binder for 20, 200 and 2,000 lines. */
export async function measureGrowth(
  rounds: number,
): Promise<Record<'time' | 'bytes', Record<string, Samples>>> {
  const time: Record<string, () => Promise<number>> = {};
  const bytes: typeof time = {};
  for (const lines of [20, 200, 2000]) {
    const { run } = contendersFor(jsonWorkload(orderJson(lines))).ours;
    time[lines] = await timer(run, ROUND_MILLISECONDS);
    bytes[lines] = () => allocation(run, 100_000 / lines);
  }
  return { time: await interleave(time, rounds), bytes: await interleave(bytes, rounds) };
}

/** The other classes go in and out of class-validator's storage, so that both states can share a round. */
export async function measureCrowding(
  rounds: number,
): Promise<Record<'ours' | 'pipe' | 'oursCrowded' | 'pipeCrowded', Samples>> {
  const storage = (getMetadataStorage() as unknown as { validationMetadatas: Map<unknown, unknown> })
    .validationMetadatas;
  const alone = await timersFor(WORKLOADS['JSON, 20 lines']);
  const others = declareOtherModels(500).map((type) => [type, storage.get(type)] as const);
  const crowded = await timersFor(WORKLOADS['JSON, 20 lines']);
  const withOthers = (present: boolean, time: () => Promise<number>) => (): Promise<number> => {
    for (const [type, rules] of others) {
      if (present) storage.set(type, rules);
      else storage.delete(type);
    }
    return time();
  };
  return interleave(
    {
      ours: withOthers(false, alone.ours),
      oursCrowded: withOthers(true, crowded.ours),
      pipe: withOthers(false, alone.pipe),
      pipeCrowded: withOthers(true, crowded.pipe),
    },
    rounds,
  );
}
