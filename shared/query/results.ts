import type { AssociationCount } from '../backends/search-index.js';
import type { Document } from '../model/document.js';
import { compareText } from '../model/words.js';
import type { Query } from './parse/schema.js';
import type { RenderedDocument, RenderedEntity } from './render.js';
import { descending, type ScoredEntity, type ScoredHit, type Scores } from './score.js';
import { associationSignificance } from './significance.js';

export type RankedDocument = RenderedDocument & { aggregateSignif: number; queryRelevance: number; score?: number };

export type RankedEntity = Omit<RenderedEntity, 'actual_name' | 'relevance' | 'sentiment'>;

export interface RankedAssociation extends AssociationCount {
  assoc_type: string;
  event_type: string;
  assoc_sig: number;
  entity1_sig?: number;
  entity2_sig?: number;
  geo_sig?: number;
}

/** Groups hits that have one URL and the same entities, each group under its best. */
export function mergeDuplicates(hits: ScoredHit[]): [best: ScoredHit, ...copies: ScoredHit[]][] {
  const groups = new Map<string, [ScoredHit, ...ScoredHit[]]>();
  for (const scored of hits) {
    const key = JSON.stringify([scored.hit.url, [...scored.significance.keys()].sort()]);
    const group = groups.get(key);
    if (group) group.push(scored);
    else groups.set(key, [scored]);
  }
  return [...groups.values()];
}

/** Adds a document's scores, and leaves out what `output.docs` switches off. */
export function rankedDocument(
  document: RenderedDocument,
  { significance, aggregateSignif, queryRelevance, score }: ScoredHit,
  scoredEntities: Scores['entities'] | undefined,
  { score: { sigWeight, relWeight }, output: { docs } }: Query,
): RankedDocument {
  const { ents, geo = ents } = docs;
  const shows = { Event: docs.events, Fact: docs.facts, Summary: docs.summaries };
  const entities = document.entities
    ?.filter(({ geotag }) => (geotag ? geo : ents))
    .map((entity) => {
      const figures = scoredEntities?.get(entity.index)?.figures;
      return figures ? { ...entity, ...figures, significance: significance.get(entity.index) } : entity;
    });
  const associations = document.associations?.filter(({ assoc_type }) => shows[assoc_type]);
  return {
    ...document,
    entities: ents || geo ? entities : undefined,
    associations: Object.values(shows).includes(true) ? associations : undefined,
    metadata: docs.metadata ? document.metadata : undefined,
    aggregateSignif,
    queryRelevance,
    score: sigWeight + relWeight > 0 ? score : undefined,
  };
}

/** The most significant entities, each with the id of the best document that has it. */
export function topEntities({ entities, hits }: Scores, limit: number): { entity: ScoredEntity; holder: string }[] {
  const holders = new Map<string, string>();
  for (const { hit } of hits.toReversed()) for (const { index } of hit.entities) holders.set(index, hit.id);
  return [...entities.values()]
    .sort(
      (a, b) =>
        descending(a.figures.datasetSignificance, b.figures.datasetSignificance) || compareText(a.index, b.index),
    )
    .slice(0, limit)
    .map((entity) => ({ entity, holder: holders.get(entity.index) ?? '' }));
}

/** Nothing, if the holder has lost the entity since the search. */
export function rankedEntity(
  { figures, ...scored }: ScoredEntity,
  holder: Document | undefined,
): RankedEntity | undefined {
  const stored = holder?.entities?.find(({ index }) => index === scored.index);
  if (!stored) return undefined;
  const { disambiguated_name, type, dimension, geotag, ontology_type, linkdata } = stored;
  return { disambiguated_name, type, dimension, geotag, ontology_type, linkdata, ...scored, ...figures };
}

/** Without `entities`, significance was not asked for. */
export function rankedAssociation(
  count: AssociationCount,
  type: string,
  entities?: Scores['entities'],
): RankedAssociation {
  const [entity1_sig, entity2_sig, geo_sig] = [count.entity1_index, count.entity2_index, count.geo_index].map(
    (index) => (entities && index !== undefined ? (entities.get(index)?.figures.datasetSignificance ?? 0) : undefined),
  );
  const assoc_sig = associationSignificance(entity1_sig, entity2_sig, geo_sig);
  return { event_type: type, assoc_type: type, ...count, assoc_sig, entity1_sig, entity2_sig, geo_sig };
}
