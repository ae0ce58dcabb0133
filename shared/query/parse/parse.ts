import { InvalidInput } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { parseInput } from '../../model/schema.js';
import type { Relevance, SearchPlan } from '../plan.js';
import { at, type Clause, checkCount, combine, leavesOf, negate, unscored } from './clause.js';
import { applyLogic, joined } from './logic.js';
import { type Query, querySchema } from './schema.js';
import { parseTerm } from './terms.js';
import { readInterval } from './times.js';

export interface ParsedQuery {
  query: Query;
  plan: SearchPlan;
  summary: string;
  /** Nothing needs significance, so the plan asks for just the page that is wanted. */
  isPageOnly: boolean;
  timeInterval?: number;
}

export function parseQuery(input: unknown, communityIds: string[], now: number): ParsedQuery {
  const query = parseInput(querySchema, input).value;
  const { qt, logic, score, output } = query;
  checkCount(qt.length);
  const terms = qt.map((term, index) => parseTerm(term, `qt[${index}]`, now));
  const { clause, summary } =
    logic?.trim() && terms.length > 0 ? at('logic', () => applyLogic(logic, terms)) : joined('and', terms);

  const { entsNumReturn, eventsNumReturn, factsNumReturn, sources, timesInterval } = output.aggregation;
  const times = timesInterval ? at('output.aggregation.timesInterval', () => readInterval(timesInterval)) : undefined;
  const isPageOnly = score.sigWeight === 0 && entsNumReturn === 0 && !(score.scoreEnts && output.docs.ents);
  const plan: SearchPlan = {
    communityIds,
    where: combine('and', [clause, ...sourceFilter(query)]).where,
    relevance: score.relWeight > 0 ? relevanceOf(clause) : undefined,
    skip: isPageOnly ? output.docs.skip : 0,
    limit: isPageOnly ? output.docs.numReturn : analysisSize(query),
    aggregations: { events: eventsNumReturn, facts: factsNumReturn, sources, times: times?.interval },
  };
  return { query, plan, summary: summary || '*', isPageOnly, timeInterval: times?.nominalMillis };
}

function sourceFilter({ input: { sources, srcInclude } }: Query): Clause[] {
  const keys = sources.filter(Boolean);
  const included = unscored({ kind: 'source', keys });
  return keys.length === 0 ? [] : [srcInclude ? included : negate(included)];
}

/** A document that matches by something other than text still has some relevance. */
function relevanceOf({ where, scored }: Clause): Relevance | undefined {
  if (scored.length === 0) return undefined;
  return { base: leavesOf(where).every(({ kind }) => kind === 'phrase') ? 0 : 1, phrases: scored };
}

/** It doubles, and does not grow page by page, so that neighbouring pages are cut from the same ranking. */
function analysisSize({ score, output: { docs } }: Query): number {
  const needed = docs.skip + docs.numReturn;
  if (needed > LIMITS.documentsAnalysed) {
    throw new InvalidInput(`output.docs: skip + numReturn is over the limit of ${LIMITS.documentsAnalysed}`);
  }
  let size = Math.max(score.numAnalyze, docs.numReturn, 1);
  while (size < needed) size *= 2;
  return Math.min(size, LIMITS.documentsAnalysed);
}
