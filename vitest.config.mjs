import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const withoutCompiler = {
  find: /.*\/model-compiler\.js$/,
  replacement: path('./test/support/no-compiler.ts'),
};

const PIPE_COMPARISON = 'test/fast-pipe/differential.test.ts';

export default defineConfig({
  resolve: {
    alias: [{ find: /^nestjs-param-binding(\/\w+)?$/, replacement: `${path('./lib')}$1/index.ts` }],
  },
  test: {
    // The guide's tests are written for Jest too.
    globals: true,
    setupFiles: ['reflect-metadata'],
    // A zone far from UTC shows any date that is read in the server's zone.
    env: { TZ: 'Pacific/Chatham' },
    // Loading Nest anew for each file would take longer than the tests do.
    isolate: false,
    testTimeout: 30_000,
    hookTimeout: 30_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'compiled',
          include: ['test/**/*.test.ts', 'test/guide/**/*.spec.ts'],
          exclude: [PIPE_COMPARISON],
        },
      },
      // class-validator gets slower with every DTO that it has seen, so this test gets a process of its own.
      { extends: true, test: { name: 'pipe', include: [PIPE_COMPARISON], isolate: true } },
      {
        extends: true,
        resolve: { alias: [withoutCompiler] },
        test: {
          name: 'engine',
          include: ['test/**/*.test.ts'],
          exclude: [
            'test/compiler/**',
            'test/fast-pipe/**',
            'test/list-query/{databases,local-time,pages}.test.ts',
            'test/strict/**',
          ],
        },
      },
    ],
  },
});
