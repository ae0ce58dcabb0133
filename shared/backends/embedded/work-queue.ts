import { setTimeout as sleep } from 'node:timers/promises';
import { threadId } from 'node:worker_threads';
import type { Perform, Unit, WorkQueue } from '../../ports/work.js';
import type { Connection } from './connection.js';
import type { Writer } from './writer.js';
import { type Claim, HOLD_MILLIS } from './writes/units.js';

/** The last units of a run, and those of a listing that is under way, are seldom long in coming. */
const POLL_MILLIS = { first: 5, longest: 100 };

/** The start time tells this process from a dead one that had its id, as is usual in a container. */
const THIS_PROCESS = `${process.pid}@${Math.round(performance.timeOrigin)}.${threadId}`;

export interface DrainOptions {
  /** Does not wait for units that another process holds. */
  unlessBusy?: boolean;
  /** Leaves the units of every other task alone. */
  onlyTask?: string;
}

export class SqliteWorkQueue implements WorkQueue {
  constructor(
    private readonly connection: Connection,
    private readonly writer: Writer,
  ) {}

  send(units: Unit[]): Promise<void> {
    return this.writer.write('addUnits', units);
  }

  /** The keys of the sources that have units, longest waiting first. The empty key stands for jobs. */
  waitingSources(): string[] {
    // It steps through the index from one key to the next, since a source may have a million units.
    const select = this.connection.statement<string>(
      `WITH RECURSIVE sources (key) AS (
         SELECT min(source_key) FROM units
         UNION ALL
         SELECT (SELECT min(source_key) FROM units WHERE source_key > key) FROM sources WHERE key IS NOT NULL
       )
       SELECT key FROM sources WHERE key IS NOT NULL
       ORDER BY (SELECT id FROM units WHERE source_key = key ORDER BY attempts > 2, id LIMIT 1)`,
    );
    return select.pluck().all();
  }

  /** How many of a source's units no worker has taken, up to 1,000. */
  waitingUnits(sourceKey: string): number {
    const count = 'SELECT count(*) FROM (SELECT 1 FROM units WHERE source_key = ? AND holder IS NULL LIMIT 1000)';
    return this.connection.statement<number>(count).pluck().get(sourceKey) ?? 0;
  }

  /** The ids of the job runs that have units, longest waiting first. */
  waitingJobs(): string[] {
    return this.connection
      .statement<string>("SELECT task_id FROM units WHERE source_key = '' ORDER BY id")
      .pluck()
      .all();
  }

  /** Performs a source's units until none is left, waiting for those that another living process holds. */
  async drain(sourceKey: string, perform: Perform, { unlessBusy, onlyTask }: DrainOptions = {}): Promise<void> {
    let pause = POLL_MILLIS.first;
    for (;;) {
      const claim = await this.writer.write('claimUnit', sourceKey, THIS_PROCESS, onlyTask);
      if (claim === 'empty' || (claim === 'busy' && unlessBusy)) return;
      await (claim === 'busy' ? sleep(pause) : this.#perform(claim, perform));
      pause = claim === 'busy' ? Math.min(1.5 * pause, POLL_MILLIS.longest) : POLL_MILLIS.first;
    }
  }

  async #perform({ id, sends, attempts, ...unit }: Claim, perform: Perform): Promise<void> {
    // If renewing fails, the worst is that the unit runs twice.
    const renewal = setInterval(() => this.writer.write('holdUnit', id, THIS_PROCESS).catch(() => {}), HOLD_MILLIS / 4);
    try {
      await perform(unit, { isRepeat: attempts > 0 });
    } catch (error) {
      await this.writer.write('holdUnit', id, null);
      throw error;
    } finally {
      clearInterval(renewal);
    }
    await this.writer.write('finishUnit', id, sends);
  }
}
