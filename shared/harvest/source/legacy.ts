import type { Json, JsonObject } from '../../model/document.js';
import { isObject } from '../../model/objects.js';

type Loose = Record<string, Json | undefined>;

const CONVERTED =
  `url file database rss authentication searchConfig structuredAnalysis unstructuredAnalysis useTextExtractor
  useExtractor extractorOptions duplicateExistingUrls maxDocs throttleDocs timeToLive_days searchIndexFilter`.split(
    /\s+/,
  );

export function isLegacy(source: unknown): source is JsonObject {
  return (
    isObject(source) &&
    !source.processingPipeline &&
    Boolean(source.extractType ?? source.file ?? source.rss ?? source.database)
  );
}

/** A source in the form that Infinit.e had before pipelines, as a pipeline. Anything else comes back as it is. */
export function inPipelineForm(source: Json): Json {
  if (!isLegacy(source)) return source;
  const structured = objectOf(source.structuredAnalysis);
  const unstructured = objectOf(source.unstructuredAnalysis);
  const [extractor, links] = extractorOf(source);
  const cycle = Number(source.searchCycle_secs ?? -1);
  const elements: Loose[] = [
    {
      harvest: filled({
        // -1 is a suspension that remembers no cycle.
        searchCycle_secs: cycle === -1 ? undefined : Math.abs(cycle),
        duplicateExistingUrls: source.duplicateExistingUrls,
        maxDocs_global: source.maxDocs,
        maxDocs_perCycle: source.throttleDocs,
        timeToLive_days: source.timeToLive_days,
      }),
    },
    ...[structured, unstructured].flatMap(({ scriptFiles, script, caches }) => [
      { globals: filled({ imports: scriptFiles, scripts: script && [script] }) },
      { lookupTables: caches },
    ]),
    { links },
    { docMetadata: filled(pick(structured, 'title', 'displayUrl', 'description', 'fullText')) },
    { textEngine: extractor.feed && filled(unstructured) ? { engineName: 'raw' } : undefined },
    ...textElements(unstructured),
    {
      textEngine: extractor.file
        ? undefined
        : engine(source, source.useTextExtractor ?? (extractor.feed ? 'default' : 'none')),
    },
    { featureEngine: engine(source, source.useExtractor ?? 'default') },
    { storageSettings: filled(pick(structured, 'onUpdateScript')) },
    { storageSettings: filled(pick(structured, 'rejectDocCriteria')) },
    { docMetadata: filled({ publishedDate: structured.publishedDate, geotag: structured.docGeo }) },
    pick(structured, 'entities'),
    pick(structured, 'associations'),
    {
      storageSettings:
        structured.metadataFields === undefined ? undefined : { metadataFieldStorage: structured.metadataFields },
    },
    { searchIndex: source.searchIndexFilter },
  ];
  const rest = Object.entries(source).filter(([name]) => !CONVERTED.includes(name));
  return {
    ...Object.fromEntries(rest),
    processingPipeline: [extractor, ...elements.flatMap((element) => filled(element) ?? [])],
  };
}

function extractorOf(source: JsonObject): [extractor: JsonObject, links?: Json] {
  const { url, authentication, extractType = source.file ? 'file' : source.database ? 'database' : 'feed' } = source;
  const type = typeof extractType === 'string' ? extractType.toLowerCase() : 'extractType';
  if (type === 'file') return [{ file: { ...objectOf(source.file), ...filled({ url }) } }];
  if (type === 'database') return [{ database: { ...objectOf(source.database), ...filled({ url, authentication }) } }];
  // Whatever else it was is then refused or warned of by its name.
  if (type !== 'feed') return [{ [type]: {} }];

  const { searchConfig = source.searchConfig, extraUrls, url: _, ...rss } = objectOf(source.rss);
  const links = isObject(searchConfig) ? { ...searchConfig, ...(url ? { maxDepth: 0 } : {}) } : undefined;
  const entries = [...(url ? [{ url }] : []), ...(url && links ? [] : listOf(extraUrls))];
  return [{ feed: { ...rss, extraUrls: entries, ...filled({ authentication }) } }, links];
}

function textElements(analysis: JsonObject): Loose[] {
  const bounds = filled(pick(analysis, 'headerRegEx', 'headerRegExFlags', 'footerRegEx', 'footerRegExFlags'));
  const entries = listOf(analysis.meta).map((written) => {
    const { context, regEx, ...entry } = objectOf(written);
    const section = typeof context === 'string' ? context : 'All';
    const isFirst = /^first$/i.test(section);
    const sections: JsonObject = isFirst ? {} : { sections: { context: section, ...bounds } };
    return { isFirst, entry: { groupNum: 0, ...filled({ script: regEx }), ...entry, ...sections } };
  });
  const cleansers = listOf(analysis.simpleTextCleanser).map((written) => {
    const { field, regEx, ...entry } = objectOf(written);
    return { ...filled({ fieldName: field, script: regEx }), ...entry };
  });
  const meta = (wanted: boolean): Json[] => entries.flatMap(({ isFirst, entry }) => (isFirst === wanted ? entry : []));
  return [{ contentMetadata: meta(true) }, { text: cleansers }, { contentMetadata: meta(false) }];
}

function engine({ extractorOptions }: JsonObject, engineName: Json): Json | undefined {
  return typeof engineName === 'string' && /^none$/i.test(engineName)
    ? undefined
    : filled({ engineName, engineConfig: extractorOptions });
}

function objectOf(value: Json | undefined): JsonObject {
  return isObject(value) ? value : {};
}

function listOf(value: Json | undefined): Json[] {
  return [value ?? []].flat();
}

function pick(object: JsonObject, ...names: string[]): Loose {
  return Object.fromEntries(names.map((name) => [name, object[name]]));
}

/** Without its empty fields, or nothing if they all are. */
function filled(object: Loose): JsonObject | undefined {
  const kept = Object.entries(object).filter(
    ([, value]) =>
      value !== undefined &&
      value !== null &&
      value !== '' &&
      !(typeof value === 'object' && Object.keys(value).length === 0),
  );
  return kept.length > 0 ? (Object.fromEntries(kept) as JsonObject) : undefined;
}
