// A file may hold other tables or lists beside its chief one. Each has columns of its own, so each is sampled apart.
import type { FileRecord, ReaderSettings } from '../reader.js';
import { findHints } from './hints.js';
import { type Hints, lookThrough, type Read, ROWS_SAMPLED } from './sample.js';

/** The records of further tables are still read, but their columns are not judged. */
const MOST_TABLES = 200;
const MOST_CHARS_HELD = 16_000_000;
const RECORDS_HINTING = 50;

export class FileTables {
  #others?: Promise<Map<string, FileRecord[]>>;
  readonly #hints = new Map<string | undefined, Hints>();

  constructor(
    private readonly read: Read,
    private readonly chosenRoles?: ReaderSettings['chosenRoles'],
  ) {}

  /** Reads at least the first records of the table with this name, or of the chief one. */
  startOf(table?: string): Read {
    return table === undefined ? () => this.#readChief() : () => this.#readOther(table);
  }

  async hintsOf(table?: string): Promise<Hints> {
    const known = this.#hints.get(table);
    if (known) return known;
    const records: FileRecord[] = [];
    await lookThrough(this.startOf(table), (record) => records.push(record) < RECORDS_HINTING);
    const hints = findHints(records, this.chosenRoles?.(table));
    this.#hints.set(table, hints);
    return hints;
  }

  async otherNames(): Promise<string[]> {
    return [...(await this.#sampled()).keys()];
  }

  async isSampled(table: string): Promise<boolean> {
    return (await this.#sampled()).has(table);
  }

  /** A long run of other records is taken for the table's end, so that a huge second table is not read in vain. */
  async *#readChief(): AsyncGenerator<FileRecord[]> {
    let othersSince = Number.NEGATIVE_INFINITY;
    for await (const records of this.read(() => {})) {
      const own = records.filter(({ table }) => table === undefined);
      yield own;
      othersSince = own.length > 0 ? 0 : othersSince + records.length;
      if (othersSince > ROWS_SAMPLED) return;
    }
  }

  async *#readOther(table: string): AsyncGenerator<FileRecord[]> {
    yield (await this.#sampled()).get(table) ?? [];
  }

  /** One more reading samples them all, and only a file that has such a table pays for it. */
  #sampled(): Promise<Map<string, FileRecord[]>> {
    this.#others ??= sampleOthers(this.read);
    return this.#others;
  }
}

async function sampleOthers(read: Read): Promise<Map<string, FileRecord[]>> {
  const tables = new Map<string, FileRecord[]>();
  let chars = 0;
  await lookThrough(read, (record) => {
    if (record.table === undefined) return true;
    const sample = tables.get(record.table) ?? [];
    if (sample.length === 0 && tables.size === MOST_TABLES) return false;
    tables.set(record.table, sample);
    // One row more than is judged shows that the table goes on.
    if (sample.length > ROWS_SAMPLED) return true;
    sample.push(record);
    chars += JSON.stringify(record).length;
    return chars < MOST_CHARS_HELD;
  });
  return tables;
}
