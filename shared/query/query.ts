import type { Backends } from '../backends/ports.js';
import type { SearchResult } from '../backends/search-index.js';
import { parseQuery } from './parse/parse.js';
import { renderDocument } from './render.js';
import {
  mergeDuplicates,
  type RankedAssociation,
  type RankedDocument,
  type RankedEntity,
  rankedAssociation,
  rankedDocument,
  rankedEntity,
  topEntities,
} from './results.js';
import { score } from './score.js';

/** Each aggregation is present only if it was asked for. */
export interface QueryAnswer extends Partial<Pick<SearchResult, 'times' | 'sources'>> {
  message: string;
  stats: { found: number; start: number; maxScore: number; avgScore: number };
  data: RankedDocument[];
  entities?: RankedEntity[];
  events?: RankedAssociation[];
  facts?: RankedAssociation[];
  timeInterval?: number;
}

/** Three steps, one after another: search, count the entities found, and read the documents to be shown. */
export async function runQuery(
  { index, documents }: Pick<Backends, 'index' | 'documents'>,
  communityIds: string[],
  input: unknown,
  now = Date.now(),
): Promise<QueryAnswer> {
  const { query, plan, summary, isPageOnly, timeInterval } = parseQuery(input, communityIds, now);
  const { docs, aggregation } = query.output;
  const result = await index.search(plan);
  const { hits, found, total } = result;

  const indexes = [...new Set(hits.flatMap(({ entities }) => entities.map((entity) => entity.index)))];
  // If every match was analysed, or every document matches, the counts among the matches are known already.
  const within = !isPageOnly && hits.length < found && found < total ? plan.where : undefined;
  const counts = indexes.length > 0 ? await index.countEntities({ communityIds, indexes, within }) : new Map();
  const isAdjusted = query.score.adjustAggregateSig ?? query.qt.some(({ ftext }) => ftext?.includes(' '));
  const scores = score(hits, { found, total: Math.max(total, found) }, counts, { ...query.score, isAdjusted });

  const first = docs.skip - plan.skip;
  const page = docs.enable ? mergeDuplicates(scores.hits).slice(first, first + docs.numReturn) : [];
  const top = aggregation.entsNumReturn > 0 ? topEntities(scores, aggregation.entsNumReturn) : undefined;
  const wanted = new Set([...page.flat().map(({ hit }) => hit.id), ...(top ?? []).map(({ holder }) => holder)]);
  const stored = await documents.get([...wanted]);

  const data = page.flatMap((group) => {
    // A document may have been deleted since the search.
    const [document, ...copies] = group.flatMap(({ hit }) => stored.get(hit.id)?.document ?? []);
    if (!document) return [];
    return rankedDocument(
      renderDocument(document, { counts, copies }),
      group[0],
      isPageOnly ? undefined : scores.entities,
      query,
    );
  });
  const pageScores = data.map((document) => document.score ?? 0);
  const maxScore = pageScores.reduce((best, value) => Math.max(best, value), 0);
  const avgScore = pageScores.reduce((sum, value) => sum + value, 0) / Math.max(1, data.length);
  const significant = query.score.sigWeight > 0 ? scores.entities : undefined;
  const { eventsNumReturn, factsNumReturn } = aggregation;

  return {
    message: summary,
    stats: { found, start: docs.skip, maxScore, avgScore },
    data,
    entities: top?.flatMap(({ entity, holder }) => rankedEntity(entity, stored.get(holder)?.document) ?? []),
    events: eventsNumReturn ? result.events.map((count) => rankedAssociation(count, 'Event', significant)) : undefined,
    facts: factsNumReturn ? result.facts.map((count) => rankedAssociation(count, 'Fact', significant)) : undefined,
    times: timeInterval ? result.times : undefined,
    timeInterval,
    sources: aggregation.sources ? result.sources : undefined,
  };
}
