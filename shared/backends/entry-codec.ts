import type { Association, Document, Entity } from '../model/document.js';
import type { Entry } from './ports.js';

// Field names are half of a small document's JSON, so stores keep values by position. This is the stored format:
// fields may be added at the end of a list, and never moved or removed.

const ENTRY_FORMAT = 1;

// biome-ignore format: lists
const FIELDS = {
  entry: namesOf<Entry>({ id: 0, revision: 0, origin: 0, addedBy: 0, document: 0, deletedBy: 0, unindexed: 0, changedBy: 0 }),
  document: namesOf<Document>({
    _id: 0, communityId: 0, sourceKey: 0, url: 0, sourceUrl: 0, source: 0, mediaType: 0, title: 0, description: 0,
    fullText: 0, created: 0, modified: 0, publishedDate: 0, metadata: 0, entities: 0, associations: 0, tags: 0,
    docGeo: 0, displayUrl: 0,
  }),
  entity: namesOf<Entity>({
    index: 0, disambiguated_name: 0, actual_name: 0, type: 0, dimension: 0, frequency: 0, relevance: 0, sentiment: 0,
    geotag: 0, ontology_type: 0, linkdata: 0,
  }),
  association: namesOf<Association>({
    assoc_type: 0, entity1: 0, entity1_index: 0, verb: 0, verb_category: 0, entity2: 0, entity2_index: 0,
    geo_index: 0, geotag: 0, time_start: 0, time_end: 0, sentiment: 0,
  }),
};

/** Taking an object makes the compiler refuse a list that lacks a field. */
function namesOf<T>(fields: Record<keyof T, 0>): (keyof T & string)[] {
  return Object.keys(fields) as (keyof T & string)[];
}

export function encodeEntry(entry: Entry): string {
  return JSON.stringify([ENTRY_FORMAT, pack(entry, FIELDS.entry)]);
}

export function decodeEntry(json: string): Entry {
  const [format, values] = JSON.parse(json);
  if (format !== ENTRY_FORMAT) throw new Error(`a stored document is in format ${format}: upgrade Windrow`);
  return unpack(values, FIELDS.entry) as Entry;
}

function pack(object: object, names: string[]): unknown[] {
  const values = names.map((name) => convert(name, (object as Record<string, unknown>)[name], pack));
  while (values.at(-1) === undefined) values.pop();
  return values;
}

function unpack(values: unknown[], names: string[]): object {
  const object: Record<string, unknown> = {};
  for (const [at, value] of values.entries()) {
    if (value !== null) object[names[at] as string] = convert(names[at] as string, value, unpack);
  }
  return object;
}

/** Packs or unpacks the fields that hold records of their own. */
function convert<From>(name: string, value: unknown, change: (from: From, names: string[]) => unknown): unknown {
  if (typeof value !== 'object') return value;
  if (name === 'document') return change(value as From, FIELDS.document);
  if (name === 'entities') return (value as From[]).map((entity) => change(entity, FIELDS.entity));
  return name === 'associations' ? (value as From[]).map((link) => change(link, FIELDS.association)) : value;
}
