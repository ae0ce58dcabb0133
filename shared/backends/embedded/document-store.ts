import { decodeEntry, decodeOutline, encodeEntry } from '../entry-codec.js';
import type { DocumentStore, Entry, Outline, Page, Shard } from '../ports.js';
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
    const texts = entries.map(encodeEntry);
    for (const [at, entry] of entries.entries()) encoded.set(entry, texts[at] as string);
    return this.writer.write(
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

/** An entry goes to the store and then to the index, and is encoded once for both. */
const encoded = new WeakMap<Entry, string>();

export function storedFormOf(entry: Entry): string {
  return encoded.get(entry) ?? encodeEntry(entry);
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
