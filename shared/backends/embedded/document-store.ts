import { decodeEntry, decodeOutline, encodeEntry, encodeOutline } from '../entry-codec.js';
import type { DocumentStore, Entry, Outline, Page, Prepared, Shard } from '../ports.js';
import type { Connection } from './connection.js';
import { rowNumberOf } from './ids.js';
import type { Writer } from './writer.js';

const RUN_ROWS = 200;

export class SqliteDocumentStore implements DocumentStore {
  constructor(
    private readonly connection: Connection,
    private readonly writer: Writer,
  ) {}

  async get(ids: string[]): Promise<Map<string, Entry>> {
    const rows = this.connection
      .statement<string>('SELECT entry FROM json_each(?) JOIN ids ON ids.id = unhex(value) JOIN entries USING (n)')
      .pluck()
      .all(JSON.stringify(ids));
    return new Map(rows.map(decodeEntry).map((entry) => [entry.id, entry]));
  }

  put(entries: Entry[]): Promise<string[]> {
    return this.preparePut(entries)();
  }

  preparePut(entries: Entry[]): Prepared<string[]> {
    const texts = entries.map(encodeEntry);
    lastPut = { entries, texts };
    queueMicrotask(forgetLastPut);
    return this.writer.prepare(
      'putEntries',
      entries.map(({ id }) => id),
      entries.map(({ revision }) => revision),
      texts,
    );
  }

  async scan(after?: string, shard?: Shard): Promise<Page<Entry>> {
    return this.#page('entry', decodeEntry, after, shard);
  }

  async scanOutlines(after?: string, shard?: Shard): Promise<Page<Outline>> {
    const firstLine = 'substr(entry, 1, coalesce(nullif(instr(entry, char(10)), 0), length(entry)))';
    return this.#page(firstLine, decodeOutline, after, shard);
  }

  /** A shard is every so many runs of rows, so that it need not pass over the others' pages. */
  #page<T>(
    column: string,
    decode: (stored: string) => T,
    after = '0',
    { index, of }: Shard = { index: 0, of: 1 },
  ): Page<T> {
    const { connection } = this;
    const run = Math.floor((Number(after) + 1) / RUN_ROWS);
    const own = run + ((index - (run % of) + of) % of);
    const from = Math.max(Number(after) + 1, own * RUN_ROWS);
    const to = (own + 1) * RUN_ROWS - 1;
    const rows = connection
      .statement<string>(`SELECT ${column} FROM entries WHERE n BETWEEN ? AND ?`)
      .pluck()
      .all(from, to);
    const last = connection.statement<number>('SELECT coalesce(max(n), 0) FROM entries').pluck().get() ?? 0;
    return { items: rows.map((row) => decode(row)), next: to < last ? String(to) : undefined };
  }
}

/** Entries that are prepared for the store and for the index in one go are encoded once for both. */
let lastPut: { entries: Entry[]; texts: string[] } | undefined;

function forgetLastPut(): void {
  lastPut = undefined;
}

export function storedOutlines(entries: Entry[]): string[] {
  return entries.map((entry, at) => {
    const text = lastPut?.entries[at] === entry && lastPut.texts[at];
    return text ? text.slice(0, text.indexOf('\n')) : encodeOutline(entry);
  });
}

/** Flat lists cross between threads much faster than lists of lists. */
export function putEntries(connection: Connection, ids: string[], revisions: number[], texts: string[]): string[] {
  const insert = connection.statement('INSERT OR IGNORE INTO entries VALUES (?, 1, ?)');
  const update = connection.statement('UPDATE entries SET revision = ?, entry = ? WHERE n = ? AND revision = ?');
  const refused: string[] = [];
  for (const [at, id] of ids.entries()) {
    const [revision = 0, json] = [revisions[at], texts[at]];
    const n = rowNumberOf(connection, id);
    const { changes } = revision === 1 ? insert.run(n, json) : update.run(revision, json, n, revision - 1);
    if (changes === 0) refused.push(id);
  }
  return refused;
}
