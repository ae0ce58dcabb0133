import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/faults/*.test.ts'],
    provide: { isShort: mode === 'short' },
    // The cap on the memory of whatever a test runs in its own process.
    execArgv: ['--max-old-space-size=1536'],
    maxWorkers: 2,
    testTimeout: 1_200_000,
    hookTimeout: 300_000,
  },
}));
