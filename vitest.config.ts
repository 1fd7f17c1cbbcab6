import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    maxWorkers: 2,
    testTimeout: 180_000,
    hookTimeout: 300_000,
    projects: [
      // A workspace's own tests need nothing but Node, and install nothing.
      {
        extends: true,
        test: {
          name: 'workspaces',
          include: ['{packages,services}/*/test/**/*.test.ts'],
          globalSetup: 'test/support/setup.ts',
        },
      },
      {
        extends: true,
        test: {
          name: 'product',
          include: ['test/**/*.test.ts'],
          // These run the built package, which Vite must leave as it is.
          server: { deps: { external: [/\/dist\//] } },
          globalSetup: ['test/support/setup.ts', 'test/support/engine.ts'],
        },
      },
    ],
  },
});
