export interface FileInfo {
  url: string;
  name: string;
  size: number;
  /** Epoch milliseconds. */
  modified: number;
}

/** What a listing could not look into, or chose not to. */
export type Obstacle = { url: string; reason: string; isFailure: boolean };

/** A place that holds files. What cannot be reached throws `UnreadableFile`. */
export interface Location {
  /** The files that the source's settings select, in a fixed order. Throws if the root itself cannot be listed. */
  list(): AsyncIterable<FileInfo | Obstacle>;
  /** Nothing if the file is gone. */
  stat(url: string): Promise<FileInfo | undefined>;
  open(url: string): AsyncIterable<Uint8Array>;
  /** `target` is a `renameAfterParse` template. */
  move(url: string, target: string): Promise<void>;
  delete(url: string): Promise<void>;
}

export function isSameFile(a: FileInfo, b: FileInfo | undefined): boolean {
  return a.size === b?.size && a.modified === b.modified;
}

export function expandTarget(template: string, folder: string, name: string): string {
  return template.replace(/\$(path|name|file)/g, (_, part) => (part === 'path' ? folder : name));
}
