import { EARTH_RADIUS_KM, type Shape } from '../../model/geo.js';
import { LANGUAGES } from '../../search/language.js';
import type { Condition, Phrase, Test } from '../../search/plan.js';
import { cellQuery } from './columns.js';
import { stemTerm } from './mapping.js';
import { tagOf } from './tags.js';

const LUCENE_RADIUS_KM = 6371.008_771_4;
/** The index rounds positions to about a centimetre, so a shape is widened by that to keep what lies on its edge. */
const [SLACK_DEGREES, SLACK_KM] = [2e-7, 2e-5];

export function inCommunities(communityIds: string[]): object {
  return { terms: { communityId: communityIds } };
}

/** `isNested`: it is about one entity or association. */
export function toQuery(condition: Condition, isNested = false): object {
  const inner = (each: Condition): object => toQuery(each, isNested);
  switch (condition.kind) {
    case 'all':
      return { match_all: {} };
    case 'none':
      return { match_none: {} };
    case 'and':
      return { bool: { filter: condition.of.map(inner) } };
    case 'or':
      return { bool: { should: condition.of.map(inner), minimum_should_match: 1 } };
    case 'not':
      return { bool: { must_not: inner(condition.of) } };
    case 'phrase':
      return phraseQuery(condition);
    case 'word':
      return testQuery(textField(condition.field), condition.test);
    case 'value':
      return testQuery(valueField(condition.field), condition.test);
    case 'cell':
      return cellQuery(condition);
    case 'range': {
      const { field, from, to } = condition;
      if (isNested) return { range: { [field]: { gte: from, lte: to } } };
      // Not `lte`, which OpenSearch rounds the wrong way before 1970.
      return {
        range: {
          [field]: {
            gte: from?.toFixed(),
            lt: to === undefined ? undefined : (to + 1).toFixed(),
            format: 'epoch_millis',
          },
        },
      };
    }
    case 'geo': {
      const fields = isNested ? ['associations.geotag'] : condition.scales.map((scale) => `locations.${scale}`);
      return { bool: { should: fields.map((field) => shapeQuery(field, condition.shape)), minimum_should_match: 1 } };
    }
    case 'some': {
      const { among, where } = condition;
      if (where.kind === 'value' && where.field === 'entities.index')
        return toQuery({ ...where, field: 'entityIndexes' });
      return { nested: { path: among, query: toQuery(where, true) } };
    }
    case 'native':
      return condition.clause;
  }
}

/** A field of the mapping, and what starts the terms that are wanted in it. */
export interface Target {
  field: string;
  tag: string;
}

function textField(field = 'text'): Target {
  return field.startsWith('metadata.') ? { field: 'metadataWords', tag: tagOf(field) } : { field, tag: '' };
}

export function valueField(field: string): Target {
  return field.startsWith('metadata.') ? { field: 'metadataValues', tag: tagOf(field) } : { field, tag: '' };
}

function testQuery({ field, tag }: Target, test: Test): object {
  if ('is' in test) return { terms: { [field]: test.is.map((value) => tag + value) } };
  if ('like' in test) return { wildcard: { [field]: { value: tag + test.like } } };
  if ('near' in test) {
    // By default only the 50 nearest words count.
    return {
      fuzzy: {
        [field]: {
          value: tag + test.near,
          fuzziness: test.edits,
          prefix_length: tag.length,
          rewrite: 'constant_score',
        },
      },
    };
  }
  const { from = '', before = '\u{10ffff}' } = test;
  return { range: { [field]: { gte: tag + from, lt: tag + before } } };
}

export function phraseQuery(phrase: Phrase): object {
  if (phrase.anyForm) {
    const stems = LANGUAGES.map((language) => stemTerm(phrase.words[0] as string, language));
    return { match: { stems: { query: stems.join(' '), analyzer: 'alternatives' } } };
  }
  const { field, tag } = textField(phrase.field);
  const words = phrase.words.map((word) => tag + word);
  if (!phrase.prefix)
    return { match_phrase: { [field]: { query: words.join(' '), slop: phrase.slop, analyzer: 'words' } } };
  const last = { prefix: { [field]: words.at(-1) } };
  if (words.length === 1) return last;
  // `match_phrase_prefix` would silently try only the first few words that have the prefix.
  const clauses = [
    ...words.slice(0, -1).map((word) => ({ span_term: { [field]: word } })),
    { span_multi: { match: last } },
  ];
  return { span_near: { clauses, slop: 0, in_order: true } };
}

function shapeQuery(field: string, shape: Shape): object {
  if ('center' in shape) {
    const km = Math.min(shape.km, Math.PI * EARTH_RADIUS_KM) * (LUCENE_RADIUS_KM / EARTH_RADIUS_KM) + SLACK_KM;
    return { geo_distance: { distance: `${km.toFixed(7)}km`, [field]: shape.center } };
  }
  const { min, max } = shape;
  const [bottom, left] = [Math.max(-90, min.lat - SLACK_DEGREES), Math.max(-180, min.lon - SLACK_DEGREES)];
  const [top, right] = [Math.min(90, max.lat + SLACK_DEGREES), Math.min(180, max.lon + SLACK_DEGREES)];
  return { geo_bounding_box: { [field]: { top, left, bottom, right } } };
}

/** Finds the communities' documents that meet a condition, without scoring them. */
export function queryWithin(communityIds: string[], where: Condition): object {
  return { bool: { filter: [inCommunities(communityIds), toQuery(where)] } };
}
