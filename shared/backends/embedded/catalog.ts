import type { Catalog, CatalogItem, Expected, Page } from '../../ports/stores.js';
import type { Connection } from './connection.js';
import type { Writer } from './writer.js';
import { type CatalogRow, type ItemChange, rowAt } from './writes/catalog.js';

const PAGE_SIZE = 500;

export class SqliteCatalog implements Catalog {
  #gathering?: { changes: ItemChange[]; results: Promise<(string | boolean | undefined)[]> };

  constructor(
    private readonly connection: Connection,
    private readonly writer: Writer,
  ) {}

  async get(partition: string, keys: string[]): Promise<(CatalogItem | undefined)[]> {
    const rowsOf = (): (CatalogRow | undefined)[] => keys.map((key) => rowAt(this.connection, partition, key));
    // Outside a transaction, each read would take a lock of its own.
    const rows = keys.length > 1 ? this.connection.snapshot(rowsOf) : rowsOf();
    return rows.map((row) => row && toItem(row));
  }

  put(partition: string, key: string, value: unknown, expected?: Expected): Promise<string | undefined> {
    return this.#change([partition, key, JSON.stringify(value), expected]) as Promise<string | undefined>;
  }

  delete(partition: string, key: string, etag?: string): Promise<boolean> {
    return this.#change([partition, key, null, etag]) as Promise<boolean>;
  }

  /** The changes that are asked for in one turn of the event loop share a message to the writer, and so a commit. */
  async #change(change: ItemChange): Promise<string | boolean | undefined> {
    if (!this.#gathering) {
      const changes: ItemChange[] = [];
      const results = new Promise((resolve) => process.nextTick(resolve)).then(() => {
        this.#gathering = undefined;
        return this.writer.write('changeItems', changes);
      });
      this.#gathering = { changes, results };
    }
    const { changes, results } = this.#gathering;
    const at = changes.push(change) - 1;
    return (await results)[at];
  }

  async list(partition: string, { after = '', limit = PAGE_SIZE } = {}): Promise<Page<CatalogItem>> {
    const rows = this.connection
      .statement<CatalogRow>(
        'SELECT key, etag, value FROM catalog WHERE partition = ? AND key > ? ORDER BY key LIMIT ?',
      )
      .all(partition, after, limit);
    return { items: rows.map(toItem), next: rows[limit - 1]?.key };
  }

  async scan(after = '["",""]'): Promise<Page<CatalogItem & { partition: string }>> {
    const rows = this.connection
      .statement<CatalogRow & { partition: string }>(
        'SELECT * FROM catalog WHERE (partition, key) > (?, ?) ORDER BY partition, key LIMIT ?',
      )
      .all(...JSON.parse(after), PAGE_SIZE);
    const last = rows[PAGE_SIZE - 1];
    return {
      items: rows.map((row) => ({ ...toItem(row), partition: row.partition })),
      next: last && JSON.stringify([last.partition, last.key]),
    };
  }
}

function toItem({ key, etag, value }: CatalogRow): CatalogItem {
  return { key, etag, value: JSON.parse(value) };
}
