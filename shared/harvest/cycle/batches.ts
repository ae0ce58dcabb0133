import { setImmediate } from 'node:timers/promises';
import { isLate } from '../../backends/ports.js';
import type { Extracted } from '../extractor.js';
import { Changes } from './changes.js';
import type { HarvestContext } from './context.js';
import { Flight } from './flight.js';
import { OutOfTime } from './held-task.js';
import type { FileState } from './ledger.js';
import { QuotaSpent } from './quota.js';

const BATCH_BYTES = 2 * 1024 * 1024;
/** Records that are slow to read, as scans are, do not wait for a batch to fill. */
const BATCH_MILLIS = 5000;

const USUAL = { records: 1000, inFlight: 6 };
/** Where commits are grouped a batch costs little, and the objects of a small one die before they are collected. */
const GROUPED = { records: 250, inFlight: 96 };
/** More than the usual number are in flight only while they came from fewer bytes than this. */
const LIGHT_BYTES = 4 * 1024 * 1024;

/** Enriches and stores a file's records, preparing each batch while the ones before it are being written. */
export class Batches {
  readonly #most: typeof USUAL;
  readonly #flights: { flight: Flight; fromByte: number }[] = [];
  /** The ids that the flights write. A record that has one must wait for it. */
  readonly #writing = new Set<string>();
  #waiting: Extracted[] = [];
  #bytesAtLastBatch = 0;
  #lastBatchAt = Date.now();
  /** Shrinks when the pipeline is slow, so that records are not looked up again and again while they wait. */
  #size: number;

  /** `onConfirmed` gets the batches in order, each once store and index have it. */
  constructor(
    private readonly context: HarvestContext,
    private readonly state: FileState,
    private readonly onConfirmed: (flight: Flight) => Promise<void>,
  ) {
    this.#most = context.backends.index.groupsCommits ? GROUPED : USUAL;
    this.#size = this.#most.records;
  }

  /** `bytesRead` is how far into the file they reach, which keeps batches of large records short. */
  async add(records: Extracted[], bytesRead: number): Promise<void> {
    this.#waiting = this.#waiting.concat(records);
    const isHeavy = bytesRead - this.#bytesAtLastBatch >= BATCH_BYTES || Date.now() - this.#lastBatchAt > BATCH_MILLIS;
    while (this.#waiting.length >= (isHeavy ? 1 : this.#size)) {
      await this.#launchBatch();
      this.#bytesAtLastBatch = bytesRead;
      this.#lastBatchAt = Date.now();
    }
  }

  async finish(): Promise<void> {
    while (this.#waiting.length > 0) await this.#launchBatch();
    await this.#confirmAll();
  }

  /** Waits for writes that are under way, whatever becomes of them. */
  async abandon(): Promise<void> {
    await Promise.allSettled(this.#flights.splice(0).map(({ flight }) => flight.landed));
  }

  async #confirmAll(): Promise<void> {
    while (this.#flights.length > 0) await this.#confirmOldest();
  }

  async #launchBatch(): Promise<void> {
    // Only with a batch in flight, so that every turn gets further than the last.
    if (this.#flights.length > 0 && isLate(this.context.turn)) {
      await this.#confirmAll();
      throw new OutOfTime();
    }
    // Lets in the replies that the flights wait for, so that the writer is not left idle.
    await setImmediate();
    const records = this.#waiting.slice(0, this.#size);
    const overlaps = (): boolean => records.some(({ document }) => this.#writing.has(document._id));
    while (this.#flights[0]?.flight.isOver || this.#isFull() || overlaps()) await this.#confirmOldest();
    const flight = await this.#launch(records);
    const taken = flight.records.length;
    this.#waiting.splice(0, taken);
    this.#size = Math.min(this.#most.records, 4 * taken);
    for (const id of flight.ids) this.#writing.add(id);
    if (taken > 0) return void this.#flights.push({ flight, fromByte: this.#bytesAtLastBatch });
    await this.#confirmAll();
    throw new QuotaSpent();
  }

  #isFull(): boolean {
    const isLight = this.#bytesAtLastBatch - (this.#flights[0]?.fromByte ?? 0) < LIGHT_BYTES;
    return this.#flights.length >= (isLight ? this.#most : USUAL).inFlight;
  }

  async #launch(records: Extracted[], context = this.context): Promise<Flight> {
    return new Flight(context, this.state, await Changes.of(context, this.state, records));
  }

  async #confirmOldest(): Promise<void> {
    let flight = this.#flights.shift()?.flight as Flight;
    for (const id of flight.ids) this.#writing.delete(id);
    let unconfirmed = flight.records;
    for (;;) {
      if (await flight.landed) {
        await this.onConfirmed(flight);
        unconfirmed = unconfirmed.slice(flight.records.length);
      }
      if (unconfirmed.length === 0) return;
      flight = await this.#launch(unconfirmed, { ...this.context, quota: undefined });
    }
  }
}
