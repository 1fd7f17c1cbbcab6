import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{packages,services}/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    // These run the built package, which Vite must leave as it is.
    server: { deps: { external: [/\/dist\//] } },
    globalSetup: 'test/support/setup.ts',
    maxWorkers: 2,
    testTimeout: 180_000,
    hookTimeout: 300_000,
  },
});
