import { putRecords } from '../../backends/records.js';
import type { Document } from '../../model/document.js';
import { indexedPart } from '../../model/unindexed.js';
import { compareText } from '../../model/words.js';
import type { JobKind, Work } from '../engine/kind.js';
import { paged } from '../paging.js';
import { scopeOf } from './everything.js';
import { type AssociationFeature, type EntityFeature, type Feature, featureBlob, publishFeatures } from './features.js';

const NAMES_KEPT = 100;

/** Counts every community's entities and associations afresh, from the store. */
export const open: JobKind['open'] = async (backends, run): Promise<Work<Feature>> => ({
  plan: (await scopeOf(backends, run)).plan,

  async *map(shard, after, output) {
    for await (const { items, cursor } of paged((from) => backends.documents.scan(from, shard), after)) {
      const documents = items.flatMap((entry) => indexedPart(entry) ?? []);
      output.count('documents', documents.length);
      for (const document of documents) for (const [key, feature] of featuresOf(document)) output.emit(key, feature);
      yield cursor;
    }
  },

  combine: (_, features) => [features.reduce(added)],

  async reduce(groups, output, partition) {
    const features = groups.map(([, some]) => some.reduce(added));
    await putRecords(backends.blobs, featureBlob(run._id, partition), features);
    for (const feature of features) output.count('index' in feature ? 'entities' : 'associations');
  },

  finish: () => publishFeatures(backends, run._id, run.shards ?? 1),
});

function added(a: Feature, b: Feature): Feature {
  const doccount = a.doccount + b.doccount;
  if (!('index' in a)) return { ...a, doccount, verb: union(a.verb, (b as AssociationFeature).verb) };
  const other = b as EntityFeature;
  // By a rule, and not by which came first, so that every recount of the same documents is the same.
  const isSpeltAlike =
    a.disambiguated_name === other.disambiguated_name &&
    a.type === other.type &&
    a.dimension === other.dimension &&
    !a.geotag &&
    !other.geotag;
  const [first, second] = isSpeltAlike || compareText(spelling(a), spelling(other)) <= 0 ? [a, other] : [other, a];
  return {
    ...first,
    doccount,
    totalfrequency: a.totalfrequency + other.totalfrequency,
    alias: union(first.alias, second.alias),
  };
}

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
    features.set(communityId + index, {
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
