import { extname } from 'node:path';
import { messageOf, UnreadableFile, WindrowError } from '../../model/errors.js';
import { decode } from '../decode.js';
import { FileTables } from '../detect/file-tables.js';
import { type Read, sampleTable, type TableSample } from '../detect/sample.js';
import { withHints } from '../detect/with-hints.js';
import type { RecordFormat } from '../file-format.js';
import { readSample, recordFormatOfType } from '../identify.js';
import type { ConvertApart, FileRecord, ReadableFile, ReaderSettings, Warn } from '../reader.js';
import { withColumnFormats } from './column-formats.js';
import { parseText, withoutNuls } from './parse-text.js';

/** `detect` goes through a file several times. One this short is decoded and parsed once, and its records are kept. */
const PARSED_ONCE_CHARS = 16_000;

/** Importing a module again is slow beside the parsing of a small file. */
const loaded = new Map<RecordFormat, Awaited<ReturnType<RecordFormat['records']>>>();

export interface OpenedRecords {
  /** It ends each record's URL. */
  extension: string;
  /** A few at a time, and the same on every reading. At a fault: every record before it, then `MalformedFile`. */
  records: AsyncIterable<FileRecord[]>;
  /** Reads the first records of the chief table, or of another, once more. */
  sample(table?: string): Promise<TableSample>;
  /** The names of the tables besides the chief one. To find them, the whole file is read. */
  otherTables(): Promise<string[]>;
}

/** Reads a file in the format of records that `settings.type`, or else its extension, names. */
export async function openRecords(
  file: ReadableFile,
  settings: ReaderSettings,
  warn: Warn,
  convert: ConvertApart,
): Promise<OpenedRecords> {
  const extension = (settings.type || extname(file.name).slice(1)).toLowerCase();
  const format = recordFormatOfType(extension);
  if (!format) throw new UnreadableFile(`"${extension}" is not a format of records`);
  const reader = loaded.get(format) ?? (await format.records());
  loaded.set(format, reader);
  const warningsOfStart: string[] = [];
  const isSampled = settings.detect && 'createParser' in reader;
  const start = isSampled ? await readSample(file, settings, (message) => warningsOfStart.push(message)) : '';
  const isShort = start !== '' && start.length <= PARSED_ONCE_CHARS;

  async function* parse(onWarning: Warn): AsyncGenerator<FileRecord[]> {
    try {
      if ('readRecords' in reader) yield* reader.readRecords(file, settings, onWarning, convert);
      else {
        if (isShort) for (const message of warningsOfStart) onWarning(message);
        const text = isShort ? [start] : decode(file.open(), settings.encoding, onWarning);
        const cleaned = settings.detect ? withoutNuls(text, onWarning) : text;
        yield* parseText(cleaned, (output) => reader.createParser({ settings, extension, start }, output), onWarning);
      }
    } catch (error) {
      // Whatever a reader makes of a file, it must cost only that file.
      throw error instanceof WindrowError ? error : new UnreadableFile(messageOf(error), { cause: error });
    }
  }
  const read = isShort ? await parseOnce(parse) : parse;
  const readWithFormats = withColumnFormats(read, settings.detect);
  const fixedColumns = 'fixedColumns' in reader ? reader.fixedColumns : undefined;
  const tables = new FileTables(read, settings.chosenRoles);
  return {
    extension,
    records: settings.detect && !fixedColumns ? withHints(readWithFormats(warn), tables, warn) : readWithFormats(warn),
    sample: async (table) => ({
      ...(await sampleTable(tables.startOf(table))),
      fixedColumns,
      hints: fixedColumns ? undefined : await tables.hintsOf(table),
    }),
    otherTables: async () => (isSampled ? tables.otherNames() : []),
  };
}

/** Reads to the end, and gives a reading that repeats the records, the warnings and any fault. */
async function parseOnce(parse: Read): Promise<Read> {
  const records: FileRecord[] = [];
  const warnings: string[] = [];
  let fault: unknown;
  try {
    for await (const some of parse((message) => warnings.push(message))) records.push(...some);
  } catch (error) {
    fault = error;
  }
  return async function* (warn) {
    for (const message of warnings) warn(message);
    // Whoever reads a record may set its title, date and position.
    yield records.map((record) => ({ ...record }));
    if (fault) throw fault;
  };
}
