import type { Deadline } from '../model/deadline.js';
import type { Entity, JsonObject } from '../model/document.js';
import type { Traits } from '../search/emphasis.js';
import type { Condition, SearchPlan } from '../search/plan.js';
import type { Entry, Page, Prepared } from './stores.js';

/** What can be searched and counted. It can be rebuilt from the document store. */
export interface SearchIndex {
  /** Writes that wait together are committed together, so a harvest does well to have more under way. */
  readonly groupsCommits?: boolean;
  /** Indexes each entry, or removes it if it has no document, unless this revision or a later one was applied. */
  apply(entries: Entry[], options?: ApplyOptions): Promise<void>;
  /** Encodes the entries now, and leaves `apply`'s write for later. */
  prepareApply?(entries: Entry[], options?: ApplyOptions): Prepared<void>;
  /** The revision last applied, for those of up to 1,000 ids that have one. */
  revisionsOf(ids: string[]): Promise<Map<string, number>>;
  /** Returns once searches see everything that was applied. */
  refresh(): Promise<void>;
  /** This, and every other method that takes a deadline, stops working and throws its error once it has passed. */
  search(plan: SearchPlan, deadline?: Deadline): Promise<SearchResult>;
  /** Exact counts for entity indexes. One that no document holds is left out. */
  countEntities(request: EntityCountRequest, deadline?: Deadline): Promise<Map<string, EntityCounts>>;
  /** Up to `limit` of the metadata fields that the communities' documents have, with the commoner ones first. */
  columnsIn(communityIds: string[], limit: number, deadline?: Deadline): Promise<string[]>;
  /** The ids of all the matches, in an order that changes to documents do not disturb. */
  scan(request: ScanRequest, after?: string, deadline?: Deadline): Promise<Page<string>>;
  /**
   * Whether searches still read the index of an earlier release, while this release's is being filled. Every document
   * is found, but fields that are new in this release are not there yet. Absent if that never happens.
   */
  isUpgrading?(deadline?: Deadline): Promise<boolean>;
  /** Present if a new index can be filled while another answers searches. */
  readonly newest?: NewestIndex;
}

/** The index of this release's mapping, whether searches read it yet or not. */
export interface NewestIndex {
  /** New if it was deleted and made again, and nothing if it is missing. */
  id(): Promise<string | undefined>;
  /** Makes the writes of earlier releases fail, since they would not reach this index. */
  shutOutOlderWriters(): Promise<void>;
  /** As `SearchIndex.apply`, to this index alone. */
  apply(entries: Entry[], options?: ApplyOptions): Promise<void>;
  /** In one step, sends searches here and deletes the index that they read before. */
  goLive(): Promise<void>;
}

export interface ApplyOptions {
  /** Writes an entry even if that same revision is there. */
  again?: boolean;
  /** Told of each document that was too large for the index to take whole. */
  onCut?(url: string, reason: string): void;
}

export interface SearchResult {
  /** Documents in the communities, matching or not. */
  total: number;
  found: number;
  /** By the plan's order or else its relevance, then newest first, then by URL and id in code point order. */
  hits: Hit[];
  /** For each of the plan's, its buckets that are not empty, earliest first. */
  facets: Record<string, Bucket[]>;
  /** If the facets that may be sampled were, how many of the matches they counted. */
  sampleSize?: number;
  nativeAggregations?: JsonObject;
}

export interface Bucket {
  /** Its start, if the facet is by time. */
  time?: number;
  count: number;
  /** By count, then in code point order. */
  terms: TermCount[];
  /** If the facet has `cells`: the extremes of those that are numbers, and of those that are dates. */
  spans?: { number?: Span; date?: Span };
}

export interface Span {
  least: number;
  greatest: number;
}

export interface TermCount {
  term: string;
  count: number;
}

/** Enough of a document to score it, so that only those shown are read from the store. */
export interface Hit {
  id: string;
  url: string;
  publishedDate: number;
  /** 1 if the plan has no relevance. */
  relevance: number;
  entities: Pick<Entity, 'index' | 'type' | 'frequency' | 'sentiment'>[];
  traits?: Traits;
  /** The same for identical files. */
  fingerprint?: string;
}

export interface EntityCountRequest {
  communityIds: string[];
  indexes: string[];
  /** For some of them, the stored indexes to count in their place. A document that has several counts once. */
  merged?: Map<string, string[]>;
  /** Also count the documents that meet this. */
  within?: Condition;
  /** A hint that most documents do. It changes how long counting takes, and never the counts. */
  isWithinMost?: boolean;
}

export interface EntityCounts {
  doccount: number;
  totalfrequency: number;
  /** Present if `within` was given. */
  matching?: number;
}

export type ScanRequest = Pick<SearchPlan, 'communityIds' | 'where' | 'limit'>;

/** The same index, with every read held to the deadline. */
export function withDeadline(index: SearchIndex, deadline: Deadline): SearchIndex {
  const reads: Partial<SearchIndex> = {
    search: (plan) => index.search(plan, deadline),
    countEntities: (request) => index.countEntities(request, deadline),
    scan: (request, after) => index.scan(request, after, deadline),
    columnsIn: (communityIds, limit) => index.columnsIn(communityIds, limit, deadline),
    isUpgrading: async () => (await index.isUpgrading?.(deadline)) ?? false,
  };
  return new Proxy(index, {
    get(_, name: keyof SearchIndex) {
      const member = reads[name] ?? index[name];
      return typeof member === 'function' ? member.bind(index) : member;
    },
  });
}

/** The terms of a facet that is not by time. */
export function termsIn({ facets }: SearchResult, name: string): TermCount[] {
  return facets[name]?.[0]?.terms ?? [];
}
