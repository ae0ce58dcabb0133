// Reads small files whole, and stores the records of many in one write.
import { setImmediate } from 'node:timers/promises';
import type { CatalogItem } from '../../ports/stores.js';
import { isLate } from '../../ports/work.js';
import type { Extracted } from '../extractor.js';
import { type BatchResult, BatchWrite } from './batch-write.js';
import { Changes } from './changes.js';
import type { HarvestContext } from './context.js';
import { FileReading, isFilesDoing, type Prefetched } from './file-reading.js';
import type { FileState, FileTask } from './harvest-state.js';
import { Superseded } from './held-task.js';
import { Presence } from './ownership.js';
import { countBatch } from './read-records.js';

/** What is held in memory at once. A small file that expands past this is streamed, as a large one is. */
const HELD = { records: 5000, bytes: 8 * 1024 * 1024 };
/** What the files that are stored together may add to their bundle's task, which must fit in an item of 400 KB. */
const TASK_BYTES = 150_000;
/** A slow pipeline does not hold up the saving of progress for longer than this. */
const ENRICH_MILLIS = 5000;
const TURN_MILLIS = 50;

/** One of a bundle's files. */
export interface Member {
  task: FileTask;
  state: CatalogItem<FileState>;
}

export interface ReadFile extends Member {
  reading: FileReading;
  records: Extracted[];
}

/** Gives nothing if the file is not fit to be stored with others. */
export async function readSmallFile(
  context: HarvestContext,
  member: Member,
  fetched: Prefetched,
): Promise<ReadFile | undefined> {
  // A file that an earlier attempt left half way is resumed by itself.
  if (member.task.position > 0) return undefined;
  const reading = new FileReading(context, member.task, member.state.value);
  const records: Extracted[] = [];
  try {
    for await (const some of reading.records(fetched)) {
      for (const record of some) records.push(record);
      if (records.length > HELD.records || reading.bytesUnpacked > HELD.bytes) return undefined;
    }
  } catch (error) {
    if (isFilesDoing(error)) return undefined;
    throw error;
  }
  return { ...member, reading, records };
}

/** Files that have been read, and wait to be stored together. */
export class SharedBatch {
  readonly files: ReadFile[] = [];
  readonly #ids = new Set<string>();
  #bytes = 0;
  #taskBytes = 0;

  constructor(private readonly context: HarvestContext) {}

  /** A record whose id recurs in a later file must wait for the earlier one's outcome. */
  accepts({ records, reading }: ReadFile): boolean {
    if (this.files.length === 0) return true;
    // The ids of a splitter's children are not known in advance.
    if (this.context.definition.processingPipeline.some(({ splitter }) => splitter)) return false;
    return (
      this.#ids.size + records.length <= HELD.records &&
      this.#bytes + reading.bytesUnpacked <= HELD.bytes &&
      this.#taskBytes + reading.taskBytes <= TASK_BYTES &&
      !records.some(({ document }) => this.#ids.has(document._id))
    );
  }

  add(file: ReadFile): void {
    this.files.push(file);
    for (const { document } of file.records) this.#ids.add(document._id);
    this.#bytes += file.reading.bytesUnpacked;
    this.#taskBytes += file.reading.taskBytes;
  }

  /**
   * Stores as many of the files as there is time for, and takes those out of `files`. The task of each then has `read`,
   * unless the file must go on by itself from its position.
   */
  async storeSome(): Promise<Member[]> {
    const { harvestState } = this.context;
    let results: BatchResult[];
    try {
      const write = new BatchWrite(this.context, await this.#enrichSome());
      if (!(await write.committed)) return this.files.splice(0, write.results.length);
      results = write.results;
    } catch (error) {
      // Taken one by one, only the file that is to blame meets this again.
      if (error instanceof Superseded || isFilesDoing(error)) return this.files.splice(0);
      throw error;
    }
    const stored = this.files.splice(0, results.length);
    for (const [at, { task, reading, records }] of stored.entries()) {
      const result = results[at] as BatchResult;
      await countBatch(harvestState, task, result);
      if (result.records.length === records.length) reading.conclude();
    }
    return stored;
  }

  async #enrichSome(): Promise<Changes[]> {
    const { context, files } = this;
    const ids = new Set(files.flatMap(({ records }) => records.map(({ document }) => document._id)));
    const stored = await context.backends.documents.get([...ids]);
    const presence = new Presence(context);
    const started = performance.now();
    let turnStarted = started;
    const all: Changes[] = [];
    for (const { state, records } of files) {
      const changes = await Changes.of(context, state.value, records, presence, stored);
      all.push(changes);
      const now = performance.now();
      if (changes.records.length < records.length || now - started > ENRICH_MILLIS || isLate(context.attempt)) break;
      if (now - turnStarted < TURN_MILLIS) continue;
      // The process's timers and messages get their turn.
      await setImmediate();
      turnStarted = now;
    }
    return all;
  }
}
