import { randomId } from '../../model/ids.js';
import type { Catalog, CatalogItem, Expected, Page } from '../ports.js';
import type { Connection } from './connection.js';
import type { Writer } from './writer.js';

const PAGE_SIZE = 500;

type Row = CatalogItem<string>;

export class SqliteCatalog implements Catalog {
  constructor(
    private readonly connection: Connection,
    private readonly writer: Writer,
  ) {}

  async get(partition: string, keys: string[]): Promise<(CatalogItem | undefined)[]> {
    return keys.map((key) => {
      const row = rowAt(this.connection, partition, key);
      return row && toItem(row);
    });
  }

  put(partition: string, key: string, value: unknown, expected?: Expected): Promise<string | undefined> {
    return this.writer.write('putItem', partition, key, JSON.stringify(value), expected);
  }

  delete(partition: string, key: string, etag?: string): Promise<boolean> {
    return this.writer.write('deleteItem', partition, key, etag);
  }

  async list(partition: string, { after = '', limit = PAGE_SIZE } = {}): Promise<Page<CatalogItem>> {
    const rows = this.connection
      .statement<Row>('SELECT key, etag, value FROM catalog WHERE partition = ? AND key > ? ORDER BY key LIMIT ?')
      .all(partition, after, limit);
    return { items: rows.map(toItem), next: rows[limit - 1]?.key };
  }

  async scan(after = '["",""]'): Promise<Page<CatalogItem & { partition: string }>> {
    const rows = this.connection
      .statement<Row & { partition: string }>(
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

function rowAt(connection: Connection, partition: string, key: string): Row | undefined {
  return connection
    .statement<Row>('SELECT key, etag, value FROM catalog WHERE partition = ? AND key = ?')
    .get(partition, key);
}

function toItem({ key, etag, value }: Row): CatalogItem {
  return { key, etag, value: JSON.parse(value) };
}

export function putItem(
  connection: Connection,
  partition: string,
  key: string,
  json: string,
  expected: Expected,
): string | undefined {
  if (expected !== undefined && (rowAt(connection, partition, key)?.etag ?? null) !== expected) return undefined;
  const etag = randomId();
  connection.statement('INSERT OR REPLACE INTO catalog VALUES (?, ?, ?, ?)').run(partition, key, etag, json);
  return etag;
}

export function deleteItem(connection: Connection, partition: string, key: string, etag?: string): boolean {
  if (etag !== undefined && rowAt(connection, partition, key)?.etag !== etag) return false;
  connection.statement('DELETE FROM catalog WHERE partition = ? AND key = ?').run(partition, key);
  return true;
}
