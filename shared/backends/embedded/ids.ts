import type { Connection } from './connection.js';

const REMEMBERED = 50_000;

/** The index is given an entry soon after the store, and an id keeps its number for good. */
const recent = new Map<string, number>();

/** An id that has no row number is given one. */
export function rowNumberOf(connection: Connection, id: string): number {
  const known = recent.get(id);
  if (known !== undefined) return known;
  const { changes, lastInsertRowid } = connection.statement('INSERT OR IGNORE INTO ids (id) VALUES (unhex(?))').run(id);
  const select = connection.statement<number>('SELECT n FROM ids WHERE id = unhex(?)');
  const n = changes > 0 ? Number(lastInsertRowid) : (select.pluck().get(id) as number);
  if (recent.size >= REMEMBERED) forgetIds();
  recent.set(id, n);
  return n;
}

/** Needed after a rollback, which takes back the numbers that it assigned. */
export function forgetIds(): void {
  recent.clear();
}
