import type { Json, JsonObject } from '../../model/document.js';
import { InvalidInput } from '../../model/errors.js';
import { isObject } from '../../model/objects.js';

// What goes to OpenSearch as it was written. A filter on the caller's communities stands around it, so it is safe if
// it looks at nothing but the documents that pass that. Only kinds that are known to do so are let through.

const kinds = (list: string): Set<string> => new Set(list.split(/\s+/));

const CLAUSES =
  kinds(`bool boosting constant_score dis_max function_score nested match_all match_none match match_phrase
  match_phrase_prefix match_bool_prefix multi_match combined_fields query_string simple_query_string intervals term terms
  terms_set ids range exists prefix wildcard regexp fuzzy geo_distance geo_bounding_box geo_polygon distance_feature
  span_term span_multi span_first span_near span_or span_not span_containing span_within`);

/** The options under which a clause holds others. */
const HOLDERS = kinds('must should filter must_not positive negative queries query clauses include exclude big little');

const AGGREGATIONS =
  kinds(`terms multi_terms rare_terms composite histogram date_histogram auto_date_histogram range date_range
  geo_distance geohash_grid geotile_grid geo_bounds geo_centroid missing nested reverse_nested filter filters sampler min max
  sum avg weighted_avg stats extended_stats value_count cardinality percentiles percentile_ranks median_absolute_deviation
  avg_bucket min_bucket max_bucket sum_bucket stats_bucket cumulative_sum derivative bucket_sort`);

function refuse(what: string): never {
  throw new InvalidInput(`${what} is not allowed, since it could look outside your communities`);
}

/** Wherever they stand: scripts, references to other documents, and lists of terms that no match has. */
function checkOptions(value: Json | undefined): void {
  if (typeof value !== 'object' || value === null) return;
  if (
    isObject(value) &&
    'path' in value &&
    ('id' in value || 'index' in value || 'query' in value === false) &&
    Object.keys(value).length > 1
  ) {
    refuse('a look-up of another document');
  }
  for (const [name, child] of Object.entries(value)) {
    if (/(^|_)script(_|$)|^indexed_shape$/.test(name)) refuse(`"${name}"`);
    if (
      /min_doc_count$/.test(name) &&
      'field' in value &&
      !('interval' in value || 'calendar_interval' in value || 'fixed_interval' in value) &&
      !(Number(child) >= 1)
    ) {
      refuse(`"${name}" under 1`);
    }
    checkOptions(child);
  }
}

export function checkClause(clause: Json | undefined): JsonObject {
  const [entry, second] = isObject(clause) ? Object.entries(clause) : [];
  if (!entry || second) throw new InvalidInput('a clause must be an object with one key, such as {"match_all": {}}');
  const [kind, options] = entry;
  if (!CLAUSES.has(kind)) refuse(`the clause "${kind.slice(0, 100)}"`);
  checkOptions(options);
  if (!isObject(options)) return clause as JsonObject;
  if (/^terms/.test(kind) && Object.values(options).some((terms) => isObject(terms) && !Array.isArray(terms.terms)))
    refuse('a look-up of another document');
  const inner = [
    ...(/^(bool|boosting|constant_score|dis_max|function_score|nested|span_)/.test(kind)
      ? Object.entries(options)
      : []
    ).flatMap(([name, held]) => (HOLDERS.has(name) || name === 'match' ? held : [])),
    ...[options.functions].flat().flatMap((each) => (isObject(each) && each.filter) || []),
  ];
  if (kind !== 'span_term') for (const held of inner) checkClause(held);
  return clause as JsonObject;
}

export function checkAggregations(aggregations: Json | undefined): void {
  for (const definition of Object.values(isObject(aggregations) ? aggregations : {})) {
    for (const [kind, options] of Object.entries(isObject(definition) ? definition : {})) {
      if (kind === 'aggs' || kind === 'aggregations') checkAggregations(options);
      else if (!AGGREGATIONS.has(kind)) refuse(`the aggregation "${kind.slice(0, 100)}"`);
      else if (kind === 'filter') checkClause(options);
      else if (kind === 'filters')
        for (const clause of Object.values((isObject(options) && options.filters) || {})) checkClause(clause);
      else checkOptions(options);
    }
  }
}
