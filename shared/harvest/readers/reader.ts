import type { z } from 'zod';
import type { Metadata, Point } from '../../model/document.js';
import { flag, listOf, text } from '../../model/schema.js';

/** The fields of a `file` element that say how its files are read. */
export const readerFields = {
  type: text.optional(),
  detect: flag.default(false),
  encoding: text.optional(),
  XmlRootLevelValues: listOf(text).default([]),
  XmlIgnoreValues: listOf(text).default([]),
  XmlPrimaryKey: text.optional(),
  XmlPreserveCase: flag.default(false),
  XmlAttributePrefix: text.optional(),
};

export type ReaderSettings = z.output<z.ZodObject<typeof readerFields>>;

export interface ReadableFile {
  name: string;
  /** The bytes from the start. May be called more than once, and left unfinished. */
  open(): AsyncIterable<Uint8Array>;
}

export interface FileRecord {
  /** The value of `XmlPrimaryKey`, if the record has one. */
  key?: string;
  fullText: string;
  description?: string;
  /** Absent for an unparsed line, which is known by its number and not by its content. */
  metadata?: Metadata;
  /** Found by `detect`. */
  title?: string;
  publishedDate?: number;
  docGeo?: Point;
}

/**
 * Streams a file's records in order, a few at a time, and the same ones on every reading. At a fault it yields every
 * record before it, then throws `MalformedFile`. `warn` reports what was guessed, passed over or left unparsed.
 */
export type Reader = (
  file: ReadableFile,
  settings: ReaderSettings,
  warn: (message: string) => void,
) => AsyncIterable<FileRecord[]>;
