import type { Connection } from '../connection.js';

const REMEMBERED = 20_000;

export function numberOf(connection: Connection, name: string): number | undefined {
  return connection.statement<number>('SELECT id FROM names WHERE name = ?').pluck().get(name);
}

// A name keeps its number for good, so the writer thread can remember the ones that it met lately.
const recent = new Map<string, number>();

export function assignNumber(connection: Connection, name: string): number {
  let id = recent.get(name);
  if (id !== undefined) return id;
  id =
    numberOf(connection, name) ??
    Number(connection.statement('INSERT INTO names (name) VALUES (?)').run(name).lastInsertRowid);
  if (recent.size >= REMEMBERED) forgetNames();
  recent.set(name, id);
  return id;
}

/** Needed after a rollback, which takes back the numbers that it assigned. */
export function forgetNames(): void {
  recent.clear();
}
