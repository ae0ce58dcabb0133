import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Helper } from '../shared/jobs/engine/perform.js';

const MOST_THREADS = 8;

/** Starts a thread for each spare core that so many shards can use. */
export function startStepThreads(folder: string, shards: number): Helper[] {
  return Array.from({ length: Math.min(availableParallelism(), MOST_THREADS, shards) - 1 }, () => {
    const thread = new Worker(new URL('./step-thread.js', import.meta.url), { workerData: folder, execArgv: [] });
    return {
      ready: once(thread, 'message'),
      async perform(order) {
        thread.postMessage(order);
        await once(thread, 'message');
      },
      stop: () => thread.terminate(),
    };
  });
}
