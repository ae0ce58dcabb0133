import { gunzipSync, gzipSync } from 'node:zlib';
import { type Blobs, pages } from './ports.js';

/** Stores records as gzipped JSON Lines. */
export function putRecords(blobs: Blobs, name: string, records: unknown[]): Promise<void> {
  const lines = records.map((record) => Buffer.from(`${JSON.stringify(record)}\n`));
  return blobs.put(name, gzipSync(Buffer.concat(lines), { level: 3 }));
}

export async function getRecords<T>(blobs: Blobs, name: string): Promise<T[] | undefined> {
  const packed = await blobs.get(name);
  if (!packed) return undefined;
  const bytes = gunzipSync(packed);
  const records: T[] = [];
  for (let at = 0, end = bytes.indexOf('\n'); end >= 0; at = end + 1, end = bytes.indexOf('\n', at)) {
    records.push(JSON.parse(bytes.toString('utf8', at, end)));
  }
  return records;
}

export async function deleteFolder(blobs: Blobs, folder: string): Promise<void> {
  for await (const names of pages((after) => blobs.list(folder, after))) await blobs.delete(names);
}
