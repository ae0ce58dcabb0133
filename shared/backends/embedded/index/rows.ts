import { indexedPart } from '../../../model/unindexed.js';
import { entityKey } from '../../keys.js';
import type { Entry } from '../../ports.js';
import { lowerTags, otherValues } from '../../searchable.js';

/** What is counted and scored of a document. `indexed.facts` is this as JSON, with names as their numbers. */
export type Facts<Name> = [
  source: Name,
  mediaType: Name,
  tags: Name[],
  mentions: Mention<Name>[],
  links: Link<Name>[],
  lat?: number,
  lon?: number,
];

export type Mention<Name> = [index: Name, key: Name, frequency: number, sentiment?: number];

/** A missing part is the empty name. */
export type Link<Name> = [
  names: [type: Name, entity1: Name, category: Name, entity2: Name, geo: Name, verb: Name],
  lat?: number,
  lon?: number,
];

/** The part of an entry that crosses to the writer thread. Arrays cross much faster than objects. */
export type IndexRow = [id: string, revision: number, content?: Content];

export type Content = [
  community: string,
  published: number,
  url: string,
  facts: Facts<string>,
  title: string,
  description: string,
  fullText: string,
  other: string[],
];

/** In `counts`, the entity that every document holds. */
export const EVERY_DOCUMENT = 0;

export function toIndexRow(entry: Entry): IndexRow {
  const { id, revision } = entry;
  const document = indexedPart(entry);
  if (!document) return [id, revision];
  const {
    communityId,
    sourceKey,
    mediaType,
    publishedDate,
    url,
    docGeo,
    title,
    description = '',
    fullText = '',
  } = document;
  const mentions = (document.entities ?? []).map((entity): Mention<string> => {
    const { index, frequency, sentiment } = entity;
    return sentiment === undefined
      ? [index, entityKey(entity), frequency]
      : [index, entityKey(entity), frequency, sentiment];
  });
  const links = (document.associations ?? []).map((association): Link<string> => {
    const {
      assoc_type,
      entity1_index = '',
      verb_category,
      entity2_index = '',
      geo_index = '',
      verb = '',
      geotag,
    } = association;
    const names: Link<string>[0] = [assoc_type, entity1_index, verb_category, entity2_index, geo_index, verb];
    return geotag ? [names, geotag.lat, geotag.lon] : [names];
  });
  const facts: Facts<string> = [sourceKey, mediaType, lowerTags(document), mentions, links];
  if (docGeo) facts.push(docGeo.lat, docGeo.lon);
  return [id, revision, [communityId, publishedDate, url, facts, title, description, fullText, otherValues(document)]];
}

// Sources and entities are found through words in the `keys` column, because FTS5 appends where a table of postings
// would write all over. No word of a text starts with this sign.

export function sourceWord(source: number): string {
  return `§${source}`;
}

/** Without `entity`, the start of every word of that type. */
export function entityWord(type: number, entity?: number): string {
  return `§${type}.${entity ?? ''}`;
}
