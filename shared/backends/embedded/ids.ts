import type { Connection } from './connection.js';

export function rowNumberOf(connection: Connection, id: string): number | undefined {
  return connection.statement<number>('SELECT n FROM ids WHERE id = unhex(?)').pluck().get(id);
}

/** Gives the id a row number, unless it has one. */
export function newRowNumber(connection: Connection, id: string): number | undefined {
  const { changes, lastInsertRowid } = connection.statement('INSERT OR IGNORE INTO ids (id) VALUES (unhex(?))').run(id);
  return changes > 0 ? Number(lastInsertRowid) : undefined;
}
