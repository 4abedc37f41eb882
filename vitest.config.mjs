import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const lib = fileURLToPath(new URL('./lib', import.meta.url));

export default defineConfig({
  resolve: { alias: [{ find: /^nestjs-param-binding(\/\w+)?$/, replacement: `${lib}$1/index.ts` }] },
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['reflect-metadata'],
    // A zone far from UTC shows any date that is read in the server's zone.
    env: { TZ: 'Pacific/Chatham' },
    testTimeout: 30_000,
    hookTimeout: 30_000,
  },
});
