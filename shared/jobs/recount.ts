import { Directory } from '../access/directory.js';
import type { Document } from '../model/document.js';
import { indexedPart } from '../model/unindexed.js';
import { compareText } from '../model/words.js';
import { counting } from '../query/plan.js';
import { type AssociationFeature, type EntityFeature, type Feature, featureBlob, publishFeatures } from './features.js';
import type { JobKind } from './kind.js';
import { putRecords } from './records.js';

const DOCUMENTS_A_SHARD = 50_000;
const FEWEST_SHARDS = 4;
const NAMES_KEPT = 100;

/** Counts every community's entities and associations afresh, from the store. */
export const recount: JobKind<Feature> = {
  async plan({ backends }) {
    const communities = await new Directory(backends.catalog).communities.values();
    const { total } = await backends.index.search(counting(communities.map(({ _id }) => _id)));
    return Math.max(FEWEST_SHARDS, Math.ceil(total / DOCUMENTS_A_SHARD));
  },

  async map({ backends }, shard, after, { emit, count }) {
    const { items, next } = await backends.documents.scan(after, shard);
    for (const document of items.map(indexedPart)) {
      if (!document) continue;
      count('documents');
      for (const [key, feature] of featuresOf(document)) emit(key, feature);
    }
    return next;
  },

  combine(a, b) {
    const doccount = a.doccount + b.doccount;
    if (!('index' in a)) return { ...a, doccount, verb: union(a.verb, (b as AssociationFeature).verb) };
    const other = b as EntityFeature;
    // By a rule, and not by which came first, so that every recount of the same documents is the same.
    const [first, second] = compareText(spelling(a), spelling(other)) <= 0 ? [a, other] : [other, a];
    const totalfrequency = a.totalfrequency + other.totalfrequency;
    return { ...first, doccount, totalfrequency, alias: union(first.alias, second.alias) };
  },

  async reduce({ backends, run }, partition, groups) {
    const features = groups.map(([, feature]) => feature);
    await putRecords(backends.blobs, featureBlob(run, partition), features);
    const entities = features.filter((feature) => 'index' in feature).length;
    return { entities, associations: features.length - entities };
  },

  finish: ({ backends, run }, partitions) => publishFeatures(backends, run, partitions),
};

function featuresOf({ communityId, entities = [], associations = [] }: Document): Map<string, Feature> {
  const features = new Map<string, Feature>();
  for (const {
    index,
    disambiguated_name,
    actual_name,
    type,
    dimension,
    geotag,
    ontology_type,
    frequency,
  } of entities) {
    const described = { index, disambiguated_name, type, dimension, geotag, ontology_type, alias: [actual_name] };
    features.set(JSON.stringify([communityId, index]), {
      communityId,
      ...described,
      doccount: 1,
      totalfrequency: frequency,
    });
  }
  for (const { assoc_type, entity1_index, verb, verb_category, entity2_index, geo_index } of associations) {
    if (assoc_type === 'Summary') continue;
    const described = { communityId, assoc_type, entity1_index, verb_category, entity2_index, geo_index };
    const key = JSON.stringify(Object.values(described));
    const verbs = (features.get(key) as AssociationFeature | undefined)?.verb ?? [];
    features.set(key, { ...described, verb: union(verbs, [verb]), doccount: 1 });
  }
  return features;
}

/** Sorts one with a position before one without. */
function spelling({ geotag, ontology_type, disambiguated_name, type, dimension }: EntityFeature): string {
  return JSON.stringify([!geotag, disambiguated_name, type, dimension, geotag, ontology_type]);
}

function union(a: string[], b: string[]): string[] {
  return b.every((name) => a.includes(name)) ? a : [...new Set([...a, ...b])].sort(compareText).slice(0, NAMES_KEPT);
}
