import type { Backlog, Connection } from '../connection.js';

type WordRow = [title: string, description: string, fullText: string, other: string, keys: string];

/** FTS5 writes a new segment whenever a row number falls, so what does not follow on is kept to the end, and sorted. */
export class WordChanges implements Backlog {
  readonly #removed: number[] = [];
  readonly #held = new Map<number, WordRow>();
  #last = 0;

  constructor(private readonly connection: Connection) {}

  add(n: number, row: WordRow): void {
    if (n > this.#last && this.#removed.length === 0) this.#insert(n, row);
    else this.#held.set(n, row);
  }

  remove(n: number): void {
    if (!this.#held.delete(n)) this.#removed.push(n);
  }

  write(): void {
    const ascending = (a: number, b: number): number => a - b;
    for (const n of this.#removed.sort(ascending))
      this.connection.statement('DELETE FROM words WHERE rowid = ?').run(n);
    for (const n of [...this.#held.keys()].sort(ascending)) this.#insert(n, this.#held.get(n) as WordRow);
  }

  #insert(n: number, row: WordRow): void {
    this.connection
      .statement('INSERT INTO words (rowid, title, description, fullText, other, keys) VALUES (?, ?, ?, ?, ?, ?)')
      .run(n, ...row);
    this.#last = n;
  }
}
