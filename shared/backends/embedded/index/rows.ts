import type { Entry } from '../../ports.js';
import { isCounted, otherValues } from '../../searchable.js';

/** `indexed.entities` is a JSON list of these, with names as numbers. */
export type Mention<Name> = [entity: Name, frequency: number, sentiment?: number];

/** `indexed.links` is a JSON list of these, without repeats. A missing part is the empty name. */
export type Link<Name> = [type: Name, entity1: Name, verbCategory: Name, entity2: Name, geo: Name];

/** The part of an entry that crosses to the writer thread. Arrays cross much faster than objects. */
export type IndexRow = [id: string, revision: number, content?: Content];

export type Content = [
  community: string,
  source: string,
  published: number,
  url: string,
  mentions: Mention<string>[],
  links: Link<string>[],
  title: string,
  description: string,
  fullText: string,
  other: string[],
];

/** In `counts`, the entity that every document holds. */
export const EVERY_DOCUMENT = 0;

export function toIndexRow({ id, revision, document }: Entry): IndexRow {
  if (!document) return [id, revision];
  const { communityId, sourceKey, publishedDate, url, title, description = '', fullText = '' } = document;
  const mentions = (document.entities ?? []).map(
    ({ index, frequency, sentiment }): Mention<string> =>
      sentiment === undefined ? [index, frequency] : [index, frequency, sentiment],
  );
  const links = (document.associations ?? [])
    .filter(isCounted)
    .map(
      ({ assoc_type, entity1_index = '', verb_category, entity2_index = '', geo_index = '' }): Link<string> => [
        assoc_type,
        entity1_index,
        verb_category,
        entity2_index,
        geo_index,
      ],
    );
  const other = otherValues(document);
  return [
    id,
    revision,
    [communityId, sourceKey, publishedDate, url, mentions, links, title, description, fullText, other],
  ];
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
