// Chooses a file's entry in `formats.ts`.
import { extname } from 'node:path';
import { MalformedFile } from '../model/errors.js';
import { decode } from './decode.js';
import type { FileFormat, RecordFormat } from './file-format.js';
import { FORMATS } from './formats.js';
import type { ReadableFile, ReaderSettings, Warn } from './reader.js';
import { looksBinary, refusalByContent, refusalByName, refusalOfPackage } from './unreadable.js';

/** How much of a file a `signature` is shown. */
const SIGNATURE_BYTES = 1024;
/** How much a `textSignature` is shown. */
const HEAD_BYTES = 8192;
/** How much a `guess` is shown, and `detect` looks at. */
const SAMPLE_CHARS = 256 * 1024;
/** The extensions, and the lack of one, under which records are commonly found. */
const WORTH_A_GUESS = /^(txt|tab|dat|log|xls|asc|prn|kml|gpx|rss|atom|rdf|bin|)$/;

/** The format of a file, or nothing if it is plain text. The surest evidence is tried first. */
export async function identify(file: ReadableFile, settings: ReaderSettings): Promise<FileFormat | undefined> {
  const format = await identifyBroadly(file, settings);
  const isOpenToDetection = settings.detect && !settings.type && settings.XmlRootLevelValues.length === 0;
  if (format?.name !== 'xml' || !isOpenToDetection) return format;
  const start = await readSample(file, settings);
  for (const narrower of FORMATS) if (await narrower.inXml?.(start)) return narrower;
  return format;
}

async function identifyBroadly(file: ReadableFile, settings: ReaderSettings): Promise<FileFormat | undefined> {
  const head = await readHead(file);
  const extension = extname(file.name).slice(1).toLowerCase();
  const signed = formatBySignature(head, extension);
  // The source's `type` describes the files inside an archive, and not the archive.
  if (signed && 'archive' in signed) return signed;
  const refusal = signed ? undefined : await refusalByContent(head);
  if (refusal) throw refusal;
  const declared = settings.type && recordFormatOfType(settings.type);
  if (declared) return declared;

  // Any other `type`, such as `tika`, asks for each file to be one document.
  const isDetected = settings.detect && settings.XmlRootLevelValues.length === 0;
  const isAllowed = (format: FileFormat): boolean =>
    !(settings.type && 'records' in format) && (isDetected || !format.needsDetect);
  if (signed && (isAllowed(signed) || looksBinary(head))) return signed;
  const named = FORMATS.filter((format) => hasExtension(format, extension) && isAllowed(format));
  const knownByName = named.find((format) => !isBinary(format) && !format.textSignature);
  if (knownByName) return knownByName;

  const start = await decodeHead(head, settings);
  if (start === undefined) throw refusalByName(head, extension, named.length > 0);
  const knownByText =
    FORMATS.find((format) => isAllowed(format) && format.textSignature?.(start, extension)) ??
    named.find((format) => format.textSignature);
  if (knownByText) return knownByText;

  if (head.length === 0 && named.some(isBinary)) throw new MalformedFile('it is empty');
  const mayGuess = settings.detect && !settings.type && WORTH_A_GUESS.test(extension);
  return mayGuess ? guessRecordFormat(await readSample(file, settings)) : undefined;
}

export function formatBySignature(head: Buffer, extension = ''): FileFormat | undefined {
  const start = head.toString('latin1', 0, SIGNATURE_BYTES);
  return FORMATS.find(({ signature }) =>
    Array.isArray(signature) ? signature.some((mark) => start.startsWith(mark)) : signature?.(start, extension),
  );
}

export function formatInZip(entries: string[], extension: string): string | undefined {
  const format = FORMATS.find(({ inZip }) => inZip?.((name) => entries.includes(name), extension));
  const refusal = format ? undefined : refusalOfPackage(entries);
  if (refusal) throw refusal;
  return format?.name;
}

/** `type` is a format's name or one of its extensions. */
export function recordFormatOfType(type: string): RecordFormat | undefined {
  const wanted = type.toLowerCase();
  return recordFormats().find((format) => format.name === wanted || hasExtension(format, wanted));
}

export function hasExtension({ extensions }: FileFormat, extension: string): boolean {
  return extensions?.some((one) => (typeof one === 'string' ? one === extension : one.test(extension))) ?? false;
}

/** The start of a file's text, for `detect` to look at. */
export async function readSample(
  file: ReadableFile,
  { encoding }: ReaderSettings,
  warn: Warn = () => {},
): Promise<string> {
  let sample = '';
  for await (const text of decode(file.open(), encoding, warn)) {
    sample += text;
    if (sample.length >= SAMPLE_CHARS) break;
  }
  return sample;
}

function recordFormats(): RecordFormat[] {
  return FORMATS.filter((format) => 'records' in format);
}

export function isBinary(format: FileFormat): boolean {
  return 'signature' in format || 'inZip' in format || 'inOle' in format;
}

async function guessRecordFormat(sample: string): Promise<RecordFormat | undefined> {
  for (const format of recordFormats()) if (await format.guess?.(sample)) return format;
  return undefined;
}

async function readHead(file: ReadableFile): Promise<Buffer> {
  let head: Buffer = Buffer.alloc(0);
  for await (const chunk of file.open()) {
    head = Buffer.concat([head, chunk.subarray(0, HEAD_BYTES)]);
    if (head.length >= HEAD_BYTES) break;
  }
  return head.subarray(0, HEAD_BYTES);
}

/**
 * Nothing if the file is binary. Text signatures are all ASCII, so the encoding is worked out only if it may be one, such
 * as UTF-16, that hides ASCII.
 */
async function decodeHead(head: Buffer, { encoding }: ReaderSettings): Promise<string | undefined> {
  if (!/^(utf-?(16|32)|ucs)/i.test(encoding ?? '') && looksBinary(head)) return undefined;
  if (!encoding && !head.includes(0) && (head[0] ?? 0) < 0x80) return head.toString('latin1');
  try {
    for await (const text of decode([head], encoding, () => {})) return text;
    return '';
  } catch (error) {
    if (!(error instanceof MalformedFile)) throw error;
    return undefined;
  }
}
