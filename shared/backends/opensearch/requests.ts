import type { Condition, Interval, Phrase, SearchPlan } from '../../query/plan.js';

/** Each shard reports all its terms. By default it reports its commonest, and the summed counts can be low. */
const EVERY_TERM = 2 ** 31 - 1;

export function inCommunities(communityIds: string[]): object {
  return { terms: { community: communityIds } };
}

export function toQuery(condition: Condition): object {
  switch (condition.kind) {
    case 'all':
      return { match_all: {} };
    case 'none':
      return { match_none: {} };
    case 'and':
      return { bool: { filter: condition.of.map(toQuery) } };
    case 'or':
      return { bool: { should: condition.of.map(toQuery), minimum_should_match: 1 } };
    case 'not':
      return { bool: { must_not: toQuery(condition.of) } };
    case 'phrase':
      return phraseQuery(condition);
    case 'source':
      return { terms: { source: condition.keys } };
    case 'published': {
      // Not `lte`, which OpenSearch rounds the wrong way before 1970.
      const { from, to } = condition;
      return { range: { published: { gte: from?.toString(), lt: to === undefined ? undefined : String(to + 1) } } };
    }
    case 'entity': {
      const { name, type } = condition;
      const field = name === undefined ? 'type' : type === undefined ? 'name' : 'index';
      const value = field === 'index' ? `${name}/${type}` : (name ?? type);
      return { nested: { path: 'entities', query: { term: { [`entities.${field}`]: value } } } };
    }
  }
}

function phraseQuery({ words, prefix, field: named }: Phrase): object {
  const field = named ?? 'text';
  if (!prefix) return { match_phrase: { [field]: words.join(' ') } };
  const last = { prefix: { [field]: words.at(-1) } };
  if (words.length === 1) return last;
  // `match_phrase_prefix` would silently try only the first few words that have the prefix.
  const clauses = [
    ...words.slice(0, -1).map((word) => ({ span_term: { [field]: word } })),
    { span_multi: { match: last } },
  ];
  return { span_near: { clauses, slop: 0, in_order: true } };
}

/** The query and order of a plan's hits. Their sort values are the score, the date, the URL and the id. */
export function hitsRequest({ communityIds, where, relevance }: SearchPlan): object {
  const should = relevance?.phrases.map(({ phrase, boost }) => ({ bool: { must: phraseQuery(phrase), boost } }));
  return {
    query: { bool: { filter: [inCommunities(communityIds), toQuery(where)], should } },
    sort: [{ _score: 'desc' }, { published: 'desc' }, { urlOrder: 'asc' }, { id: 'asc' }],
  };
}

export function aggregationsOf({ events, facts, sources, times }: SearchPlan['aggregations']): object {
  const commonest = (field: string, size?: number): object | undefined =>
    size ? { terms: { field, size, shard_size: EVERY_TERM, order: [{ _count: 'desc' }, { _key: 'asc' }] } } : undefined;
  return {
    events: commonest('events', events),
    facts: commonest('facts', facts),
    sources: commonest('source', sources),
    times: times && { date_histogram: { field: 'published', min_doc_count: 1, ...bucketsOf(times) } },
  };
}

function bucketsOf(interval: Interval): object {
  if (interval.kind !== 'fixed') return { calendar_interval: interval.kind };
  return { fixed_interval: `${interval.millis}ms`, offset: interval.origin };
}

/** A document holds an entity once, so counting the nested objects counts documents. */
export function entityCounts(indexes: string[], among: object): object {
  const each = {
    terms: { field: 'entities.index', size: indexes.length },
    aggs: { frequency: { sum: { field: 'entities.frequency' } } },
  };
  const wanted = { filter: { terms: { 'entities.index': indexes } }, aggs: { each } };
  return { size: 0, query: among, aggs: { entities: { nested: { path: 'entities' }, aggs: { wanted } } } };
}
