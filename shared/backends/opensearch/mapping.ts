import type { Association, AssociationType, Document } from '../../model/document.js';
import { splitIndex, words } from '../../model/words.js';
import type { Hit } from '../search-index.js';
import { isCounted, otherValues } from '../searchable.js';

/** Part of the index's name. A release that changes the mapping makes a new index, and fills it from the store. */
export const MAPPING_VERSION = 2;

/** A longer term, at three bytes a character, would make OpenSearch reject the whole document. */
const LONGEST_TERM = 10_922;

const keyword = { type: 'keyword', ignore_above: LONGEST_TERM };
const text = { type: 'text', analyzer: 'words' };

/** Fixed, whatever users' metadata holds. Text arrives already split by `words`, so it is only cut at spaces. */
export const INDEX_DEFINITION = {
  settings: {
    analysis: {
      tokenizer: { spaces: { type: 'whitespace', max_token_length: 4096 } },
      analyzer: { words: { tokenizer: 'spaces' } },
    },
  },
  mappings: {
    dynamic: 'strict',
    _source: { includes: ['url', 'entities.index', 'entities.frequency', 'entities.sentiment'] },
    properties: {
      id: keyword,
      community: keyword,
      source: keyword,
      published: { type: 'date', format: 'epoch_millis' },
      url: { type: 'keyword', index: false, doc_values: false },
      urlOrder: { ...keyword, index: false },
      title: { ...text, copy_to: 'text' },
      description: { ...text, copy_to: 'text' },
      fullText: { ...text, copy_to: 'text' },
      text,
      entities: {
        type: 'nested',
        properties: {
          index: keyword,
          name: keyword,
          type: keyword,
          frequency: { type: 'long' },
          sentiment: { type: 'double' },
        },
      },
      associations: {
        type: 'nested',
        properties: {
          type: keyword,
          entity1_index: keyword,
          verb_category: keyword,
          entity2_index: keyword,
          geo_index: keyword,
        },
      },
      events: keyword,
      facts: keyword,
    },
  },
};

/** What a search gets back of it. */
export interface StoredPart {
  url: string;
  entities?: Hit['entities'];
}

export function toIndexed(document: Document): object {
  const { _id, communityId, sourceKey, publishedDate, url, title, description = '', fullText = '' } = document;
  const spaced = (value: string): string => words(value).join(' ');
  const linksOf = (type: AssociationType): string[] =>
    (document.associations ?? []).filter((link) => link.assoc_type === type && isCounted(link)).map(linkKey);
  return {
    id: _id,
    community: communityId,
    source: sourceKey,
    published: String(publishedDate),
    url,
    urlOrder: url.slice(0, LONGEST_TERM).toWellFormed(),
    title: spaced(title),
    description: spaced(description),
    fullText: spaced(fullText),
    text: otherValues(document).map(spaced),
    entities: document.entities?.map(({ index, frequency, sentiment }) => ({
      index,
      ...splitIndex(index),
      frequency,
      sentiment,
    })),
    associations: document.associations?.map(
      ({ assoc_type, entity1_index, verb_category, entity2_index, geo_index }) => ({
        type: assoc_type,
        entity1_index,
        verb_category,
        entity2_index,
        geo_index,
      }),
    ),
    events: linksOf('Event'),
    facts: linksOf('Fact'),
  };
}

// A link is one term, which sorts as its parts do. They are joined by the lowest character, so that one is escaped.

function linkKey({ entity1_index = '', verb_category, entity2_index = '', geo_index = '' }: Association): string {
  const escaped = (part: string): string => part.replaceAll('\x01', '\x01\x02').replaceAll('\0', '\x01\x01');
  return [entity1_index, verb_category, entity2_index, geo_index].map(escaped).join('\0');
}

export function linkParts(key: string): string[] {
  return key.split('\0').map((part) => part.replaceAll('\x01\x01', '\0').replaceAll('\x01\x02', '\x01'));
}
