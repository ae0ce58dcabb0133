import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/cloud/*.test.ts'],
    globalSetup: 'test/cloud/services.ts',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
