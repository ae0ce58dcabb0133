/** A query as every index receives it: validated, analysed, and with dates resolved. */
export interface SearchPlan {
  communityIds: string[];
  where: Condition;
  /** Without it, hits come newest first. */
  relevance?: Relevance;
  /** Which hits to return. */
  skip: number;
  limit: number;
  /** Counted over every match. A number is the most entries to return. */
  aggregations: { events?: number; facts?: number; sources?: number; times?: Interval };
}

export type Condition =
  | { kind: 'all' }
  | { kind: 'none' }
  | { kind: 'and' | 'or'; of: Condition[] }
  | { kind: 'not'; of: Condition }
  | Phrase
  /** Folded, as in an entity's index. At least one of the two is present. */
  | { kind: 'entity'; name?: string; type?: string }
  /** Epoch milliseconds, both ends included. */
  | { kind: 'published'; from?: number; to?: number }
  | { kind: 'source'; keys: string[] };

export const TEXT_FIELDS = ['title', 'description', 'fullText'] as const;
export type TextField = (typeof TEXT_FIELDS)[number];

/** One or more results of `words`, adjacent and in order within one value. */
export interface Phrase {
  kind: 'phrase';
  words: string[];
  /** The last word may go on. */
  prefix?: boolean;
  /** Without it: the text fields, metadata values, entity names and verb categories. */
  field?: TextField;
}

/** A match's relevance is `base` plus the boosted BM25 score of each phrase that it holds. */
export interface Relevance {
  base: number;
  phrases: { phrase: Phrase; boost: number }[];
}

/** Buckets in UTC: calendar months or years, or `millis` long with one of them starting at `origin`. */
export type Interval = { kind: 'month' | 'year' } | { kind: 'fixed'; millis: number; origin: number };

/** A plan that only counts. */
export function everything(communityIds: string[], aggregations: SearchPlan['aggregations'] = {}): SearchPlan {
  return { communityIds, where: { kind: 'all' }, skip: 0, limit: 0, aggregations };
}
