import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Vitest would leave a core free, which on two cores is half of them.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // GraphQL refuses to mix two copies of itself, so tests load the one that Node's own resolution finds.
    alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }],
  },
});
