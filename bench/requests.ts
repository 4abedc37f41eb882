// Whole requests over 127.0.0.1, in the server's CPU time.
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { stringify, type ParsedUrlQueryInput } from 'node:querystring';
import { sendAll, type Call } from './client.js';
import { interleave, type Samples } from './measure.js';
import { routeModels } from './routes.js';

async function nextMessage(server: ChildProcess): Promise<number> {
  const [message] = await once(server, 'message', { signal: AbortSignal.timeout(60_000) });
  return message;
}

export async function measureRequests(
  adapter: 'Fastify' | 'Express',
  rounds: number,
): Promise<Record<string, Samples>> {
  const server = fork(join(__dirname, 'server.js'), [adapter]);
  try {
    const port = await nextMessage(server);
    const cpu = (): Promise<number> => (server.send('cpu'), nextMessage(server));
    const timer = (calls: Call[], count: number) => async (): Promise<number> => {
      const before = await cpu();
      await sendAll(port, calls, count);
      return ((await cpu()) - before) / count;
    };
    const { get, post } = routeModels();
    const queries = get.map(({ sample }) => stringify(sample() as ParsedUrlQueryInput));
    const bodies = post.map(({ sample }) => JSON.stringify(sample()));

    const routes: Record<string, () => Promise<number>> = {};
    for (const route of ['baseline', 'pipe', 'fast', 'ours']) {
      const gets = queries.map((query, at) => ({ path: `/${route}/${at}?${query}`, status: 200 }));
      const posts = bodies.map((body, at) => ({
        path: `/${route}/${at}`,
        type: 'application/json',
        body,
        status: 201,
      }));
      routes[`get ${route}`] = timer(gets, route === 'pipe' ? 600 : 1500);
      routes[`post ${route}`] = timer(posts, route === 'pipe' ? 60 : 450);
    }
    await interleave(routes, 20);
    return await interleave(routes, rounds);
  } finally {
    server.kill();
  }
}
