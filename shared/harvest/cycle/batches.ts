import { isLate } from '../../backends/ports.js';
import { inChunks } from '../../model/objects.js';
import type { Extracted } from '../extractor.js';
import { Changes } from './changes.js';
import type { HarvestContext } from './context.js';
import { OutOfTime, Superseded } from './held-task.js';
import { type FileState, fileKey, numberKey } from './ledger.js';
import { QuotaSpent } from './quota.js';

const BATCH_RECORDS = 1000;
const BATCH_BYTES = 2 * 1024 * 1024;
/** Records that are slow to read, as scans are, do not wait for a batch to fill. */
const BATCH_MILLIS = 5000;
const BATCHES_IN_FLIGHT = 6;
/** Where commits are grouped, twice as many may be in flight of batches that are this small. */
const LIGHT_BYTES = 256 * 1024;
/** So that a manifest fits in the catalog, however many children its batch has. */
const MANIFEST_IDS = 5000;

interface Flight {
  changes: Changes;
  /** False if another writer changed one of the documents first. */
  landed: Promise<boolean>;
  isOver?: boolean;
}

/** Enriches and stores a file's records, preparing each batch while the ones before it are being written. */
export class Batches {
  readonly #flights: Flight[] = [];
  /** The ids that the flights write. A record that has one must wait for it. */
  readonly #writing = new Set<string>();
  #waiting: Extracted[] = [];
  #bytesAtLastBatch = 0;
  #lastBatchAt = Date.now();
  /** Shrinks when the pipeline is slow, so that records are not looked up again and again while they wait. */
  #size = BATCH_RECORDS;
  #mostInFlight = BATCHES_IN_FLIGHT;

  /** `onConfirmed` gets the batches in order, each once store and index have it. */
  constructor(
    private readonly context: HarvestContext,
    private readonly state: FileState,
    private readonly onConfirmed: (changes: Changes) => Promise<void>,
  ) {}

  /** `bytesRead` is how far into the file they reach, which keeps batches of large records short. */
  async add(records: Extracted[], bytesRead: number): Promise<void> {
    this.#waiting = this.#waiting.concat(records);
    const bytes = bytesRead - this.#bytesAtLastBatch;
    const isLight = bytes < LIGHT_BYTES && this.context.backends.index.groupsCommits;
    this.#mostInFlight = (isLight ? 2 : 1) * BATCHES_IN_FLIGHT;
    const isHeavy = bytes >= BATCH_BYTES || Date.now() - this.#lastBatchAt > BATCH_MILLIS;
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
    await Promise.allSettled(this.#flights.splice(0).map(({ landed }) => landed));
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
    const records = this.#waiting.slice(0, this.#size);
    const overlaps = (): boolean => records.some(({ document }) => this.#writing.has(document._id));
    while (this.#flights[0]?.isOver || this.#flights.length >= this.#mostInFlight || overlaps())
      await this.#confirmOldest();
    const flight = await this.#launch(records);
    const taken = flight.changes.records.length;
    this.#waiting.splice(0, taken);
    this.#size = Math.min(BATCH_RECORDS, 4 * taken);
    for (const id of flight.changes.writes.keys()) this.#writing.add(id);
    if (taken > 0) return void this.#flights.push(flight);
    await this.#confirmAll();
    throw new QuotaSpent();
  }

  async #launch(records: Extracted[], context = this.context): Promise<Flight> {
    const changes = await Changes.of(context, this.state, records);
    const flight: Flight = { changes, landed: this.#write(changes) };
    // It is awaited in its turn; until then, a rejection must not count as unhandled.
    void Promise.allSettled([flight.landed]).then(() => {
      flight.isOver = true;
    });
    return flight;
  }

  async #confirmOldest(): Promise<void> {
    let flight = this.#flights.shift() as Flight;
    for (const id of flight.changes.writes.keys()) this.#writing.delete(id);
    let unconfirmed = flight.changes.records;
    for (;;) {
      if (await flight.landed) {
        await this.onConfirmed(flight.changes);
        unconfirmed = unconfirmed.slice(flight.changes.records.length);
      }
      if (unconfirmed.length === 0) return;
      flight = await this.#launch(unconfirmed, { ...this.context, quota: undefined });
    }
  }

  async #write({ writes, current, records }: Changes): Promise<boolean> {
    const { backends, ledger, extractor } = this.context;
    const { file, pass } = this.state;
    if (writes.size > 0) {
      // In this order, a newer pass either stops this one here or finds the manifest when it sweeps.
      const key = numberKey(pass, records[0]?.number ?? 0, records.length, writes.size);
      // A polled source is never swept, so the manifest of a document's first write stays.
      const listed = [...writes.values()].filter(({ addedBy }) => extractor.mode !== 'polled' || addedBy?.[0] === pass);
      for (const ids of inChunks(
        listed.map(({ id }) => id),
        MANIFEST_IDS,
      ))
        await ledger.manifests(file.url).put(`${key}.${ids[0]}`, { pass, ids });
      if ((await ledger.files.get(fileKey(file.url)))?.pass !== pass) throw new Superseded();
      if ((await backends.documents.put([...writes.values()])).length > 0) return false;
    }
    if (current.size > 0) await backends.index.apply([...current.values()]);
    return true;
  }
}
