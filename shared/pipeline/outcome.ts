import type { Document } from '../model/document.js';

export interface Job {
  /** Never changed, nor is anything inside it. */
  document: Document;
  /** The stored version, if this is an update. */
  previous?: Document;
}

export type Outcome =
  | { kind: 'kept'; document: Document }
  | { kind: 'rejected'; deleteExisting: boolean }
  | { kind: 'failed'; reason: string };

/** Takes what went wrong with one value, or why a document was rejected. `url` is the document's. */
export type Log = (message: string, url?: string) => void;
