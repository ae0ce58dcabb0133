import type { Condition, Relevance, SearchPlan } from '../../../query/plan.js';
import type { Entry } from '../../ports.js';
import type { EntityCountRequest, EntityCounts, Hit, SearchIndex, SearchResult } from '../../search-index.js';
import type { Connection } from '../connection.js';
import type { Writer } from '../writer.js';
import { aggregate, type MatchRow } from './aggregate.js';
import { phraseQuery, SqlBuilder } from './conditions.js';
import { nameReader } from './names.js';
import { EVERY_DOCUMENT, type Mention, toIndexRow } from './rows.js';

export class SqliteIndex implements SearchIndex {
  constructor(
    private readonly connection: Connection,
    private readonly writer: Writer,
  ) {}

  apply(entries: Entry[]): Promise<void> {
    return this.writer.write('applyRows', JSON.stringify(entries.map(toIndexRow)));
  }

  /** What is committed is visible. */
  async refresh(): Promise<void> {}

  async search(plan: SearchPlan): Promise<SearchResult> {
    return this.connection.snapshot(() => {
      const nameOf = nameReader(this.connection);
      const { communityIds, where, aggregations } = plan;
      const total = this.#total(communityIds);
      const hits = plan.limit > 0 ? this.#hits(plan, nameOf) : [];
      if (Object.values(aggregations).some(Boolean)) {
        const matches = this.#matches<MatchRow>('source, published, links', communityIds, where);
        return { total, hits, ...aggregate(matches, aggregations, nameOf) };
      }
      const [[found] = [0]] = this.#matches<[number]>('count(*)', communityIds, where);
      return { total, hits, found, events: [], facts: [], times: [], sources: [] };
    });
  }

  async countEntities({ communityIds, indexes, within }: EntityCountRequest): Promise<Map<string, EntityCounts>> {
    return this.connection.snapshot(() => {
      const rows = this.connection.sqlite
        .prepare<[string], { id: number; name: string } & EntityCounts>(
          `SELECT names.id, name, sum(documents) AS doccount, sum(frequency) AS totalfrequency
           FROM json_each(?) CROSS JOIN names ON name = value CROSS JOIN counts ON entity = names.id
           WHERE ${new SqlBuilder(this.connection).inCommunities(communityIds)} GROUP BY names.id HAVING doccount > 0`,
        )
        .all(JSON.stringify([...new Set(indexes)]));
      if (within) {
        const byId = new Map(rows.map((row) => [row.id, Object.assign(row, { matching: 0 })]));
        for (const [mentions] of this.#matches<[string]>('entities', communityIds, within)) {
          for (const [entity] of JSON.parse(mentions) as Mention<number>[]) {
            const counts = byId.get(entity);
            if (counts) counts.matching++;
          }
        }
      }
      return new Map(rows.map(({ id: _, name, ...counts }) => [name, counts]));
    });
  }

  #total(communityIds: string[]): number {
    const inCommunities = new SqlBuilder(this.connection).inCommunities(communityIds);
    const sql = `SELECT total(documents) FROM counts WHERE ${inCommunities} AND entity = ${EVERY_DOCUMENT}`;
    return Number(this.connection.sqlite.prepare(sql).pluck().get());
  }

  #matches<Row>(columns: string, communityIds: string[], where: Condition): Iterable<Row> {
    const sql = new SqlBuilder(this.connection);
    const select = `SELECT ${columns} FROM indexed WHERE ${sql.inCommunities(communityIds)} AND ${sql.where(where)}`;
    return this.connection.sqlite.prepare<[object], Row>(select).raw().iterate(sql.parameters);
  }

  #hits({ communityIds, where, relevance, skip, limit }: SearchPlan, nameOf: (id: number) => string): Hit[] {
    const sql = new SqlBuilder(this.connection);
    const scores = relevance && relevance.phrases.length > 0 ? scoresOf(relevance, sql) : undefined;
    const rows = this.connection.sqlite
      .prepare<[object], Omit<Hit, 'entities'> & { entities: string }>(
        `SELECT (SELECT lower(hex(id)) FROM ids WHERE ids.n = indexed.n) AS id, url, published AS publishedDate, entities,
           ${sql.bind(relevance?.base ?? 1)} + ${scores ? 'coalesce(score, 0)' : 0} AS relevance
         FROM indexed ${scores ? `LEFT JOIN (${scores}) USING (n)` : ''}
         WHERE ${sql.inCommunities(communityIds)} AND ${sql.where(where)}
         ORDER BY relevance DESC, published DESC, url, id LIMIT ${sql.bind(limit)} OFFSET ${sql.bind(skip)}`,
      )
      .all(sql.parameters);
    return rows.map((row) => ({
      ...row,
      entities: (JSON.parse(row.entities) as Mention<number>[]).map(([entity, frequency, sentiment]) => ({
        index: nameOf(entity),
        frequency,
        ...(sentiment !== undefined && { sentiment }),
      })),
    }));
  }
}

/** SQL for each row's summed BM25 score. FTS5 has no boosts, so phrases are scored in groups of equal boost. */
function scoresOf({ phrases }: Relevance, sql: SqlBuilder): string {
  const groups = [...new Set(phrases.map(({ boost }) => boost))].map((boost) => {
    const query = phrases.flatMap((scored) => (scored.boost === boost ? phraseQuery(scored.phrase) : [])).join(' OR ');
    return `SELECT rowid AS n, -rank * ${sql.bind(boost)} AS part FROM words(${sql.bind(query)})`;
  });
  return `SELECT n, sum(part) AS score FROM (${groups.join(' UNION ALL ')}) GROUP BY n`;
}
