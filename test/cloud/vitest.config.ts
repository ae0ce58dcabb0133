import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/cloud/*.test.ts'],
    globalSetup: 'test/cloud/services.ts',
    silent: 'passed-only',
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
});
