import type { Document, Point } from '../../../model/document.js';
import { indexedPart } from '../../../model/unindexed.js';
import type { Entry } from '../../ports.js';
import { lowerTags, otherValues } from '../../searchable.js';
import { storedOutlines } from '../document-store.js';
import { spaced } from './spacing.js';

/** A word that no query holds, so that a phrase cannot run from one value into the next. */
const BETWEEN_VALUES = ' ¦ ';

/** What the writer needs to index some entries, in one flat list. It is much quicker to take in than the entries. */
export type Digest = unknown[];

export interface Row {
  id: string;
  revision: number;
  content?: Content;
}

export type Content = [
  /** Encoded. */
  outline: string,
  sourceKey: string,
  mediaType: string,
  tags: string[] | undefined,
  published: number,
  docGeo: Point | undefined,
  url: string,
  /** This and the rest are spaced. */
  title: string,
  /** Null if it is the full text over again. */
  description: string | null,
  fullText: string,
  other: string,
];

export function digestOf(entries: Entry[]): Digest {
  const outlines = storedOutlines(entries);
  const digest: Digest = [];
  for (const [at, entry] of entries.entries()) {
    const document = indexedPart(entry);
    const content = document ? contentOf(document, outlines[at] as string) : [];
    digest.push(entry.id, entry.revision, content.length, ...content);
  }
  return digest;
}

// biome-ignore format: a list
function contentOf(document: Document, outline: string): Content {
  const { sourceKey, mediaType, tags, publishedDate, docGeo, url, title, description = '', fullText = '' } = document;
  return [
    outline, sourceKey, mediaType, tags && lowerTags(document), publishedDate, docGeo, url, spaced(title),
    description === fullText ? null : spaced(description), spaced(fullText), otherValues(document).map(spaced).join(BETWEEN_VALUES),
  ];
}

export function* rowsOf(digest: Digest): Generator<Row> {
  for (let at = 0; at < digest.length; ) {
    const [id, revision, length] = [digest[at++], digest[at++], digest[at++]] as [string, number, number];
    yield { id, revision, content: length > 0 ? (digest.slice(at, at + length) as Content) : undefined };
    at += length;
  }
}
