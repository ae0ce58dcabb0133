import { decodeEntry, encodeEntry } from '../entry-codec.js';
import type { DocumentStore, Entry, Page, Shard } from '../ports.js';
import type { Connection } from './connection.js';
import { newRowNumber, rowNumberOf } from './ids.js';
import type { Writer } from './writer.js';

const PAGE_SIZE = 200;

type EntryRow = [id: string, revision: number, json: string];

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
    const rows = entries.map((entry): EntryRow => [entry.id, entry.revision, encodeEntry(entry)]);
    return this.writer.write('putEntries', rows);
  }

  async scan(after = '0', { index, of }: Shard = { index: 0, of: 1 }): Promise<Page<Entry>> {
    const rows = this.connection
      .statement<{ n: number; entry: string }>(
        'SELECT n, entry FROM entries WHERE n > ? AND n % ? = ? ORDER BY n LIMIT ?',
      )
      .all(Number(after), of, index, PAGE_SIZE);
    return { items: rows.map((row) => decodeEntry(row.entry)), next: rows[PAGE_SIZE - 1]?.n.toString() };
  }
}

export function putEntries(connection: Connection, rows: EntryRow[]): string[] {
  const insert = connection.statement('INSERT OR IGNORE INTO entries VALUES (?, 1, ?)');
  const update = connection.statement('UPDATE entries SET revision = ?, entry = ? WHERE n = ? AND revision = ?');
  const refused: string[] = [];
  for (const [id, revision, json] of rows) {
    const { changes } =
      revision === 1
        ? insert.run(newRowNumber(connection, id) ?? rowNumberOf(connection, id), json)
        : update.run(revision, json, rowNumberOf(connection, id), revision - 1);
    if (changes === 0) refused.push(id);
  }
  return refused;
}
