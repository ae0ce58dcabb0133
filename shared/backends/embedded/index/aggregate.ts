import { compareText } from '../../../model/words.js';
import type { Interval, SearchPlan } from '../../../query/plan.js';
import type { AssociationCount, SearchResult } from '../../search-index.js';
import { associationCount } from '../../searchable.js';
import type { Link } from './rows.js';

export type MatchRow = [source: number, published: number, links: string];

type Aggregations = Pick<SearchResult, 'found' | 'events' | 'facts' | 'times' | 'sources'>;

/** Counts all that the plan asks for in one pass over the matches. */
export function aggregate(
  matches: Iterable<MatchRow>,
  wanted: SearchPlan['aggregations'],
  nameOf: (id: number) => string,
): Aggregations {
  let found = 0;
  const sources = new Map<number, number>();
  const times = new Map<number, number>();
  const links = new Map<string, number>();
  for (const [source, published, linksJson] of matches) {
    found++;
    if (wanted.sources) increment(sources, source);
    if (wanted.times) increment(times, bucketStart(published, wanted.times));
    // Each link is counted by its text, and only the distinct ones are parsed.
    if ((wanted.events || wanted.facts) && linksJson !== '[]') {
      for (const link of linksJson.slice(2, -2).split('],[')) increment(links, link);
    }
  }

  function associations(type: string, limit = 0): AssociationCount[] {
    const ofType = [...links].filter(([link]) => nameOf(Number.parseInt(link, 10)) === type);
    const partsOf = (link: string): string[] => (JSON.parse(`[${link}]`) as Link<number>).slice(1).map(nameOf);
    return commonest(ofType, limit, partsOf).map(({ key, count }) => associationCount(key, count));
  }

  return {
    found,
    events: associations('Event', wanted.events),
    facts: associations('Fact', wanted.facts),
    times: [...times].map(([time, count]) => ({ time, count })).sort((a, b) => a.time - b.time),
    sources: commonest([...sources], wanted.sources ?? 0, (source) => [nameOf(source)]).map(
      ({ key: [term = ''], count }) => ({ term, count }),
    ),
  };
}

function increment<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

/** Names break ties, so they are read only for the entries that might make the list. */
function commonest<Id>(
  counts: [Id, number][],
  limit: number,
  keyOf: (id: Id) => string[],
): { key: string[]; count: number }[] {
  if (limit === 0) return [];
  const least = counts.sort((a, b) => b[1] - a[1])[limit - 1]?.[1] ?? 0;
  return counts
    .filter(([, count]) => count >= least)
    .map(([id, count]) => ({ key: keyOf(id), count }))
    .sort((a, b) => b.count - a.count || compareText(a.key.join('\0'), b.key.join('\0')))
    .slice(0, limit);
}

function bucketStart(time: number, interval: Interval): number {
  if (interval.kind === 'fixed') {
    return interval.origin + Math.floor((time - interval.origin) / interval.millis) * interval.millis;
  }
  const date = new Date(time);
  date.setUTCMonth(interval.kind === 'year' ? 0 : date.getUTCMonth(), 1);
  return date.setUTCHours(0, 0, 0, 0);
}
