import { hash } from 'node:crypto';
import { type Document, isWholeFile } from '../../model/document.js';
import { MalformedFile, UnreadableFile } from '../../model/errors.js';
import { documentId, shardOf } from '../../model/ids.js';
import { canonicalJson } from '../../model/json.js';
import { loadingOnce } from '../../model/remembering.js';
import { type ChosenColumn, type ChosenRoles, rolesChosenFor, type TableChoices } from '../../model/table.js';
import { Budget, ExpandsTooFar } from '../../readers/archives/budget.js';
import { fromBytes, readWhole } from '../../readers/archives/spool.js';
import { type Contents, openContents } from '../../readers/contents.js';
import type { TableSample } from '../../readers/detect/sample.js';
import type { ParserTimeLimits } from '../../readers/documents/converter.js';
import { hasOwnDocument, tikaOptions, wholeRecord } from '../../readers/documents/whole.js';
import { reportLeftOut } from '../../readers/left-out.js';
import type { FileRecord, InnerFile } from '../../readers/reader.js';
import type { Extracted, Owner, Place, ReadOptions } from '../extractor.js';
import { filesInDocument, type NestedFile, nestedIn } from './inner-files.js';
import type { FileInfo, Location } from './location.js';
import { Occurrences } from './occurrences.js';
import type { FileSettings } from './settings.js';

/** Recognising a file reads its start several times, so one this small is fetched just once. */
const SMALL_FILE_BYTES = 1024 * 1024;

const loadTableChoices = loadingOnce(() => import('../../readers/detect/table-choices.js'));

export interface FileSetup {
  settings: FileSettings;
  location: Location;
  owner: Owner;
  patience: ParserTimeLimits;
  /** Present if the source has a `table` element, which needs to know what each table's columns hold. */
  chosenColumns?: ChosenColumn[];
}

/**
 * Turns one file into documents. Records that are to be skipped are still parsed, because a record's number, and the
 * URL of one that has an identical twin, depend on the records before it.
 */
export class FileExtraction {
  readonly #budget: Budget;
  #recordCount = 0;
  #bytesUnpacked = 0;
  #bytesRead = 0;
  /** The place that the reading is to go on from, until it gets there. */
  #sought?: Place;
  /** The files that have made a document, themselves or through a file inside them. */
  readonly #withDocument = new WeakSet<NestedFile>();

  constructor(
    private readonly setup: FileSetup,
    private readonly file: FileInfo,
    private readonly reading: ReadOptions,
  ) {
    this.#budget = new Budget(file.size);
    this.#sought = reading.from;
  }

  async *records(): AsyncGenerator<Extracted[]> {
    const { file, reading, setup } = this;
    for (const type of tikaOptions(setup.settings.XmlRootLevelValues).ignored)
      reading.warn(`the parser settings for ${type} are not supported, and are ignored`);
    const isSmall = file.size <= SMALL_FILE_BYTES && !setup.location.readsAs;
    const wholeFile = reading.content ?? (isSmall ? await readWhole(setup.location.open(file.url)) : undefined);
    const open = (): AsyncIterable<Uint8Array> => (wholeFile ? fromBytes(wholeFile) : setup.location.open(file.url));
    yield* this.#read({ ...file, open, path: setup.location.pathOnDisk?.(file.url) }, []);
    // Going on regardless would have the sweep delete the documents that were not reached.
    if (this.#sought) throw new UnreadableFile('it changed while it was read');
    if (this.#recordCount === 0) reading.warn('no records were found in the file');
  }

  /** `entries` is the file's place, if all the files around it are archives. */
  async *#read(part: NestedFile, entries?: number[]): AsyncGenerator<Extracted[]> {
    const chosenRoles = (table?: string): ChosenRoles =>
      rolesChosenFor(urlOfTable(part, table), this.setup.chosenColumns);
    const settings = { ...this.setup.settings, ...part.settings, chosenRoles };
    const warn = (message: string): void => this.reading.warn(message, part.url);
    const counted = { ...part, open: () => this.#openCountingBytes(part) };
    const { kinds } = this.reading;
    if (!part.settings) kinds?.addFileName(part.name);
    const contents = await openContents(counted, {
      settings,
      budget: this.#budget,
      patience: this.setup.patience,
      warn,
      onlyTextRecords: this.reading.onlyTextRecords,
      // A sheet is read as CSV, but that is not the format of any file.
      onFormat: part.settings ? undefined : (name) => kinds?.addFormat(name),
    });
    if (contents.kind === 'records') return yield* this.#readRecords(part, contents);
    if (contents.kind === 'archive') {
      try {
        return yield* this.#readInnerFiles(part, contents.files, entries);
      } finally {
        await contents.close?.();
      }
    }

    const number = ++this.#recordCount;
    const isWanted = this.#isWanted(number, part.url);
    if (!isWanted && contents.isSingle) return void this.#takeNames(part);
    const converted = await contents.read();
    kinds?.addMediaType(converted.type);
    const names = hasOwnDocument(converted) ? this.#takeNames(part) : undefined;
    if (isWanted && names) {
      const warnOfRecord = (message: string): void => this.reading.warn(message, part.url, number);
      const record = wholeRecord(converted, tikaOptions(settings.XmlRootLevelValues), warnOfRecord);
      this.#countBytes(record.fullText.length);
      const document = this.#toDocument(record, part.url, part, names, part.parent && this.file.url);
      // A file that is one document has no new records to stream, only a new version.
      yield [{ number, document, outdates: part.parent ? undefined : Infinity }];
    }
    yield* this.#readInnerFiles(part, filesInDocument(converted));
  }

  /** An inner file that cannot be read costs only itself. */
  async *#readInnerFiles(
    parent: NestedFile,
    files: AsyncIterable<InnerFile> | InnerFile[],
    outerEntries?: number[],
  ): AsyncGenerator<Extracted[]> {
    let before = 0;
    for await (const part of nestedIn(parent, files, this.setup.location)) {
      const entries = outerEntries && [...outerEntries, before++];
      if (entries && !this.#reaches(parent, entries)) continue;
      try {
        yield* this.#read(part, entries);
      } catch (error) {
        if (error instanceof ExpandsTooFar || !(error instanceof MalformedFile || error instanceof UnreadableFile))
          throw error;
        await this.reading.fail({ url: part.url, reason: error.message });
      }
    }
  }

  /** Whether an archive's entry is to be opened: it is not before the place that is sought. */
  #reaches(archive: NestedFile, entries: number[]): boolean {
    const sought = this.#sought;
    if (!sought) {
      // From a place before the archive's first document, a reading would not know to give that the archive's name.
      if (this.#withDocument.has(archive)) this.reading.onPlace?.({ entries, records: this.#recordCount });
      return true;
    }
    if (entries.some((count, depth) => count !== sought.entries[depth])) return false;
    if (entries.length === sought.entries.length) {
      [this.#sought, this.#recordCount] = [undefined, sought.records];
      this.#takeNames(archive);
      this.reading.onPlace?.(sought);
    }
    return true;
  }

  async *#readRecords(
    part: NestedFile,
    { extension, records, sample, otherTables }: Contents & { kind: 'records' },
  ): AsyncGenerator<Extracted[]> {
    const choose = async (name?: string): Promise<TableChoices | undefined> =>
      this.setup.chosenColumns && this.#chooseColumns(urlOfTable(part, name), await sample(name));
    const choices = new Map<string | undefined, TableChoices | undefined>([[undefined, await choose()]]);
    if (this.reading.onlyTables) {
      for (const name of await otherTables()) await choose(name);
      return yield [];
    }
    const occurrences = new Occurrences(part.size / 4);
    const before = this.#recordCount;
    const urlOf = ({ key, metadata, table }: FileRecord): string => {
      if (key) return (this.setup.settings.XmlSourceName + key).toWellFormed();
      if (!metadata) return `${part.url}/${this.#recordCount - before}.${extension}`;
      const digest = hash('md5', canonicalJson(metadata));
      const occurrence = occurrences.count(digest);
      return `${urlOfTable(part, table)}/${digest}${occurrence > 1 ? `-${occurrence}` : ''}.${extension}`;
    };
    try {
      for await (const batch of records) {
        const extracted: Extracted[] = [];
        for (const record of batch) {
          const number = ++this.#recordCount;
          const url = urlOf(record);
          const names = this.#takeNames(part);
          if (!choices.has(record.table)) choices.set(record.table, await choose(record.table));
          const table = choices.get(record.table);
          if (this.#isWanted(number, url))
            extracted.push({ number, document: this.#toDocument(record, url, part, names, this.file.url), table });
        }
        yield extracted;
      }
    } finally {
      occurrences.close();
    }
  }

  async #chooseColumns(url: string, sample: TableSample): Promise<TableChoices | undefined> {
    if (sample.columns.length === 0) return undefined;
    const table = (await loadTableChoices()).chooseColumns(url, sample, rolesChosenFor(url, this.setup.chosenColumns));
    this.reading.onTable?.(table);
    return table;
  }

  /**
   * The names of this file and of those around it that have made no document until now. Only a file's first document
   * carries its name, so that a search for the name finds the file, and not each of its rows.
   */
  #takeNames(part: NestedFile | undefined): string[] {
    if (!part || this.#withDocument.has(part)) return [];
    this.#withDocument.add(part);
    const isNamedByPerson = !part.settings && !part.hasMadeUpName;
    return [...this.#takeNames(part.parent), ...(isNamedByPerson ? [part.name] : [])];
  }

  /** Whether the record is past the saved position, and in this task's shard. */
  #isWanted(number: number, url: string): boolean {
    const { skip = 0, shard, onlyTables } = this.reading;
    return !onlyTables && number > skip && (!shard || shardOf(url, shard.of) === shard.index);
  }

  async *#openCountingBytes(part: NestedFile): AsyncGenerator<Uint8Array> {
    let read = 0;
    for await (const bytes of part.open()) {
      read += bytes.length;
      if (!part.parent) this.#bytesRead = read;
      this.#countBytes(bytes.length);
      yield bytes;
    }
  }

  #countBytes(bytes: number): void {
    this.#bytesUnpacked += bytes;
    this.reading.onBytes?.(this.#bytesRead, this.#bytesUnpacked);
  }

  #toDocument(
    record: FileRecord,
    url: string,
    { name, modified, parent, settings, inherited, publishedDate }: NestedFile,
    fileNames: string[],
    sourceUrl?: string,
  ): Document {
    const { communityId, sourceKey, source, mediaType } = this.setup.owner;
    const fileTime = Math.floor(modified / 1000) * 1000;
    const title = record.title ?? (settings && parent ? `${parent.name}: ${name}` : name);
    let metadata = reportLeftOut(record, (message) => this.reading.warn(message, sourceUrl ?? url, this.#recordCount));
    if (record.context) metadata = { ...metadata, _CONTEXT_: record.context };
    if (inherited) metadata = { ...metadata, ...inherited };
    if (parent) metadata = { ...metadata, _PARENT_: [parent.url] };
    const isDetectedRow = this.setup.settings.detect && record.metadata !== undefined && !isWholeFile({ metadata });
    // Such a row is usually given a title of its own later, in place of its file's name.
    const unseenNames = isDetectedRow ? fileNames : fileNames.filter((fileName) => !title.includes(fileName));
    if (unseenNames.length > 0) metadata = { ...metadata, _FILE_NAME_: unseenNames };
    return {
      _id: documentId(communityId, sourceKey, url),
      communityId,
      sourceKey,
      url,
      sourceUrl,
      source,
      mediaType,
      title,
      description: record.description,
      fullText: record.fullText,
      created: Date.now(),
      modified: fileTime,
      publishedDate: record.publishedDate ?? publishedDate ?? fileTime,
      isUndated: (isDetectedRow && (record.publishedDate ?? publishedDate) === undefined) || undefined,
      docGeo: record.docGeo,
      metadata,
      columnFormats: record.columnFormats,
    };
  }
}

/** A file's chief table has the file's URL, and each other one is named below that. */
function urlOfTable({ url }: NestedFile, name?: string): string {
  return name === undefined ? url : `${url}/${encodeURIComponent(name.toWellFormed())}`;
}
