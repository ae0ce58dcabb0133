import type { Condition, SearchPlan } from '../query/plan.js';
import type { Entry } from './ports.js';

/** What can be searched and counted. It can be rebuilt from the document store. */
export interface SearchIndex {
  /** Indexes each entry, or removes it if it has no document, unless this revision or a later one was applied. */
  apply(entries: Entry[]): Promise<void>;
  /** Returns once searches see everything that was applied. */
  refresh(): Promise<void>;
  search(plan: SearchPlan): Promise<SearchResult>;
  /** Exact counts for entity indexes. One that no document holds is left out. */
  countEntities(request: EntityCountRequest): Promise<Map<string, EntityCounts>>;
}

export interface SearchResult {
  /** Documents in the communities, matching or not. */
  total: number;
  found: number;
  /** By relevance if the plan has one, then newest first, then by URL and id in code point order. */
  hits: Hit[];
  /** These four are empty unless the plan asks for them. Times ascend; the rest are by count, then by key. */
  events: AssociationCount[];
  facts: AssociationCount[];
  times: { time: number; count: number }[];
  sources: { term: string; count: number }[];
}

/** Enough of a document to score it, so that only those shown are read from the store. */
export interface Hit {
  id: string;
  url: string;
  publishedDate: number;
  /** 1 if the plan has no relevance. */
  relevance: number;
  entities: { index: string; frequency: number; sentiment?: number }[];
}

export interface AssociationCount {
  entity1_index?: string;
  verb_category: string;
  entity2_index?: string;
  geo_index?: string;
  doccount: number;
}

export interface EntityCountRequest {
  communityIds: string[];
  indexes: string[];
  /** Also count the documents that meet this. */
  within?: Condition;
}

export interface EntityCounts {
  doccount: number;
  totalfrequency: number;
  /** Present if `within` was given. */
  matching?: number;
}
