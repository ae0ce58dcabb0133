import { vi } from 'vitest';

/** Repeats `check` until it stops throwing. */
export const eventually = (check, seconds = 30) => vi.waitFor(check, { timeout: seconds * 1000, interval: 200 });
