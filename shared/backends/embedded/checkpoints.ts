import { Worker } from 'node:worker_threads';

const SCRIPT = new URL('checkpoint-thread.js', import.meta.url);
const EVERY_BYTES = 25_000_000;

/**
 * Copies the log into the database on a thread of its own, once much has been written. The writer's own checkpoint,
 * which alone can start the log afresh, then has little left to wait for. That one meets any fault itself.
 */
export class Checkpoints {
  #thread?: Worker;
  #bytes = 0;

  constructor(private readonly path: string) {}

  afterWriting(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes < EVERY_BYTES) return;
    this.#bytes = 0;
    this.#thread ??= new Worker(SCRIPT, { workerData: this.path }).on('error', () => {
      this.#thread = undefined;
    });
    this.#thread.postMessage('checkpoint');
  }

  close(): void {
    this.#thread?.postMessage('close');
  }
}
