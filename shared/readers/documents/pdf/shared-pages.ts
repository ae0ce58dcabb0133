// A long PDF is read from both ends. A second thread starts at the last page, and each page goes to whichever thread
// claims it first. That thread keeps only pages of plain text, so OCR and whatever is left out stay in one place.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';

/** For fewer pages, opening the file a second time would cost more than it saves. */
const FEWEST_PAGES = 6;
/** The second thread holds copies of the file. One that is larger is mostly pictures anyway. */
const MOST_BYTES = 32 * 2 ** 20;

export interface PagesRequest {
  bytes: Uint8Array;
  /** By page number, less one. It is 1 once a thread has claimed the page. */
  claims: Int32Array;
  /** Takes the texts of the plain pages, by their numbers. */
  reply: MessagePort;
}

let thread: Worker | undefined;

export function claim(claims: Int32Array, number: number): boolean {
  return Atomics.exchange(claims, number - 1, 1) === 0;
}

export class SharedPages {
  readonly #claims: Int32Array;
  readonly #port?: MessagePort;
  readonly #texts?: Promise<Map<number, string> | undefined>;

  constructor(bytes: Buffer, pageCount: number) {
    this.#claims = new Int32Array(new SharedArrayBuffer(4 * Math.max(0, pageCount)));
    if (pageCount < FEWEST_PAGES || bytes.length > MOST_BYTES || availableParallelism() < 2) return;
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    // If the thread dies its port closes, and its pages are read here after all.
    this.#texts = Promise.race([once(port1, 'message'), once(port1, 'close')]).then(([texts]) =>
      texts instanceof Map ? texts : undefined,
    );
    thread ??= startThread();
    thread.postMessage({ bytes, claims: this.#claims, reply: port2 } satisfies PagesRequest, [port2]);
  }

  /** The page's text if the other thread has read it. Otherwise it is the caller's to read. */
  async textOf(number: number): Promise<string | undefined> {
    return claim(this.#claims, number) ? undefined : (await this.#texts)?.get(number);
  }

  /** Stops the other thread at its next page. */
  close(): void {
    this.#claims.fill(1);
    this.#port?.close();
  }
}

function startThread(): Worker {
  const started = new Worker(createRequire(import.meta.url).resolve('#pdf-thread'), { execArgv: [] });
  started
    .on('error', () => {})
    .on('exit', () => {
      thread = undefined;
    });
  started.unref();
  return started;
}
