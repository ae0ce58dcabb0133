// The way in to the readers. `openContents` finds a file's format and hands the file to that format's reader.
import { extname } from 'node:path';
import type { Budget } from './archives/budget.js';
import { isolatedEntries } from './archives/isolated.js';
import { readWhole } from './archives/spool.js';
import type { Archive } from './archives/unpacked.js';
import { convertHere } from './documents/convert-here.js';
import type { Converted } from './documents/converted.js';
import { convert, type ParserTimeLimits } from './documents/converter.js';
import { readPlainText, tikaOptions } from './documents/whole.js';
import { PLAIN_TEXT } from './editions.js';
import type { ArchiveFormat, DocumentFormat, FileFormat, RecordFormat } from './file-format.js';
import { formatNamed } from './formats.js';
import { formatInZip, hasExtension, identify, isBinary } from './identify.js';
import type { ReadableFile, ReaderSettings, Warn } from './reader.js';
import { type OpenedRecords, openRecords } from './records/open.js';

/** What a file turns out to hold. */
export type Contents = ({ kind: 'records' } & OpenedRecords) | ({ kind: 'archive' } & Archive) | OpenedDocument;

interface OpenedDocument {
  kind: 'document';
  read(): Promise<Converted>;
  /** It can hold no other files, so if its own document is not wanted it need not be read. */
  isSingle: boolean;
}

export interface Opening {
  settings: ReaderSettings;
  budget: Budget;
  patience: ParserTimeLimits;
  warn: Warn;
  /** Told each format that the file is taken for, before it is read as that. */
  onFormat?(name: string): void;
  /** Any other file may need a process of its own or much memory, and is refused with `NotTextRecords`. */
  onlyTextRecords?: boolean;
}

export class NotTextRecords extends Error {}

/** Opens any file as records, as an archive of other files, or as one document. */
export async function openContents(file: ReadableFile, opening: Opening): Promise<Contents> {
  const { converted } = file;
  if (converted) return { kind: 'document', isSingle: !converted.attachments?.length, read: async () => converted };
  const format = await identify(file, opening.settings);
  if (opening.onlyTextRecords && !(format && 'records' in format && !isBinary(format))) throw new NotTextRecords();
  return format ? openAs(format, file, opening) : openPlainText('text/plain', file, opening);
}

async function openAs(format: FileFormat, file: ReadableFile, opening: Opening): Promise<Contents> {
  opening.onFormat?.(format.name);
  const { bypassed } = tikaOptions(opening.settings.XmlRootLevelValues);
  const [mediaType] = format.bypassedBy ?? [];
  if (mediaType && format.bypassedBy?.some((type) => bypassed.includes(type)))
    return openPlainText(mediaType, file, opening);
  if ('records' in format) return openAsRecords(format, file, opening);
  if ('isIsolated' in format) return { kind: 'archive', files: isolatedEntries(format.name, file, opening) };
  if ('archive' in format) return openArchive(format, file, opening);
  return openDocument(format, file, opening);
}

function openPlainText(type: string, file: ReadableFile, { settings, warn, onFormat }: Opening): OpenedDocument {
  onFormat?.(PLAIN_TEXT);
  return {
    kind: 'document',
    isSingle: true,
    read: async () => ({ ...(await readPlainText(file, settings.encoding, warn)), type }),
  };
}

async function openAsRecords(
  format: RecordFormat,
  file: ReadableFile,
  { settings, warn, patience }: Opening,
): Promise<Contents> {
  const extension = extensionIn(file);
  const type = settings.type || (hasExtension(format, extension) ? extension : format.name);
  return {
    kind: 'records',
    ...(await openRecords(file, { ...settings, type }, warn, (request) => convert(request, patience))),
  };
}

function openDocument(format: DocumentFormat, file: ReadableFile, { settings, patience }: Opening): OpenedDocument {
  const { ocr, ocrLanguages, encoding, detect, XmlRootLevelValues } = settings;
  const { wantsMarkup } = tikaOptions(XmlRootLevelValues);
  return {
    kind: 'document',
    isSingle: format.isSingle ?? false,
    async read() {
      const bytes = await readWhole(file.open());
      const request = { format: format.name, bytes, ocr, ocrLanguages, encoding, wantsRows: detect, wantsMarkup };
      const isHarmless = format.harmlessBytes !== undefined && bytes.length <= format.harmlessBytes;
      return isHarmless ? convertHere(request) : convert(request, patience);
    },
  };
}

async function openArchive(format: ArchiveFormat, file: ReadableFile, opening: Opening): Promise<Contents> {
  const { unpack } = await format.archive();
  const unpacked = await unpack(file, {
    budget: opening.budget,
    warn: opening.warn,
    formatInZip: (entries) => formatInZip(entries, extensionIn(file)),
  });
  if ('files' in unpacked) return { kind: 'archive', ...unpacked };

  const { readAs, copy, close } = unpacked;
  const trueFormat = formatNamed(readAs);
  opening.onFormat?.(readAs);
  if (!close) return openAs(trueFormat, copy, opening);
  // The copy may be a temporary file, and nothing later would remove it. So a document is read from it at once,
  // and a reader that streams goes back to the original.
  if ('document' in trueFormat) {
    const converted = await openDocument(trueFormat, copy, opening).read().finally(close);
    return { kind: 'document', isSingle: false, read: async () => converted };
  }
  await close();
  return openAs(trueFormat, file, opening);
}

function extensionIn({ name }: ReadableFile): string {
  return extname(name).slice(1).toLowerCase();
}
