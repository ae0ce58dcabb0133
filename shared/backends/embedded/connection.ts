import { createRequire } from 'node:module';
import Sqlite from 'better-sqlite3';

const BUSY_TIMEOUT_MILLIS = 60_000;

/** One thread's connection to the data folder's database, with its statements prepared once. */
export class Connection {
  readonly sqlite: Sqlite.Database;
  readonly #statements = new Map<string, Sqlite.Statement>();

  constructor(path: string) {
    // The library's own search for this is slow, and fails from inside a bundle.
    const nativeBinding = createRequire(import.meta.url).resolve('better-sqlite3/build/Release/better_sqlite3.node');
    this.sqlite = new Sqlite(path, { nativeBinding, timeout: BUSY_TIMEOUT_MILLIS });
    // A power cut may lose the last commits, but never out of order, so progress is never ahead of documents.
    this.sqlite.pragma('synchronous = NORMAL');
  }

  /** For fixed SQL only: the text is the cache key. */
  statement<Row = unknown>(sql: string): Sqlite.Statement<unknown[], Row> {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.sqlite.prepare(sql);
      this.#statements.set(sql, statement);
    }
    return statement as Sqlite.Statement<unknown[], Row>;
  }

  /** Runs several reads against one state of the database. */
  snapshot<T>(read: () => T): T {
    return this.sqlite.transaction(read).deferred();
  }

  transaction<T>(write: () => T): T {
    return this.sqlite.transaction(write).immediate();
  }
}
