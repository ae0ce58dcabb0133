import type { Backends } from '../backends/ports.js';
import { Table } from '../backends/table.js';
import type { Json } from '../model/document.js';
import { NotFound } from '../model/errors.js';

export interface Source {
  _id: string;
  key: string;
  communityId: string;
  url: string;
  created: number;
  modified: number;
  /** As the user wrote it, unknown fields included, but with passwords encrypted. */
  definition: Json;
  /** Changes when the documents that the definition makes might. */
  fingerprint: string;
}

export function sourceTable({ catalog }: Pick<Backends, 'catalog'>): Table<Source> {
  return new Table(catalog, 'sources');
}

export async function getSource(backends: Pick<Backends, 'catalog'>, key: string): Promise<Source> {
  const source = await sourceTable(backends).get(key);
  if (!source) throw new NotFound(`no source has the key ${JSON.stringify(key)}`);
  return source;
}
