import { extname } from 'node:path';
import type { FileSettings } from './settings.js';

export interface FileInfo {
  url: string;
  name: string;
  size: number;
  /** Epoch milliseconds. */
  modified: number;
  /** Where the place has one: a mark that changes with the content, even within a second. */
  version?: string;
}

/** What a listing could not look into, or chose not to. */
export type Obstacle = { url: string; reason: string; isFailure: boolean };

/** A place that holds files. What cannot be reached throws `UnreadableFile`. */
export interface Location {
  /**
   * The files that the source's settings select, in a fixed order, or those that follow the URL `after` in it.
   * Throws if the root itself cannot be listed.
   */
  list(after?: string): AsyncIterable<FileInfo | Obstacle>;
  /** For a place that tells of new files: what the listing would make of this one, which may be nothing. */
  select?(file: FileInfo): FileInfo | Obstacle | undefined;
  /** For a place that knows how its files are to be read. */
  readonly readsAs?: Partial<FileSettings>;
  /** For a place whose filters also choose among an archive's entries. */
  wantsEntry?(names: string[]): boolean;
  /** The URL of a path below the root, none of whose names is `..`. Nothing, if it leads outside all the same. */
  urlBelow(names: string[]): Promise<string | undefined>;
  /** Nothing if the file is gone. */
  stat(url: string): Promise<FileInfo | undefined>;
  open(url: string): AsyncIterable<Uint8Array>;
  /** `target` is a `renameAfterParse` template. */
  move(url: string, target: string): Promise<void>;
  delete(url: string): Promise<void>;
}

/** For a place that cannot start a listing in the middle. */
export async function* listAfter(
  all: AsyncIterable<FileInfo | Obstacle>,
  after?: string,
): AsyncGenerator<FileInfo | Obstacle> {
  let hasPassed = after === undefined;
  for await (const found of all) {
    if (hasPassed) yield found;
    else hasPassed = found.url === after;
  }
}

export function isSameFile(a: FileInfo, b: FileInfo | undefined): boolean {
  return a.size === b?.size && a.modified === b.modified && a.version === b.version;
}

export function tooDeep(folderUrl: string, maxDepth: number): Obstacle {
  return { url: folderUrl, reason: `a folder below maxDepth ${maxDepth} was not entered`, isFailure: false };
}

/** The names that a moved file tries in turn, since it never overwrites another. */
export function* namesFor(path: string): Generator<string, never> {
  const extension = extname(path);
  yield path;
  for (let copy = 2; ; copy++) yield `${path.slice(0, path.length - extension.length)}-${copy}${extension}`;
}

export function expandTarget(template: string, folder: string, name: string): string {
  return template.replace(/\$(path|name|file)/g, (_, part) => (part === 'path' ? folder : name));
}
