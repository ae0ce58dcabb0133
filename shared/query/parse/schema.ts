import { z } from 'zod';
import { LIMITS } from '../../model/limits.js';
import { fields, flag, listOf, numeric, text } from '../../model/schema.js';
import {
  unsupported,
  unsupportedClause,
  unsupportedGeoProximity,
  unsupportedMoments,
  unsupportedTimeProximity,
} from './unsupported.js';

const count = numeric(z.number().int().min(0));
const upTo = (limit: number): z.ZodType<number> =>
  numeric(z.number().int().min(0).max(limit, `is over the limit of ${limit}`));
const entries = upTo(LIMITS.aggregationEntries).default(0);
const weight = numeric(z.number().min(0).max(1e100));

const term = fields({
  etext: text.optional(),
  ftext: text.optional(),
  entity: text.optional(),
  entityValue: text.optional(),
  entityType: text.optional(),
  entityOpt: fields({ rawText: flag.optional(), lockDate: flag.optional(), expandAlias: unsupported }).optional(),
  time: fields({ min: text.optional(), max: text.optional() }).optional(),
  metadataField: unsupported,
  sentiment: unsupported,
  geo: unsupported,
  assoc: unsupported,
  event: unsupported,
});

const docs = fields({
  enable: flag.default(true),
  numReturn: upTo(LIMITS.documentsReturned).default(100),
  skip: count.default(0),
  ents: flag.default(true),
  geo: flag.optional(),
  events: flag.default(true),
  facts: flag.default(true),
  summaries: flag.default(true),
  metadata: flag.default(true),
  eventsTimeline: unsupported,
});

const aggregation = fields({
  entsNumReturn: entries,
  eventsNumReturn: entries,
  factsNumReturn: entries,
  sources: entries,
  timesInterval: text.optional(),
  geoNumReturn: unsupported,
  sourceMetadata: unsupported,
  moments: unsupportedMoments,
  raw: unsupportedClause,
});

export const querySchema = fields({
  qt: listOf(term).default([]),
  logic: text.optional(),
  raw: unsupportedClause,
  explain: unsupported,
  input: fields({
    sources: listOf(text).default([]),
    srcInclude: flag.default(true),
    tags: unsupported,
    typeAndTags: unsupported,
    name: unsupported,
  }).prefault({}),
  score: fields({
    numAnalyze: count.default(1000),
    sigWeight: weight.default(0.67),
    relWeight: weight.default(0.33),
    scoreEnts: flag.default(true),
    adjustAggregateSig: flag.optional(),
    sourceWeights: unsupported,
    typeWeights: unsupported,
    tagWeights: unsupported,
    timeProx: unsupportedTimeProximity,
    geoProx: unsupportedGeoProximity,
  }).prefault({}),
  output: fields({
    format: text.refine((format) => /^(json|)$/i.test(format), 'must be json').optional(),
    docs: docs.prefault({}),
    aggregation: aggregation.prefault({}),
    filter: unsupported,
  }).prefault({}),
});

export type Query = z.output<typeof querySchema>;
export type Term = z.output<typeof term>;
