import { setTimeout as sleep } from 'node:timers/promises';
import { threadId } from 'node:worker_threads';
import type { Perform, Unit, WorkQueue } from '../ports.js';
import type { Connection } from './connection.js';
import type { Writer } from './writer.js';

const HOLD_MILLIS = 60_000;
const POLL_MILLIS = 100;

/** The start time tells this process from a dead one that had its id, as is usual in a container. */
const THIS_PROCESS = `${process.pid}@${Math.round(performance.timeOrigin)}.${threadId}`;

interface Claim extends Unit {
  id: number;
  sends: number;
  attempts: number;
}

export class SqliteWorkQueue implements WorkQueue {
  constructor(
    private readonly connection: Connection,
    private readonly writer: Writer,
  ) {}

  send(units: Unit[]): Promise<void> {
    return this.writer.write('addUnits', units);
  }

  /** The keys of the sources that have units, longest waiting first. */
  waitingSources(): string[] {
    const select = this.connection.statement<string>('SELECT source_key FROM units GROUP BY 1 ORDER BY min(id)');
    return select.pluck().all();
  }

  /** Performs a source's units until none is left, waiting for those that another living process holds. */
  async drain(sourceKey: string, perform: Perform): Promise<void> {
    for (;;) {
      const claim = await this.writer.write('claimUnit', sourceKey, THIS_PROCESS);
      if (claim === 'empty') return;
      await (claim === 'busy' ? sleep(POLL_MILLIS) : this.#perform(claim, perform));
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

export function addUnits(connection: Connection, units: Unit[]): void {
  const add = connection.statement(
    'INSERT INTO units (source_key, task_id, kind) VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET sends = sends + 1',
  );
  for (const { sourceKey, taskId, kind } of units) add.run(sourceKey, taskId, kind);
}

/** A unit that has died several times goes last, so that it cannot keep the others from their turn. */
export function claimUnit(connection: Connection, sourceKey: string, claimant: string): Claim | 'busy' | 'empty' {
  const units = connection.statement<Claim & { holder: string | null; heldUntil: number }>(
    `SELECT id, sends, attempts, kind, source_key AS sourceKey, task_id AS taskId, holder, held_until AS heldUntil
     FROM units WHERE source_key = ? ORDER BY attempts > 2, id`,
  );
  let found: Claim | 'busy' | 'empty' = 'empty';
  for (const { holder, heldUntil, ...claim } of units.iterate(sourceKey)) {
    found = holder !== null && heldUntil > Date.now() && isAlive(holder, claimant) ? 'busy' : claim;
    if (found !== 'busy') break;
  }
  if (typeof found === 'string') return found;
  holdUnit(connection, found.id, claimant);
  connection.statement('UPDATE units SET attempts = attempts + 1 WHERE id = ?').run(found.id);
  return found;
}

export function holdUnit(connection: Connection, id: number, holder: string | null): void {
  connection
    .statement('UPDATE units SET holder = ?, held_until = ? WHERE id = ?')
    .run(holder, Date.now() + HOLD_MILLIS, id);
}

/** A unit that was sent again while it ran stays, and runs again. */
export function finishUnit(connection: Connection, id: number, sends: number): void {
  connection.statement('DELETE FROM units WHERE id = ? AND sends = ?').run(id, sends);
  connection.statement('UPDATE units SET holder = NULL, attempts = 0 WHERE id = ?').run(id);
}

function isAlive(holder: string, claimant: string): boolean {
  const pid = Number.parseInt(holder, 10);
  if (pid === process.pid) return holder === claimant;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
