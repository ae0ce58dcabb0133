import type { Document } from '../model/document.js';
import { derivedId, documentId } from '../model/ids.js';
import type { TableChoices } from '../model/table.js';
import type { Shard } from '../ports/stores.js';
import type { Kinds } from '../readers/editions.js';
import type { FileInfo, Location } from './locations/location.js';
import type { Failure } from './tally.js';

/**
 * Where a source's documents come from. Feeds, sites and databases are *polled*, and reuse the machinery for files.
 * Each poll is treated as a new version of one file with the source's URL, and items that are already stored are
 * skipped.
 */
export type Extractor = {
  /** Streams records as documents that are ready for the pipeline. Faults are `UnreadableFile` or `MalformedFile`. */
  read(file: FileInfo, reading: ReadOptions): AsyncIterable<Extracted[]>;
} & ({ mode: 'normal' | 'streaming'; location: Location } | { mode: 'polled'; location?: undefined });

export interface Extracted {
  /** The record's place in its file, from 1. */
  number: number;
  document: Document;
  /** What the columns of the record's table hold, if the source has a `table` element. */
  table?: TableChoices;
  /**
   * In a streaming or polled source, a stored version is normally left alone. One modified before this time is updated.
   */
  outdates?: number;
  /** The stored version is to be deleted. */
  isDeletion?: boolean;
}

/** The start of an entry of an archive. */
export interface Place {
  /** How many entries come before it, in each archive from the outermost inwards. */
  entries: number[];
  /** How many records come before it in the whole file. */
  records: number;
}

export interface ReadOptions {
  /** The file's bytes, if they have already been fetched. */
  content?: Buffer;
  /** The file is read beside many others, so the reading gives up with `NotTextRecords` if it needs more than a parser. */
  onlyTextRecords?: boolean;
  /** How many records an earlier attempt has already stored. */
  skip?: number;
  /** The entries before this place are not opened. It lies within the records that are skipped. */
  from?: Place;
  /** Told of `from` when the reading gets there, and then of each later place from which it could go on. */
  onPlace?(place: Place): void;
  /** Only this share of the records, chosen by URL, so that records with one URL stay in order. */
  shard?: Shard;
  /** Epoch milliseconds, by which a listing is cut short. */
  deadline?: number;
  memo?: LastPoll;
  /** `record` is the number of the record that it is about, if only a reading that wants that record meets it. */
  warn(message: string, url?: string, record?: number): void;
  /** For a part that cannot be read, when the rest can. */
  fail(failure: Failure): Promise<void>;
  /**
   * Reports progress. `read` counts the file's own bytes, and `unpacked` adds all that is unpacked or converted from
   * them.
   */
  onBytes?(read: number, unpacked?: number): void;
  /** Told what the columns of each table were taken for, if the source has a `table` element. */
  onTable?(table: TableChoices): void;
  /** Told the format and name of the file, and of each file inside it. */
  kinds?: Kinds;
  /** No documents are wanted, so only as much is read as `onTable` needs. */
  onlyTables?: boolean;
  /** Leaves a note for the next poll. It is kept only if all of this poll's documents are stored. */
  remember?(memo: LastPoll): void;
}

/** What a polled source knows from its last cycle that stored all that it found. */
export interface LastPoll {
  started: number;
  /** That poll read everything, and no poll has failed since. */
  isWhole: boolean;
  /** By a hash of each feed's URL: the headers that ask whether it has changed. */
  conditions?: Record<string, Record<string, string>>;
}

/** Whose the documents are. */
export interface Owner {
  communityId: string;
  sourceKey: string;
  /** The source's title. */
  source: string;
  mediaType: string;
}

export function polledFile(url: string): FileInfo {
  return { url, name: url, size: 0, modified: Date.now() };
}

/** A document that is not from a file. Times that are not given are now. */
export function newDocument(owner: Owner, written: string, fields: Partial<Document>): Document {
  const [url, now] = [written.toWellFormed(), Date.now()];
  const { title = url, modified = now, publishedDate = now } = fields;
  const _id = documentId(owner.communityId, owner.sourceKey, url);
  return { _id, ...owner, url, ...fields, title, created: now, modified, publishedDate };
}

/** Where a web source keeps what its latest cycle listed. */
export function listingBlob(sourceKey: string): string {
  return `listings/${derivedId(sourceKey)}`;
}
