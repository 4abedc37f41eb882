// Uploads over 127.0.0.1: their time against multer's for the benchmark, and their memory and clean-up for the stress run.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type IncomingMessage, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { sendAll } from './client.js';
import { seeded } from './generated-models.js';
import { interleave, type Samples } from './measure.js';
import { table } from './report.js';

const TYPE = 'multipart/form-data; boundary=----b7MA4YWxkTrZu0gW';
const START = `--${TYPE.split('=')[1]}\r\nContent-Disposition: form-data; name="f"; filename="a.bin"\r\n\r\n`;
const END = `--${TYPE.split('=')[1]}--\r\n`;
const random = seeded(1);
const MEGABYTE = Buffer.from(Array.from({ length: 1e6 }, () => random(256)));

interface Server {
  readonly port: number;
  status(): Promise<Record<'peakMiB' | 'descriptors' | 'files', number>>;
}

async function withServer<T>(work: (server: Server) => Promise<T>): Promise<T> {
  const directory = mkdtempSync(join(tmpdir(), 'uploads-'));
  const child = fork(join(__dirname, 'upload-server.js'), [directory], {
    execArgv: ['--max-old-space-size=256'],
  });
  const next = async () => (await once(child, 'message', { signal: AbortSignal.timeout(60_000) }))[0];
  try {
    return await work({ port: await next(), status: () => (child.send('status'), next()) });
  } finally {
    child.kill();
    rmSync(directory, { recursive: true, force: true });
  }
}

/** Sends one file. With `isAbandoned`, the client leaves before the end. */
async function upload(
  port: number,
  path: string,
  megabytes: number,
  isAbandoned: boolean = false,
): Promise<void> {
  const sending = request({
    host: '127.0.0.1',
    port,
    path,
    method: 'POST',
    agent: false,
    headers: { 'content-type': TYPE },
  });
  sending.write(START);
  for (let sent = 0; sent < megabytes; sent++) if (!sending.write(MEGABYTE)) await once(sending, 'drain');
  if (isAbandoned) return void sending.on('error', () => undefined).destroy();
  const [response] = (await once(sending.end(`\r\n${END}`), 'response')) as [IncomingMessage];
  assert.equal(String(await response.toArray()), String(megabytes * 1e6));
}

async function wallTime(work: () => Promise<void>, count: number = 1): Promise<number> {
  const start = performance.now();
  await work();
  const time = (performance.now() - start) / count;
  // The removal of a file must not count against the next contender.
  await sleep(100);
  return time;
}

export function measureUploads(rounds: number): Promise<[string, Record<'ours' | 'multer', Samples>][]> {
  return withServer(async ({ port }) => {
    const part = Buffer.concat([Buffer.from(START), MEGABYTE.subarray(0, 100_000), Buffer.from('\r\n')]);
    const body = Buffer.concat([part, part, part, Buffer.from(END)]);
    const disk = (name: string) => () => wallTime(() => upload(port, `/${name}/disk`, 100));
    const memory = (name: string) => () =>
      wallTime(() => sendAll(port, [{ path: `/${name}/memory`, type: TYPE, body, status: 201 }], 200), 200);
    const results: [string, Record<'ours' | 'multer', Samples>][] = [];
    for (const [label, timer] of [
      ['100 MB to disk', disk],
      ['Three 100 kB files in memory', memory],
    ] as const) {
      const contenders = { ours: timer('ours'), multer: timer('multer') };
      await interleave(contenders, 3);
      results.push([label, await interleave(contenders, rounds)]);
    }
    return results;
  });
}

export function stressUploads(): Promise<string> {
  return withServer(async ({ port, status }) => {
    const rows: string[][] = [];
    await upload(port, '/ours/disk', 1);
    await sleep(500);
    const before = await status();
    const run = async (label: string, work: () => Promise<unknown>): Promise<void> => {
      await work();
      await sleep(1000);
      const { peakMiB, descriptors, files } = await status();
      assert.deepEqual([descriptors, files], [before.descriptors, 0], label);
      assert.ok(peakMiB < 256, `${label}: ${peakMiB} MiB`);
      rows.push([label, peakMiB.toFixed(0), String(files), String(descriptors - before.descriptors)]);
    };
    await run('1 MB', () => upload(port, '/ours/disk', 1));
    await run('100 MB', () => upload(port, '/ours/disk', 100));
    await run('1 GB', () => upload(port, '/ours/disk', 1000));
    await run('50 of 10 MB at once, a third of them abandoned', () =>
      Promise.all(Array.from({ length: 50 }, (_, at) => upload(port, '/ours/disk', 10, at % 3 === 0))),
    );
    return table(['Uploads to disk', 'Highest resident MiB so far', 'Files left', 'Descriptors left'], rows);
  });
}
