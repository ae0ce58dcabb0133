import { envelop } from '../../shared/api/envelope.js';
import { sourceTestRoute, testAnswer } from '../../shared/api/routes/source-test.js';
import { dryRun } from '../../shared/harvest/dry-run.js';
import { isoSeconds } from '../../shared/model/dates.js';
import type { Document } from '../../shared/model/document.js';
import { SYSTEM_COMMUNITY } from '../../shared/model/ids.js';
import { definitionFrom, type SourceOptions } from '../input.js';
import { reportProblems } from '../problems.js';
import { clip, complain, counted, lineWidth, paint, print, printJson } from '../terminal.js';
import { type CommonOptions, withBackends } from '../with-backends.js';

interface TestOptions extends CommonOptions, SourceOptions {
  limit: number;
}

export async function test(path: string | undefined, options: TestOptions): Promise<void> {
  const definition = definitionFrom(path, options);
  if (options.printSource) return printJson(definition);

  const started = performance.now();
  // Unless a community must be looked up, a dry run does not even make a data folder.
  const communityId = options.community ? await withBackends(options, async (_, id) => id) : SYSTEM_COMMUNITY;
  const result = await dryRun(definition, { communityId, limit: options.limit });
  for (const warning of result.warnings) complain('warning', warning);
  reportProblems(result);
  if (options.json) return printJson(envelop(sourceTestRoute.action, testAnswer(result, true), started));

  for (const document of result.documents) print(...describe(document), '');
  print(`${counted(result.documents.length, 'document')} shown, ${result.rejected} rejected. Nothing was stored.`);
}

function describe(document: Document): string[] {
  const { title, url, publishedDate, description, tags, docGeo, entities = [], associations = [], metadata } = document;
  const details: Record<string, (string | undefined)[]> = {
    url: [url],
    published: [isoSeconds(publishedDate)],
    description: [description],
    tags: [tags?.join(', ')],
    position: [docGeo && `${docGeo.lat}, ${docGeo.lon}`],
    entities: entities.map(({ disambiguated_name, type }) => `${disambiguated_name} (${type})`),
    associations: associations.map(
      ({ entity1 = '', verb, entity2 = '', assoc_type }) => `${entity1} → ${verb} → ${entity2} (${assoc_type})`,
    ),
    metadata: Object.entries(metadata ?? {}).map(([name, values]) => `${name}: ${JSON.stringify(values)}`),
  };
  const lines = Object.entries(details).flatMap(([label, values]) =>
    values
      .filter((value): value is string => Boolean(value))
      .map((value, at) => `  ${paint('dim', (at === 0 ? label : '').padEnd(13))}${clip(value, 3 * lineWidth())}`),
  );
  return [paint('bold', clip(title, lineWidth())), ...lines];
}
