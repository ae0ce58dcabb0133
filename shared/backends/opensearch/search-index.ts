import { setTimeout as sleep } from 'node:timers/promises';
import type { Deadline } from '../../model/deadline.js';
import type { JsonObject } from '../../model/document.js';
import { InvalidInput } from '../../model/errors.js';
import { isId } from '../../model/ids.js';
import { inChunks } from '../../model/objects.js';
import {
  type ApplyOptions,
  type EntityCountRequest,
  type EntityCounts,
  type Hit,
  type NewestIndex,
  type ScanRequest,
  type SearchIndex,
  type SearchResult,
  termsIn,
} from '../../ports/search-index.js';
import type { Entry, Page } from '../../ports/stores.js';
import { COLUMNS, columnIn } from '../../search/columns.js';
import { placeIn } from '../../search/keys.js';
import { ALL, allOf, type Condition, counting, type Facet, type SearchPlan } from '../../search/plan.js';
import { facetsBySampling, sampleOf, scaledUp } from '../../search/sampling.js';
import { type Bulk, sendBulk, toBulks } from './bulk.js';
import { type LeadingCellsReply, leadingCellsIn, leadingCellsRequest } from './leading-cells.js';
import { MAPPING_VERSION, onlyFieldsOf, type PackedEntity, type StoredPart, toIndexed } from './mapping.js';
import { conditionForOlderMapping, planForOlderMapping } from './older-mapping.js';
import { inCommunities, queryWithin, toQuery } from './queries.js';
import {
  type FacetReply,
  facetRequests,
  facetsIn,
  hitsRequest,
  type MatchingReply,
  matchingRequest,
  type TotalsReply,
  totalsRequest,
} from './requests.js';
import { type Server, ServerError } from './server.js';
import { IndexVersions, type LiveMapping } from './versions.js';

/** Under OpenSearch's limits on a page of hits, the values of a `terms` query and the buckets of a reply. */
const MOST_AT_ONCE = 10_000;

/** So few matches are sorted by a column sooner than its first values could be found. */
const SORTED_WHOLE = 5000;

/** Serverless cannot be told to refresh, and does so about every 10 s. */
const SERVERLESS_REFRESH_MILLIS = 11_000;

const SWAP_PAUSES_MILLIS = [50, 200, 800, 2000];

interface SearchReply<Aggregations> {
  hits: {
    total: { value: number };
    hits: { _score: number; _source: StoredPart; sort: [number, number, string, string] }[];
  };
  aggregations?: Aggregations;
}

export class OpenSearchIndex implements SearchIndex {
  /** Writes take turns in these. More at once only fill memory, and make the server more segments to merge. */
  readonly #lanes: Promise<unknown>[] = [Promise.resolve(), Promise.resolve()];
  readonly #versions: IndexVersions;

  readonly newest: NewestIndex = {
    id: () => this.#versions.ownId(),
    shutOutOlderWriters: () => this.#versions.shutOutOlderWriters(),
    apply: (entries, options = {}) => this.#write(this.#versions.writeAlias(), toBulks(entries, options)),
    goLive: async () => {
      await this.#refresh(this.#versions.writeAlias());
      await this.#versions.goLive();
    },
  };

  /** `placement` holds the settings, such as shards and replicas, of any index that it makes. */
  constructor(
    private readonly server: Server,
    private readonly alias: string,
    private readonly placement: object = {},
  ) {
    this.#versions = new IndexVersions(server, alias);
  }

  /**
   * Makes the index of this release's mapping unless it exists, and refuses if a later release has made its own.
   * Gives the id of the live index, which is new if that was deleted and made again.
   */
  ensureExists(placement = this.placement): Promise<string> {
    return this.#versions.ensureExists(placement);
  }

  async isUpgrading(deadline?: Deadline): Promise<boolean> {
    const live = await (deadline ? deadline.race((signal) => this.#versions.live(signal)) : this.#versions.live());
    return live.version < MAPPING_VERSION;
  }

  async apply(entries: Entry[], options: ApplyOptions = {}): Promise<void> {
    const live = await this.#versions.live();
    if (live.version < MAPPING_VERSION) return this.#applyToBoth(live, entries, options);
    try {
      await this.newest.apply(entries, options);
    } catch (error) {
      if (isGone(error)) await this.#versions.refuseIfSuperseded();
      throw error;
    }
  }

  /** The new index comes first, so that the swap can never hide a document that searches have already found. */
  async #applyToBoth(live: LiveMapping, entries: Entry[], options: ApplyOptions): Promise<void> {
    // If the new index has been deleted, the one that is made in its place will be filled from the store.
    const isInNewest = await unlessGone(this.newest.apply(entries, options));
    const bulks = toBulks(entries, { again: options.again }, (document) =>
      onlyFieldsOf(live.properties, toIndexed(document)),
    );
    try {
      await this.#write(this.#versions.writeAlias(live.version), bulks);
    } catch (error) {
      const hasBeenSwapped = isInNewest && !(await this.isUpgrading());
      if (!hasBeenSwapped) throw error;
    }
  }

  /** The bulks are made before their turn, so that the server does not wait for them. */
  #write(alias: string, bulks: Bulk[]): Promise<void> {
    const write = async (): Promise<void> => {
      for (const bulk of bulks) await sendBulk(this.server, alias, bulk);
    };
    const written = (this.#lanes.shift() as Promise<unknown>).then(write, write);
    this.#lanes.push(written);
    return written;
  }

  async revisionsOf(values: string[]): Promise<Map<string, number>> {
    const { hits } = await this.#search({
      query: { ids: { values } },
      size: values.length,
      version: true,
      _source: false,
    });
    return new Map(
      (hits.hits as unknown as { _id: string; _version: number }[]).map(({ _id, _version }) => [_id, _version]),
    );
  }

  async refresh(): Promise<void> {
    // The new index may go live at any moment, and must then show all that the old one did.
    if (!this.server.isServerless && (await this.isUpgrading()))
      await unlessGone(this.#refresh(this.#versions.writeAlias()));
    await this.#acrossSwap(() => this.#refresh(this.alias));
  }

  async #refresh(alias: string): Promise<void> {
    if (this.server.isServerless) await sleep(SERVERLESS_REFRESH_MILLIS);
    else await this.server.request('POST', `/${alias}/_refresh`);
  }

  async search(given: SearchPlan, deadline?: Deadline): Promise<SearchResult> {
    const plan = (await this.isUpgrading(deadline)) ? planForOlderMapping(given) : given;
    const hits = await this.#hitsByLeadingCells(plan, deadline);
    if (!hits) return this.#searchAllMatches(plan, deadline);
    return { ...(await this.#searchAllMatches({ ...plan, order: undefined, skip: 0, limit: 0 }, deadline)), hits };
  }

  /** The quick way to sort many matches by a column. It gives nothing where it cannot fill the page. */
  async #hitsByLeadingCells(plan: SearchPlan, deadline?: Deadline): Promise<Hit[] | undefined> {
    const { communityIds, where, order, skip, limit } = plan;
    if (order?.by !== 'column' || limit === 0) return undefined;
    const wanted = skip + limit;
    const aggs = leadingCellsRequest(order, wanted);
    if (!aggs || (await this.#count(communityIds, where, deadline)) <= SORTED_WHOLE) return undefined;
    const query = queryWithin(communityIds, where);
    const { aggregations = {} } = await this.#search<LeadingCellsReply>({ query, size: 0, aggs }, deadline);
    const cells = leadingCellsIn(aggregations, order, wanted);
    if (!cells) return undefined;
    const narrowed = { ...plan, where: allOf(where, { kind: 'native', clause: { terms: { cells } } }) };
    const first = await this.#search({ ...hitsRequest(narrowed), size: Math.min(MOST_AT_ONCE, wanted) }, deadline);
    const hits = await this.#hits(narrowed, first, deadline);
    return hits.length === limit ? hits : undefined;
  }

  async #searchAllMatches(plan: SearchPlan, deadline?: Deadline): Promise<SearchResult> {
    const { exact, sampled } = facetsBySampling(plan);
    const aggs = facetRequests(exact, plan.aliasesAndFilters);
    if (plan.nativeAggregations) aggs.native = { filter: { match_all: {} }, aggs: plan.nativeAggregations };
    const size = Math.min(MOST_AT_ONCE, plan.skip + plan.limit);
    // A shard gives a request one thread, so several requests finish sooner than one that asks for everything.
    const [first, total, { facets, sampleSize }] = await Promise.all([
      this.#search<Record<string, FacetReply>>({ ...hitsRequest(plan), size, track_total_hits: true, aggs }, deadline),
      plan.where.kind === 'all' ? undefined : this.#count(plan.communityIds, ALL, deadline),
      this.#countOrEstimate(plan, sampled, deadline),
    ]);
    const { doc_count: _, ...native } = first.aggregations?.native ?? {};
    const found = first.hits.total.value;
    const hits = await this.#hits(plan, first, deadline);
    return {
      total: total ?? found,
      found,
      hits,
      facets: { ...facetsIn(first.aggregations, exact), ...facets },
      sampleSize,
      nativeAggregations: plan.nativeAggregations && (native as JsonObject),
    };
  }

  async #count(communityIds: string[], where: Condition, deadline?: Deadline): Promise<number> {
    const query = queryWithin(communityIds, where);
    return (await this.#search({ query, size: 0, track_total_hits: true }, deadline)).hits.total.value;
  }

  /** The facets that may be sampled have a request of their own, because the sample depends on how many were found. */
  async #countOrEstimate(
    { communityIds, where, sampling, aliasesAndFilters }: SearchPlan,
    wanted: [string, Facet][],
    deadline?: Deadline,
  ): Promise<Pick<SearchResult, 'facets' | 'sampleSize'>> {
    const found = wanted.length > 0 ? await this.#count(communityIds, where, deadline) : 0;
    if (found === 0) return { facets: facetsIn(undefined, wanted) };
    const inSample = sampleOf(found, sampling);
    const query = queryWithin(communityIds, allOf(where, inSample ?? ALL));
    const { hits, aggregations } = await this.#search<Record<string, FacetReply>>(
      { query, size: 0, track_total_hits: true, aggs: facetRequests(wanted, aliasesAndFilters) },
      deadline,
    );
    const facets = facetsIn(aggregations, wanted);
    if (!inSample) return { facets };
    const sampleSize = hits.total.value;
    const estimates = Object.entries(facets).map(([name, buckets]) => [name, scaledUp(buckets, found / sampleSize)]);
    return { facets: Object.fromEntries(estimates), sampleSize };
  }

  async countEntities(
    { communityIds, indexes, merged, within, isWithinMost }: EntityCountRequest,
    deadline?: Deadline,
  ): Promise<Map<string, EntityCounts>> {
    const counts = new Map<string, EntityCounts>();
    const storedAs = (index: string): string[] => merged?.get(index) ?? [index];
    const countSome = async (some: string[]): Promise<void> => {
      const several = some.filter((index) => storedAs(index).length > 1);
      const wanted = [communityIds, some.flatMap(storedAs), several.map(storedAs)] as const;
      const matches = within && (await this.#toQuery(within, deadline));
      // If most documents match, it is quicker to count the others, and take those from the totals.
      const query = matches && isWithinMost ? { bool: { must_not: matches } } : matches;
      const [{ aggregations: totals }, { aggregations: part } = {}] = await Promise.all([
        this.#search<TotalsReply>(totalsRequest(...wanted), deadline),
        query && this.#search<MatchingReply>(matchingRequest(...wanted, query), deadline),
      ]);
      const all = new Map(totals?.entities.wanted.each.buckets.map((bucket) => [bucket.key, bucket]));
      const inPart = new Map(part?.each.buckets.map((bucket) => [bucket.key, bucket]));
      for (const index of some) {
        const [stored, group] = [storedAs(index), several.indexOf(index)];
        const doccount = (group < 0 ? all.get(stored[0] ?? '') : totals?.groups?.buckets[group])?.doc_count;
        if (!doccount) continue;
        const counted = (group < 0 ? inPart.get(stored[0] ?? '') : part?.groups?.buckets[group])?.doc_count ?? 0;
        const matching = isWithinMost ? doccount - counted : counted;
        const totalfrequency = stored.reduce((sum, name) => sum + (all.get(name)?.frequency.value ?? 0), 0);
        counts.set(index, { doccount, totalfrequency, ...(within && { matching }) });
      }
    };
    await Promise.all([...inChunks([...new Set(indexes)], MOST_AT_ONCE)].map(countSome));
    return counts;
  }

  async columnsIn(communityIds: string[], limit: number, deadline?: Deadline): Promise<string[]> {
    if (await this.isUpgrading(deadline)) return [];
    const result = await this.search(
      counting(communityIds, ALL, { all: { top: { field: COLUMNS, size: limit } } }),
      deadline,
    );
    return [...new Set(termsIn(result, 'all').map(({ term }) => columnIn(term).field))];
  }

  async scan({ communityIds, where, limit }: ScanRequest, after?: string, deadline?: Deadline): Promise<Page<string>> {
    if (after !== undefined && !isId(after)) throw new InvalidInput('cursor: is not one that this index gave');
    const query = { bool: { filter: [inCommunities(communityIds), await this.#toQuery(where, deadline)] } };
    const { hits } = await this.#search(
      {
        query,
        size: limit,
        sort: ['id'],
        search_after: after && [after],
        _source: false,
      },
      deadline,
    );
    const items = hits.hits.map(({ sort }) => String(sort[0]));
    return { items, next: items[limit - 1] };
  }

  async #toQuery(condition: Condition, deadline?: Deadline): Promise<object> {
    return toQuery((await this.isUpgrading(deadline)) ? conditionForOlderMapping(condition) : condition);
  }

  /** Goes on from the first page until it has those that the plan wants. */
  async #hits(plan: SearchPlan, first: SearchReply<unknown>, deadline?: Deadline): Promise<Hit[]> {
    const hits: Hit[] = [];
    let seen = 0;
    for (let page = first.hits.hits; ; ) {
      for (const { _score, _source, sort } of page.slice(Math.max(0, plan.skip - seen))) {
        const { url, mentions, sourceKey, mediaType, tags = [], places = [], fingerprint } = _source;
        hits.push({
          id: sort[3],
          url,
          fingerprint,
          publishedDate: sort[1],
          relevance: plan.relevance ? plan.relevance.base + _score : 1,
          entities: (JSON.parse(mentions) as PackedEntity[]).map(([index, type, frequency, sentiment]) => ({
            index,
            type,
            frequency,
            sentiment: sentiment ?? undefined,
          })),
          traits: plan.emphasis && { sourceKey, mediaType, tags, places: places.map(placeIn) },
        });
      }
      seen += page.length;
      const size = Math.min(MOST_AT_ONCE, plan.skip + plan.limit - seen);
      if (size === 0 || page.length < MOST_AT_ONCE) return hits;
      page = (await this.#search({ ...hitsRequest(plan), size, search_after: page.at(-1)?.sort }, deadline)).hits.hits;
    }
  }

  /** By default a shard that fails is left out, and the counts are silently low. */
  #search<Aggregations>(body: object, deadline?: Deadline): Promise<SearchReply<Aggregations>> {
    const target = `/${this.alias}/_search?allow_partial_search_results=false`;
    if (!deadline) return this.#acrossSwap(() => this.server.request('POST', target, body));
    // The server gets the limit too, since a proxy may hide from it that the connection was closed.
    const limited = { ...body, timeout: `${deadline.millis}ms` };
    return deadline.race((signal) => this.#acrossSwap(() => this.server.request('POST', target, limited, signal)));
  }

  /**
   * A request that is under way when the old index is deleted fails, and the new one can answer it. A node closes the
   * old shards a moment before it sends requests to the new index, so an immediate second try may fail too.
   */
  async #acrossSwap<Reply>(request: () => Promise<Reply>): Promise<Reply> {
    for (const pause of this.#versions.isSettled ? [] : SWAP_PAUSES_MILLIS) {
      try {
        return await request();
      } catch (error) {
        if (!(error instanceof ServerError) || ![404, 500, 503].includes(error.status ?? 0)) throw error;
        await sleep(pause);
      }
    }
    return request();
  }
}

const isGone = (error: unknown): boolean => error instanceof ServerError && error.status === 404;

/** False if the index was not there. */
async function unlessGone(request: Promise<unknown>): Promise<boolean> {
  try {
    await request;
    return true;
  } catch (error) {
    if (isGone(error)) return false;
    throw error;
  }
}
