import { hash } from 'node:crypto';
import type { Document, Json } from '../model/document.js';
import { documentId, shardOf } from '../model/ids.js';
import type { Extracted, Owner, Reading } from './extractor.js';
import type { FileInfo, Location } from './locations/location.js';
import type { FileSettings } from './locations/settings.js';
import { Occurrences } from './occurrences.js';
import { openRecords } from './readers/formats.js';
import type { FileRecord } from './readers/reader.js';

export interface FileSetup {
  settings: FileSettings;
  location: Location;
  owner: Owner;
}

/** Streams a file's records. Those to skip are read too, since URLs depend on the records before. */
export async function* extract(
  { settings, location, owner }: FileSetup,
  file: FileInfo,
  reading: Reading,
): AsyncGenerator<Extracted[]> {
  const { communityId, sourceKey, source, mediaType } = owner;
  async function* open(): AsyncGenerator<Uint8Array> {
    let read = 0;
    for await (const bytes of location.open(file.url)) {
      read += bytes.length;
      reading.onBytes?.(read);
      yield bytes;
    }
  }
  const { extension, records } = await openRecords({ name: file.name, open }, settings, reading.warn);
  const occurrences = new Occurrences(file.size / 4);
  const fileTime = Math.floor(file.modified / 1000) * 1000;

  function urlOf({ key, metadata }: FileRecord, number: number): string {
    if (key) return (settings.XmlSourceName + key).toWellFormed();
    if (!metadata) return `${file.url}/${number}.${extension}`;
    const digest = hash('md5', canonicalJson(metadata));
    const occurrence = occurrences.count(digest);
    return `${file.url}/${digest}${occurrence > 1 ? `-${occurrence}` : ''}.${extension}`;
  }

  function toDocument(record: FileRecord, url: string): Document {
    return {
      _id: documentId(communityId, sourceKey, url),
      communityId,
      sourceKey,
      url,
      sourceUrl: file.url,
      source,
      mediaType,
      title: record.title ?? file.name,
      description: record.description,
      fullText: record.fullText,
      created: Date.now(),
      modified: fileTime,
      publishedDate: record.publishedDate ?? fileTime,
      docGeo: record.docGeo,
      metadata: record.metadata,
    };
  }

  const { skip = 0, shard } = reading;
  let number = 0;
  try {
    for await (const some of records) {
      const extracted: Extracted[] = [];
      for (const record of some) {
        const url = urlOf(record, ++number);
        if (number > skip && (!shard || shardOf(url, shard.of) === shard.index))
          extracted.push({ number, document: toDocument(record, url) });
      }
      yield extracted;
    }
    if (number === 0) reading.warn('no records were found in the file');
  } finally {
    occurrences.close();
  }
}

/** With keys in order, so that a record keeps its URL when columns move. Stored URLs rely on this never changing. */
function canonicalJson(value: Json): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  let members = '';
  for (const key of Object.keys(value).sort()) {
    members += `${members && ','}${JSON.stringify(key)}:${canonicalJson(value[key] ?? null)}`;
  }
  return `{${members}}`;
}
