import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

/**
 * `npm test` has just built `dist/`, so there an import from `src/` gets the built module, which Node.js loads by itself.
 * That takes half the time of Vite's module runner. `npx vitest` runs the source, and isolates every file.
 */
const usesBuild = process.env.npm_lifecycle_event === 'test';
const BUILD = { find: /^(\.\.\/)+src\/(?!ui\/)/, replacement: join(import.meta.dirname, 'dist/') };

/**
 * Each of these files gets a new process, because it changes the process's settings, measures its memory, or has
 * network clients that may outlive the file. They run first, and so the files that take longest are listed here too.
 */
const ISOLATED = [
  'test/{agents,examples,frontends,server,storage}/**/*.test.ts',
  'test/{docs,memory}.test.ts',
  'test/graph/runs/large-work.test.ts',
  'test/graphql/printing/{printing,turns}.test.ts',
];

const COMMON = {
  setupFiles: ['test/support/setup.ts', 'test/support/sdl-round-trip.ts'],
  testTimeout: 120_000,
  hookTimeout: 120_000,
  // GraphQL refuses to mix two copies of itself, so tests load the one that Node's own resolution finds.
  alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }, ...(usesBuild ? [BUILD] : [])],
  server: { deps: { external: [/\/dist\/.*\.js$/] } },
};

export default defineConfig({
  test: {
    globalSetup: 'test/support/shared-postgres.ts',
    projects: [
      { test: { ...COMMON, name: 'isolated', include: ISOLATED } },
      // The other files take turns in one process for each core, which loads and warms up the built modules once.
      {
        test: {
          ...COMMON,
          name: 'shared',
          include: ['test/**/*.test.ts'],
          exclude: ISOLATED,
          isolate: !usesBuild,
        },
      },
    ],
    // Vitest would leave a core free, which on two cores is half of them.
    maxWorkers: '100%',
  },
});
