// Whole requests over 127.0.0.1, in the server's CPU time.
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { sendAll, type Call } from './client.js';
import { FLAT_QUERY, orderJson } from './inputs.js';
import { interleave, type Samples } from './measure.js';

export type Route = `${'get' | 'post'}${'Baseline' | 'Unbound' | 'Hand' | 'Pipe' | 'Ours'}`;

const ORDER = orderJson(200);

async function nextMessage(server: ChildProcess): Promise<number> {
  const [message] = await once(server, 'message', { signal: AbortSignal.timeout(60_000) });
  return message;
}

export async function measureRequests(
  adapter: 'Fastify' | 'Express',
  rounds: number,
): Promise<Record<Route, Samples>> {
  const servers = ['stock', 'library'].map((setup) => fork(join(__dirname, 'server.js'), [adapter, setup]));
  try {
    const ports = await Promise.all(servers.map(nextMessage));
    const timer = (server: number, call: Call, count: number) => async (): Promise<number> => {
      const cpu = (): Promise<number> => (servers[server].send('cpu'), nextMessage(servers[server]));
      const before = await cpu();
      await sendAll(ports[server], [call], count);
      return ((await cpu()) - before) / count;
    };
    const get = (server: number, path: string) =>
      timer(server, { path: `/${path}?${FLAT_QUERY}`, status: 200 }, 2000);
    const post = (server: number, path: string, count: number = 300) =>
      timer(server, { path: `/${path}`, type: 'application/json', body: ORDER, status: 201 }, count);

    const routes = {
      getBaseline: get(0, 'plain'),
      getUnbound: get(1, 'plain'),
      getHand: get(0, 'hand'),
      getPipe: get(0, 'pipe'),
      getOurs: get(1, 'ours'),
      postBaseline: post(0, 'plain'),
      postUnbound: post(1, 'plain'),
      postHand: post(0, 'hand'),
      postPipe: post(0, 'pipe', 60),
      postOurs: post(1, 'ours'),
    };
    await interleave(routes, 10);
    return await interleave(routes, rounds);
  } finally {
    for (const server of servers) server.kill();
  }
}
