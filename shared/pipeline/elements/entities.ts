import * as z from 'zod';
import { DIMENSIONS, dimensionOfType, type Entity } from '../../model/document.js';
import { parseDecimal, SCALES } from '../../model/geo.js';
import { LIMITS } from '../../model/limits.js';
import { rememberingLast, rememberingMany } from '../../model/remembering.js';
import { fields, flag, listOf, text } from '../../model/schema.js';
import { entityIndex } from '../../model/words.js';
import type { ConfigPath } from '../config-path.js';
import type { Draft, Step } from '../draft.js';
import { compileField } from '../values/expression.js';
import { compileGeotag, type Geotag, geotagSpec } from '../values/geotag.js';
import { compileIteration, splitting } from '../values/iterate.js';
import { removeEntities } from '../values/remove-entities.js';
import { compileSpecs, type Maker, specFields } from '../values/specs.js';
import { type Standardize, standardizerFor } from '../values/standardize.js';

const ownFields = {
  ...specFields,
  splitOn: text
    .optional()
    .describe('Splits each item of `iterateOver` at this text, for a cell that lists several names'),
  label: text.optional().describe("A name for this entry, by which an association's `between` finds its entities"),
  disambiguated_name: text
    .optional()
    .describe('Required. With the type it makes the `index`: `name/type`, without case or accents'),
  actual_name: text.optional().describe('The name as the document spells it. The default is `disambiguated_name`'),
  type: text.optional().describe('The default is `Keyword`'),
  standardize: flag
    .optional()
    .describe(
      'Writes the name as the default engine does, so that the two give one entity. A `Person` written `LOVELACE, ADA` becomes `Ada Lovelace`, and a place that its `geotag` looks up gets its full name. A name that is missing, or only says `N/A` or the like, is skipped without a message',
    ),
  dimension: text.optional().describe('`Who`, `What`, `Where`, `When`, or `delete`. The default follows from the type'),
  frequency: text
    .optional()
    .describe('How often the document mentions it. The default is 1, and 0 or less deletes the entity'),
  relevance: text.optional().describe('A number that says how central it is to the document. The default is 0'),
  sentiment: text.optional().describe('A number, which is negative for an unfavourable mention'),
  linkdata: text.optional().describe('URLs, separated by commas or spaces'),
  geotag: geotagSpec.optional().describe('A [geotag](../pipeline.md#geotags)'),
  useDocGeo: flag.optional().describe("Without a geotag, take the document's position"),
  ontology_type: text
    .optional()
    .describe(
      `The scale of the position: ${SCALES.join(', ')}. It may also stand inside the geotag. A place that was looked up has its own`,
    ),
};

type Spec = z.output<z.ZodObject<typeof ownFields>> & { entities?: Spec[] };

export const schema: z.ZodType<Spec[]> = listOf(
  fields({
    ...ownFields,
    entities: z
      .lazy(() => schema)
      .optional()
      .describe('More entries, which run for each item of this one'),
  }),
)
  .meta({ title: 'EntitySpecs' })
  .describe(
    'Makes entities from [values](../pipeline.md#values). If several have the same `name/type`, the document keeps the first. Deleting an entity also removes its associations.',
  );

const DIMENSION_NAMED = new Map([...DIMENSIONS, 'delete' as const].map((name) => [name.toLowerCase(), name]));

/** What one element does to a document's entities. */
interface Edits {
  entities: Map<string, Entity>;
  deleted: Set<string>;
  overflowed: boolean;
}

export async function compile(specs: Spec[], configPath: ConfigPath): Promise<Step> {
  const standardizers = new Map<Spec, Standardize>();
  for (const spec of withNested(specs)) if (spec.standardize) standardizers.set(spec, await standardizerFor(spec.type));
  const make = compileSpecs('entities', specs, configPath, (spec, isLenient, specPath) => ({
    make: compileEntity(spec, isLenient, specPath, standardizers.get(spec)),
    iterate: spec.splitOn
      ? splitting(compileIteration(spec.iterateOver, isLenient, specPath), spec.splitOn)
      : undefined,
  }));
  return (draft) => {
    const { document } = draft;
    const entities = draft.entitiesByIndex();
    const edits: Edits = { entities, deleted: new Set(), overflowed: false };
    make(draft, edits);
    if (edits.overflowed)
      draft.log(configPath.text, `entities past the limit of ${LIMITS.entitiesPerDocument} were left out`);
    if (entities.size > 0 || document.entities) document.entities = [...entities.values()];
    removeEntities(document, edits.deleted);
  };
}

function withNested(specs: Spec[]): Spec[] {
  return specs.flatMap((spec) => [spec, ...withNested(spec.entities ?? [])]);
}

/** With `isLenient`, a field that comes out null takes its default, where otherwise the entity would be skipped. */
function compileEntity(
  spec: Spec,
  isLenient: boolean,
  configPath: ConfigPath,
  standardize?: Standardize,
): Maker<Edits> | undefined {
  const nameOf = compileField(spec, 'disambiguated_name', configPath);
  if (!nameOf && !spec.entities) configPath.at('disambiguated_name').refuse('is required');
  if (!nameOf) return undefined;
  function defaulted(field: keyof Spec): (draft: Draft, fallback: string) => string | undefined {
    const value = compileField(spec, field, configPath);
    return (draft, fallback) => (value ? (value(draft) ?? (isLenient ? fallback : undefined)) : fallback);
  }
  function numeric(field: 'frequency' | 'relevance', fallback: number): (draft: Draft) => number | undefined {
    const constant = spec[field] === undefined ? fallback : parseDecimal(spec[field]);
    if (constant !== undefined) return () => constant;
    const value = defaulted(field);
    return (draft) => parseDecimal(value(draft, String(fallback)) ?? '');
  }
  const typeOf = defaulted('type');
  const actualNameOf = defaulted('actual_name');
  const writtenDimensionOf = defaulted('dimension');
  const usualDimensionOf = rememberingLast(dimensionOfType);
  const dimensionNamed = rememberingLast((name) => DIMENSION_NAMED.get(name.toLowerCase()));
  const frequencyOf = numeric('frequency', 1);
  const relevanceOf = numeric('relevance', 0);
  const sentimentOf = compileField(spec, 'sentiment', configPath);
  const geotagOf = spec.geotag && compileGeotag(spec.geotag, configPath.at('geotag'));
  const placeNameOf = standardize && compilePlaceName(spec, configPath);
  const addExtras = compileExtras(spec, configPath);
  const skip = (draft: Draft, field: keyof Spec, fault: string): undefined =>
    draft.log(configPath.at(field).text, `${fault}, so the entity is skipped`);

  function build(written: string, draft: Draft, edits: Edits): Entity | undefined {
    const ownName = standardize ? standardize(written) : written;
    if (ownName === undefined) return undefined;
    if (!ownName.trim()) return skip(draft, 'disambiguated_name', 'has no value');
    // A geotag's scripts otherwise run last, and only for an entity that is made.
    const place = placeNameOf && geotagOf?.(draft);
    const name = placeNameOf?.(draft, ownName, place) ?? ownName;
    const type = typeOf(draft, 'Keyword');
    if (!type) return skip(draft, 'type', 'has no value');
    const index = entityIndex(name, type);

    const dimension = dimensionNamed(writtenDimensionOf(draft, usualDimensionOf(type)) ?? '');
    const frequency = Math.trunc(frequencyOf(draft) ?? Number.NaN);
    if (dimension === 'delete' || frequency <= 0) return void edits.deleted.add(index);
    if (!(frequency <= LIMITS.frequency)) return skip(draft, 'frequency', `is not a number up to ${LIMITS.frequency}`);
    if (!dimension) return skip(draft, 'dimension', 'is not Who, What, Where or When');
    const actual_name = actualNameOf(draft, standardize ? written.trim() : name);
    if (actual_name === undefined) return skip(draft, 'actual_name', 'has no value');
    const relevance = relevanceOf(draft);
    if (relevance === undefined) return skip(draft, 'relevance', 'is not a number');

    const entity: Entity = { index, disambiguated_name: name, actual_name, type, dimension, frequency, relevance };
    const sentiment = sentimentOf?.(draft);
    if (sentiment !== undefined) {
      entity.sentiment = parseDecimal(sentiment);
      if (entity.sentiment === undefined) return skip(draft, 'sentiment', 'is not a number');
    }
    addExtras(draft, entity, placeNameOf ? place : geotagOf?.(draft));
    return entity;
  }
  const entityOf = followsFromCell(spec) ? onceForEachName(build) : build;

  return (draft, edits) => {
    const entity = entityOf(nameOf(draft) ?? '', draft, edits);
    if (!entity) return;
    if (spec.label !== undefined) addToLabel(draft, spec.label, entity);
    if (edits.entities.has(entity.index)) return;
    if (edits.entities.size < LIMITS.entitiesPerDocument) edits.entities.set(entity.index, entity);
    else edits.overflowed = true;
  };
}

type Build = (written: string, draft: Draft, edits: Edits) => Entity | undefined;

/** Whether the entity is named by its item, and depends on nothing else, as those of most columns do. */
function followsFromCell({ iterateOver: _, entities: __, ...own }: Spec): boolean {
  const refersToMore = /\$(?!value")/.test(JSON.stringify(own));
  return own.disambiguated_name === '$value' && !refersToMore && !own.useDocGeo && !own.ontology_type;
}

/** The rows of a table then share their entities. One that is skipped is built again, so that each row logs why. */
function onceForEachName(build: Build): Build {
  const slotFor = rememberingMany((name): { name: string; entity?: Entity } => ({ name }));
  return (written, draft, edits) => {
    const slot = slotFor(written);
    slot.entity ??= build(slot.name, draft, edits);
    return slot.entity;
  };
}

function addToLabel(draft: Draft, label: string, entity: Entity): void {
  draft.labelled ??= new Map();
  const known = draft.labelled.get(label);
  if (!known) draft.labelled.set(label, [entity]);
  else if (known.length < LIMITS.entitiesPerDocument && !known.some(({ index }) => index === entity.index))
    known.push(entity);
}

type FoundPlace = ReturnType<Geotag>;

/**
 * For an entity that is itself the place that its geotag looks up. A town that is too small for the gazetteer is named
 * with its region or country, so that it stays apart from its namesakes.
 */
function compilePlaceName(
  { type = '', geotag }: Spec,
  configPath: ConfigPath,
): ((draft: Draft, name: string, place: FoundPlace) => string) | undefined {
  if (!geotag || !/^(city|provinceorstate|country)$/i.test(type)) return undefined;
  const { city, stateProvince, country, countryCode } = geotag;
  const surroundingsOf =
    city && (stateProvince || country)
      ? compileGeotag({ stateProvince, country, countryCode }, configPath.at('geotag'))
      : undefined;
  return (draft, name, place) =>
    place?.fullName ?? [name, surroundingsOf?.(draft)?.fullName].filter(Boolean).join(', ');
}

/** The fields that an entity can do without. */
function compileExtras(spec: Spec, configPath: ConfigPath): (draft: Draft, entity: Entity, found: FoundPlace) => void {
  const linksOf = compileField(spec, 'linkdata', configPath);
  const scaleOf =
    compileField(spec, 'ontology_type', configPath) ??
    compileField(spec.geotag ?? {}, 'ontology_type', configPath.at('geotag'));
  return (draft, entity, found) => {
    const links = linksOf?.(draft)?.match(/[^\s,]+/g);
    if (links) entity.linkdata = links;
    const geotag = spec.geotag ? found?.point : spec.useDocGeo && draft.document.docGeo;
    if (!geotag) return;
    const scale = found?.scale ?? scaleOf?.(draft)?.toLowerCase() ?? 'point';
    if (!SCALES.some((known) => known === scale))
      draft.log(configPath.at('ontology_type').text, `is not one of ${SCALES.join(', ')}`);
    entity.geotag = geotag;
    entity.ontology_type = SCALES.some((known) => known === scale) ? scale : 'point';
  };
}
