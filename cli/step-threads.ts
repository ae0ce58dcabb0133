import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Helper } from '../shared/jobs/engine/perform.js';

const MOST_THREADS = 8;

/** Starts a thread for each spare core that so many shards can use. */
export function startStepThreads(folder: string, shards: number): Helper[] {
  return Array.from({ length: Math.min(availableParallelism(), MOST_THREADS, shards) - 1 }, () => {
    const thread = new Worker(new URL('./step-thread.js', import.meta.url), { workerData: folder, execArgv: [] });
    const exited = new Promise((done) => thread.once('exit', done));
    let lastStep: Promise<unknown> | undefined;
    return {
      ready: once(thread, 'message'),
      async perform(order) {
        thread.postMessage(order);
        lastStep = once(thread, 'message');
        await lastStep;
      },
      // Ending a thread inside SQLite can end the process, so one that has opened the database is left to close it.
      async stop() {
        if (!lastStep) return thread.terminate();
        await lastStep.catch(() => {});
        thread.postMessage('close');
        return exited;
      },
    };
  });
}
