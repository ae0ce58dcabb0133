import type { EntityCounts, SearchIndex, SearchResult } from '../../ports/search-index.js';
import { mergedInto } from '../../search/aliases-and-filters.js';
import type { ParsedQuery } from '../parse/parse.js';
import type { EntityFigures } from './scores.js';
import type { Population } from './significance.js';

/** A sentiment beyond this is taken to be corrupt. */
const GREATEST_SENTIMENT = 1.1;

/** Counts each entity of the hits, and any `others`, in all the communities, and among all the matches. */
export async function countHitEntities(
  index: SearchIndex,
  { plan, isPageOnly }: ParsedQuery,
  { hits, found, total }: SearchResult,
  others: string[] = [],
): Promise<Map<string, EntityCounts>> {
  const indexes = [...new Set([...hits.flatMap(({ entities }) => entities.map((entity) => entity.index)), ...others])];
  if (indexes.length === 0) return new Map();
  // If every match was analysed, or every document matches, the counts among the matches are known already.
  const within = !isPageOnly && hits.length < found && found < total ? plan.where : undefined;
  const merged = mergedInto(plan.aliasesAndFilters, indexes);
  return index.countEntities({
    communityIds: plan.communityIds,
    indexes,
    within,
    isWithinMost: found > total / 2,
    merged,
  });
}

/** A harvest may have changed the counts since the search, so they are held to what the search makes possible. */
export function reconcile(
  counts: EntityCounts | undefined,
  holders: number,
  mentioned: number,
  analysed: number,
  { total, found }: Population,
): Required<EntityCounts> {
  const clamp = (value: number | undefined, least: number, most: number): number =>
    Math.max(least, Math.min(most, value ?? 0));
  const matching = clamp(counts?.matching ?? counts?.doccount, holders, holders + found - analysed);
  const doccount = clamp(counts?.doccount, matching, matching + total - found);
  return { matching, doccount, totalfrequency: clamp(counts?.totalfrequency, mentioned, Infinity) };
}

export function sentimentOf(mentions: { sentiment?: number }[]): Partial<EntityFigures> {
  let [positiveSentiment, negativeSentiment, sentimentCount] = [0, 0, 0];
  for (const { sentiment = Infinity } of mentions) {
    if (!(Math.abs(sentiment) <= GREATEST_SENTIMENT)) continue;
    positiveSentiment += Math.max(sentiment, 0);
    negativeSentiment += Math.min(sentiment, 0);
    sentimentCount++;
  }
  return sentimentCount > 0 ? { positiveSentiment, negativeSentiment, sentimentCount } : {};
}
