/** One figure for each round. */
export type Samples = number[];

export function quantile(samples: Samples, share: number): number {
  return [...samples].sort((a, b) => a - b)[Math.round((samples.length - 1) * share)];
}

export const median = (samples: Samples): number => quantile(samples, 0.5);

/** Round by round, so that a change in the machine's speed cancels out. */
export const ratios = (above: Samples, below: Samples): Samples =>
  above.map((value, round) => value / below[round]);

export function cpuMicroseconds(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

/** CPU µs for one call. */
export async function timeCalls(work: () => unknown, calls: number): Promise<number> {
  const start = cpuMicroseconds();
  for (let call = 0; call < calls; call++) await work();
  return (cpuMicroseconds() - start) / calls;
}

/** Warms `work` up, and gives the number of calls that take about this long. */
export async function callsFor(work: () => unknown, milliseconds: number): Promise<number> {
  for (let calls = 1; ; calls *= 2) {
    const each = await timeCalls(work, calls);
    if (each * calls > milliseconds * 2000) return Math.ceil((milliseconds * 1000) / each);
  }
}

/** Warms `work` up, and gives a contender whose every round takes about this long. */
export async function timer(
  work: () => unknown,
  milliseconds: number,
  warmUp: number = 0,
): Promise<() => Promise<number>> {
  await callsFor(work, warmUp / 4);
  const calls = await callsFor(work, milliseconds);
  return () => timeCalls(work, calls);
}

/** Runs each contender once in each round, starting one further along each time. */
export async function interleave<Name extends string>(
  contenders: Record<Name, () => Promise<number>>,
  rounds: number,
): Promise<Record<Name, Samples>> {
  const names = Object.keys(contenders) as Name[];
  const samples = Object.fromEntries(names.map((name) => [name, [] as Samples])) as Record<Name, Samples>;
  for (let round = 0; round < rounds; round++) {
    for (const offset of names.keys()) {
      const name = names[(round + offset) % names.length];
      samples[name].push(await contenders[name]());
    }
  }
  return samples;
}

/** MiB of heap, of external memory and of resident memory, after full collections. */
export async function settledMemory(): Promise<number[]> {
  for (let pass = 0; pass < 3; pass++) {
    gc!();
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  // `external` includes WebAssembly memory, which grows but never shrinks.
  const { heapUsed, external, rss } = process.memoryUsage();
  return [heapUsed, external, rss].map((bytes) => bytes / 2 ** 20);
}
