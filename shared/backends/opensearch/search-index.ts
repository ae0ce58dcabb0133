import { setTimeout as sleep } from 'node:timers/promises';
import type { SearchPlan } from '../../query/plan.js';
import type { Entry } from '../ports.js';
import type { EntityCountRequest, EntityCounts, Hit, SearchIndex, SearchResult } from '../search-index.js';
import { associationCount } from '../searchable.js';
import { indexEntries } from './bulk.js';
import { INDEX_DEFINITION, linkParts, MAPPING_VERSION, type StoredPart } from './mapping.js';
import { aggregationsOf, entityCounts, hitsRequest, inCommunities, toQuery } from './requests.js';
import { type Server, ServerError } from './server.js';

/** Under OpenSearch's limits on a page of hits, the values of a `terms` query and the buckets of a reply. */
const MOST_AT_ONCE = 10_000;

/** Serverless cannot be told to refresh, and does so about every 10 s. */
const SERVERLESS_REFRESH_MILLIS = 11_000;

interface Buckets<Key = string, More = unknown> {
  buckets: ({ key: Key; doc_count: number } & More)[];
}

interface SearchReply<Aggregations> {
  hits: { total: { value: number }; hits: { _source: StoredPart; sort: [number, number, string, string] }[] };
  aggregations?: Aggregations;
}

type PlanAggregations = Partial<Record<'events' | 'facts' | 'sources', Buckets> & { times: Buckets<number> }>;
type EntityBuckets = Buckets<string, { frequency: { value: number } }>;

export class OpenSearchIndex implements SearchIndex {
  constructor(
    private readonly server: Server,
    private readonly alias: string,
  ) {}

  /**
   * Makes the index unless it exists, and points the alias at it and away from any older version.
   * Gives its id, which is new if it was deleted and made again.
   */
  async ensureExists(settings: object = {}): Promise<string> {
    const name = `${this.alias}-v${MAPPING_VERSION}`;
    if (!(await this.#idOf(name))) {
      const definition = { ...INDEX_DEFINITION, settings: { ...INDEX_DEFINITION.settings, ...settings } };
      await this.server.request('PUT', `/${name}`, definition).catch((error) => {
        if (!(error instanceof ServerError && error.message.includes('resource_already_exists'))) throw error;
      });
    }
    const holders = Object.keys(await this.#settingsOf(this.alias));
    if (!holders.includes(name)) {
      const older = holders.map((index) => ({ remove_index: { index } }));
      await this.server.request('POST', '/_aliases', {
        actions: [{ add: { index: name, alias: this.alias } }, ...older],
      });
    }
    const id = await this.#idOf(name);
    if (!id) throw new ServerError(`the index ${name} was not made`);
    return id;
  }

  async #idOf(name: string): Promise<string | undefined> {
    return (await this.#settingsOf(name))[name]?.settings.index.uuid;
  }

  #settingsOf(name: string): Promise<Record<string, { settings: { index: { uuid: string } } }>> {
    return this.server.request<never>('GET', `/${name}/_settings?ignore_unavailable=true`).catch((error) => {
      if (error instanceof ServerError && error.status === 404) return {};
      throw error;
    });
  }

  apply(entries: Entry[]): Promise<void> {
    return indexEntries(this.server, this.alias, entries);
  }

  async refresh(): Promise<void> {
    if (this.server.isServerless) await sleep(SERVERLESS_REFRESH_MILLIS);
    else await this.server.request('POST', `/${this.alias}/_refresh`);
  }

  async search(plan: SearchPlan): Promise<SearchResult> {
    const size = Math.min(MOST_AT_ONCE, plan.skip + plan.limit);
    const [first, everything] = await Promise.all([
      this.#search<PlanAggregations>({
        ...hitsRequest(plan),
        size,
        track_total_hits: true,
        aggs: aggregationsOf(plan.aggregations),
      }),
      this.#search({ query: inCommunities(plan.communityIds), size: 0, track_total_hits: true }),
    ]);
    const { events, facts, sources, times } = first.aggregations ?? {};
    const links = (counted?: Buckets): SearchResult['events'] =>
      counted?.buckets.map(({ key, doc_count }) => associationCount(linkParts(key), doc_count)) ?? [];
    return {
      total: everything.hits.total.value,
      found: first.hits.total.value,
      hits: await this.#hits(plan, first),
      events: links(events),
      facts: links(facts),
      sources: sources?.buckets.map(({ key, doc_count }) => ({ term: key, count: doc_count })) ?? [],
      times: times?.buckets.map(({ key, doc_count }) => ({ time: key, count: doc_count })) ?? [],
    };
  }

  async countEntities({ communityIds, indexes, within }: EntityCountRequest): Promise<Map<string, EntityCounts>> {
    const counts = new Map<string, EntityCounts>();
    const everywhere = inCommunities(communityIds);
    for (let at = 0; at < indexes.length; at += MOST_AT_ONCE) {
      const some = indexes.slice(at, at + MOST_AT_ONCE);
      const [all, matching] = await Promise.all([
        this.#entityBuckets(some, everywhere),
        within && this.#entityBuckets(some, { bool: { filter: [everywhere, toQuery(within)] } }),
      ]);
      const matches = new Map(matching?.map(({ key, doc_count }) => [key, doc_count]));
      for (const { key, doc_count, frequency } of all) {
        counts.set(key, {
          doccount: doc_count,
          totalfrequency: frequency.value,
          ...(within && { matching: matches.get(key) ?? 0 }),
        });
      }
    }
    return counts;
  }

  /** Goes on from the first page until it has those that the plan wants. */
  async #hits(plan: SearchPlan, first: SearchReply<unknown>): Promise<Hit[]> {
    const hits: Hit[] = [];
    let seen = 0;
    for (let page = first.hits.hits; ; ) {
      for (const { _source, sort } of page.slice(Math.max(0, plan.skip - seen))) {
        const [score, publishedDate, , id] = sort;
        const relevance = plan.relevance ? plan.relevance.base + score : 1;
        hits.push({ id, url: _source.url, publishedDate, relevance, entities: _source.entities ?? [] });
      }
      seen += page.length;
      const size = Math.min(MOST_AT_ONCE, plan.skip + plan.limit - seen);
      if (size === 0 || page.length < MOST_AT_ONCE) return hits;
      page = (await this.#search({ ...hitsRequest(plan), size, search_after: page.at(-1)?.sort })).hits.hits;
    }
  }

  async #entityBuckets(indexes: string[], among: object): Promise<EntityBuckets['buckets']> {
    const reply = await this.#search<{ entities: { wanted: { each: EntityBuckets } } }>(entityCounts(indexes, among));
    return reply.aggregations?.entities.wanted.each.buckets ?? [];
  }

  /** By default a shard that fails is left out, and the counts are silently low. */
  #search<Aggregations>(body: object): Promise<SearchReply<Aggregations>> {
    return this.server.request('POST', `/${this.alias}/_search?allow_partial_search_results=false`, body);
  }
}
