// Each file's state records what the file was read as, so that it can be read again when one of those readers improves.
import { extname } from 'node:path';
import { FORMATS } from './formats.js';
import { hasExtension } from './identify.js';

/** The name that stands for the reader of plain text, which has no entry in `formats.ts`. */
export const PLAIN_TEXT = 'text';
/** As the `edition` of an entry there. */
const PLAIN_TEXT_EDITION = 1;
/** Every reader has improved since the first release, which recorded no edition. */
const FIRST_EDITION = 1;
/** An archive may hold files with any number of extensions, and a file's state must stay small. */
const MOST_KINDS = 100;
/** Stands for the kinds that were too many to record. */
const ANY_KIND = '*';

/** The formats of documents whose extensions their entries do not list, and the media types that documents keep. */
// biome-ignore format: a table
const FORMAT_OF_KIND: [format: string, extensionOrMediaType: RegExp][] = [
  ['pdf', /^application\/pdf$/],
  ['image', /^(png|jpe?g|tiff?|gif|bmp|webp|jp[2xf]|j2[ck]|hei[cf]|image\/(?!svg).*)$/],
  ['ooxml', /^application\/vnd\.openxmlformats/],
  ['opendocument', /^application\/vnd\.oasis/],
  ['tnef', /^application\/vnd\.ms-tnef$/],
  ['doc', /^application\/msword$/],
  ['xls', /^application\/vnd\.ms-excel$/],
  ['ppt', /^application\/vnd\.ms-powerpoint$/],
  ['msg', /^application\/vnd\.ms-outlook$/],
  ['rtf', /^application\/rtf$/],
  ['mail', /^(eml|mht|mhtml|message\/rfc822)$/],
  ['html', /^text\/html$/],
  ['gzip', /^t?gz$/],
  [PLAIN_TEXT, /^(txt|text\/plain)$/],
];

/** What a file, and the files inside it, were read as. It is stored in the catalog. */
export interface ReadWith {
  edition: number;
  /** The names of their formats, and their extensions. */
  kinds: string[];
}

export function currentEdition(): number {
  return Math.max(...readers().map(({ edition }) => edition));
}

/** Gathers the kinds that one reading of a file meets. */
export class Kinds {
  readonly #kinds = new Set<string>();

  addFormat(name: string): void {
    this.#kinds.add(this.#kinds.size < MOST_KINDS || this.#kinds.has(name) ? name : ANY_KIND);
  }

  addFileName(name: string): void {
    if (/^winmail\.dat$/i.test(name)) this.addFormat('tnef');
    const extension = extname(name).slice(1).toLowerCase();
    if (!/^\w{1,10}$/.test(extension)) return;
    this.addFormat(extension);
    this.#addFormatOf(extension);
  }

  addMediaType(type: string): void {
    this.#addFormatOf(type);
  }

  list(): string[] {
    return [...this.#kinds];
  }

  #addFormatOf(kind: string): void {
    const [format] = FORMAT_OF_KIND.find(([, pattern]) => pattern.test(kind)) ?? [];
    if (format) this.addFormat(format);
  }
}

/** Whether any of the kinds is one of these extensions, or is in a format of one of these names. */
export function includesAny(kinds: string[], wanted: string[]): boolean {
  const formats = FORMATS.filter(({ name }) => wanted.includes(name));
  return kinds.some(
    (kind) => kind === ANY_KIND || wanted.includes(kind) || formats.some((format) => hasExtension(format, kind)),
  );
}

/** Whether a reader that concerns a file is newer than the file's reading. Any new reader may take a refused file. */
export function isOutdated(readWith: ReadWith | undefined, wasRefused: boolean): boolean {
  if (!readWith) return true;
  const improved = readers().flatMap(({ name, edition }) => (edition > readWith.edition ? name : []));
  return improved.length > 0 && (wasRefused || includesAny(readWith.kinds, improved));
}

function readers(): { name: string; edition: number }[] {
  const listed = FORMATS.map(({ name, edition = FIRST_EDITION }) => ({ name, edition }));
  return [...listed, { name: PLAIN_TEXT, edition: PLAIN_TEXT_EDITION }];
}
