import type { Document } from './document.js';

export const INDEX_OPTIONAL = [
  'fullText',
  'description',
  'tags',
  'docGeo',
  'metadata',
  'entities',
  'associations',
] as const;

/** The parts of a stored document that its source keeps out of the index. */
export interface Unindexed {
  all?: true;
  fields?: (typeof INDEX_OPTIONAL)[number][];
  /** Top-level names. */
  metadata?: string[];
  /** Places in the document's lists. */
  entities?: number[];
  associations?: number[];
}

/** What can be searched and counted of a stored document, which may be nothing. */
export function indexedPart<Part extends Partial<Document>>({
  document,
  unindexed,
}: {
  document?: Part;
  unindexed?: Unindexed;
}): Part | undefined {
  if (!document || !unindexed) return document;
  if (unindexed.all) return undefined;
  function without<T>(items: T[] | undefined, places?: number[]): T[] | undefined {
    const hidden = new Set(places);
    return items?.filter((_, at) => !hidden.has(at));
  }
  const names = new Set(unindexed.metadata);
  const part = {
    ...document,
    metadata: Object.fromEntries(Object.entries(document.metadata ?? {}).filter(([name]) => !names.has(name))),
    entities: without(document.entities, unindexed.entities),
    associations: without(document.associations, unindexed.associations),
  };
  for (const field of unindexed.fields ?? []) Object.assign(part, { [field]: undefined });
  return part;
}
