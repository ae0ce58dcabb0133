import type { Json } from '../../model/document.js';
import { MalformedFile } from '../../model/errors.js';
import { isObject, own } from '../../model/objects.js';
import type { FileRecord, FixedColumns, Warn } from '../reader.js';

/** The keys that lead to a field. */
export type Path = string[];

/** The fields that plainly hold a record's title, date and position. `unread` is named as a date, but holds none. */
export interface Hints extends Partial<Record<'title' | 'date' | 'unread' | 'lat' | 'lon', Path>> {
  /** Some of the first dates start with two numbers, either of which could be the day. */
  hasNumericDates?: boolean;
}

/** Enough for a sorted table to show that its first column varies. */
export const [ROWS_SAMPLED, CHARS_SAMPLED] = [3000, 2_000_000];
const MOST_COLUMNS = 200;
const DEEPEST_PATH = 4;

export type Read = (warn: Warn) => AsyncIterable<FileRecord[]>;

/** The cells of one column, or the values of one field of JSON or XML records. */
export interface SampledColumn {
  /** The keys that lead to it from a record's metadata. */
  path: string[];
  /** How often each value comes, trimmed, in the order in which they first come. */
  counts: Map<string, number>;
}

export interface TableSample {
  records: FileRecord[];
  /** The sample is the whole table. */
  isWhole: boolean;
  columns: SampledColumn[];
  fixedColumns?: FixedColumns;
  /** Absent if the columns are fixed. */
  hints?: Hints;
}

/** Where a step has a list, its first member is taken. */
export function firstValueAt(start: unknown, path: string[]): unknown {
  const first = (value: unknown): unknown => (Array.isArray(value) ? value[0] : value);
  return path.reduce((value, step) => (isObject(value) ? first(own(value, step)) : undefined), start);
}

/** Visits records until told to stop. A fault is left for the reading proper to report. */
export async function lookThrough(read: Read, goesOn: (record: FileRecord) => boolean): Promise<void> {
  try {
    for await (const records of read(() => {})) if (!records.every(goesOn)) return;
  } catch (error) {
    if (!(error instanceof MalformedFile)) throw error;
  }
}

/** A table's first rows, by column. They depend on the file alone, so every shard and every attempt sees the same. */
export async function sampleTable(read: Read): Promise<TableSample> {
  const records: FileRecord[] = [];
  const columns = new Map<string, SampledColumn>();
  let chars = 0;

  function collect(value: Json | undefined, path: string[], key: string): void {
    if (value === null || value === undefined || path.length > DEEPEST_PATH) return;
    if (Array.isArray(value)) for (const member of value) collect(member, path, key);
    else if (isObject(value))
      for (const name of Object.keys(value)) collect(value[name] as Json, [...path, name], `${key}\0${name}`);
    else {
      const text = String(value).trim();
      chars += text.length + 1;
      if (text && !columns.has(key) && columns.size < MOST_COLUMNS) columns.set(key, { path, counts: new Map() });
      const counts = columns.get(key)?.counts;
      if (text) counts?.set(text, (counts.get(text) ?? 0) + 1);
    }
  }

  let isWhole = true;
  await lookThrough(read, (record) => {
    isWhole = records.length < ROWS_SAMPLED && chars < CHARS_SAMPLED;
    if (!isWhole) return false;
    records.push(record);
    chars += record.fullText.length;
    collect(record.metadata, [], '');
    return true;
  });
  return { records, isWhole, columns: [...columns.values()] };
}
