import { MalformedFile, UnreadableFile } from '../../model/errors.js';
import { currentEdition, Kinds } from '../../readers/editions.js';
import type { Extracted, ReadOptions } from '../extractor.js';
import { addTally, emptyTally, note } from '../tally.js';
import { Bookmarks } from './bookmarks.js';
import type { HarvestContext } from './context.js';
import type { FileState, FileTask, Findings, PassEnd } from './harvest-state.js';
import { currentRun, recordFailure } from './runs.js';

const INNER_FAILURES_KEPT = 50;
/** An archive may hold any number of tables, and a file's state must stay small. */
const TABLE_CHARS_KEPT = 50_000;

/** Such errors come from the code that handles a file, as when a value is too long or too deep, and never from an outage. */
export function isFilesDoing(error: unknown): error is Error {
  return error instanceof RangeError || error instanceof TypeError;
}

export type Prefetched = Pick<ReadOptions, 'content' | 'onlyTextRecords'>;

/** One attempt's reading of a file: its records, and all else that is learned on the way. */
export class FileReading {
  bytesRead = 0;
  /** The file's own bytes, and all that is unpacked or converted from them. */
  bytesUnpacked = 0;
  /** The size of what `conclude` will put in the task, near enough. */
  taskBytes = 0;
  /**
   * Every attempt and every shard parses the file from its start or its bookmark, and meets the same warnings. They are
   * kept apart, and added to the tally once: at the end, by the first shard.
   */
  #found: Omit<Findings, 'kinds'> = {
    warnings: emptyTally(),
    inner: { first: [], count: 0 },
    tables: [],
    tableChars: 0,
  };
  /** The warnings about single records, which are counted as their records are confirmed. */
  readonly #ofRecords: { message: string; url: string; record: number }[] = [];
  readonly #kinds = new Kinds();
  readonly #bookmarks = new Bookmarks();
  #end: PassEnd = {};

  constructor(
    private readonly context: HarvestContext,
    private readonly task: FileTask,
    private readonly state: FileState,
  ) {}

  /** The records past the task's position. If the file cannot be read to its end, they stop, and `conclude` says why. */
  async *records(prefetched: Prefetched = {}): AsyncGenerator<Extracted[]> {
    try {
      yield* this.context.extractor.read(this.state.file, this.#options(prefetched));
    } catch (error) {
      if (!(error instanceof MalformedFile || error instanceof UnreadableFile)) throw error;
      this.#end = { failure: error.message, unreadable: error instanceof UnreadableFile };
    }
  }

  /** Call it when the task's position has moved on. */
  advance(): void {
    this.#countWarningsUpTo(this.task.position);
    this.task.bookmark = this.#bookmarks.takeUpTo(this.task.position) ?? this.task.bookmark;
  }

  /** Notes in the task how the reading ended. Call it only once the store and the index have every record. */
  conclude(end = this.#end): void {
    const { context, task } = this;
    const isFirstShard = (task.shard?.index ?? 0) === 0;
    this.#countWarningsUpTo(Infinity);
    if (isFirstShard) addTally(task.tally, this.#found.warnings);
    if (this.#found.tables.length > 0) task.tables = this.#found.tables;
    task.readWith = { edition: currentEdition(), kinds: this.#kinds.list() };
    task.bookmark = undefined;
    context.takeMessages(task.tally);
    task.read =
      this.#found.inner.count > 0 && !end.failure && context.extractor.location ? { inner: this.#found.inner } : end;
  }

  #countWarningsUpTo(position: number): void {
    const confirmed = this.#ofRecords.findLastIndex(({ record }) => record <= position) + 1;
    for (const { message, url } of this.#ofRecords.splice(0, confirmed)) note(this.task.tally, message, url);
  }

  /** These replace what was found on the way to the bookmark, which is among them. */
  #goOnFrom({ kinds, ...found }: Findings): void {
    this.#found = structuredClone(found);
    for (const kind of kinds) this.#kinds.addFormat(kind);
  }

  #options({ content, onlyTextRecords }: Prefetched): ReadOptions {
    const { harvestState, attempt } = this.context;
    const { bookmark } = this.task;
    return {
      content,
      onlyTextRecords,
      kinds: this.#kinds,
      skip: this.task.position,
      from: bookmark?.place,
      onPlace: (place) => {
        if (place === bookmark?.place) this.#goOnFrom(bookmark.findings);
        else this.#bookmarks.pass(place, () => ({ ...this.#found, kinds: this.#kinds.list() }));
      },
      shard: this.task.shard,
      deadline: attempt.deadline,
      memo: this.state.memo,
      warn: (message, url = this.state.file.url, record = undefined) => {
        if (record === undefined) note(this.#found.warnings, message, url);
        else this.#ofRecords.push({ message, url, record });
      },
      fail: async ({ url, reason }) => {
        await recordFailure(harvestState, await currentRun(harvestState), { url, reason });
        if (this.#found.inner.count++ >= INNER_FAILURES_KEPT) return;
        const failure = { url: url.slice(0, 2000), reason: reason.slice(0, 500) };
        this.#found.inner.first.push(failure);
        this.taskBytes += Buffer.byteLength(JSON.stringify(failure));
      },
      onTable: (table) => {
        const json = JSON.stringify(table);
        this.#found.tableChars += json.length;
        if (this.#found.tableChars > TABLE_CHARS_KEPT) return;
        this.#found.tables.push(table);
        this.taskBytes += Buffer.byteLength(json);
      },
      remember: (memo) => {
        this.#end = { memo };
      },
      onBytes: (read, all = read) => {
        this.bytesRead = read;
        this.bytesUnpacked = all;
      },
    };
  }
}
