import * as z from 'zod';
import type { JsonObject } from '../../model/document.js';
import { fields, keyword, listOf, text } from '../../model/schema.js';
import { CHOOSABLE_ROLES, type TableChoices } from '../../model/table.js';
import type { ConfigPath } from '../config-path.js';
import type { Draft, Step, Wait } from '../draft.js';
import { elementFor } from '../table-elements.js';
import * as associations from './associations.js';
import * as docMetadata from './doc-metadata.js';
import * as entities from './entities.js';
import * as featureEngine from './feature-engine.js';

const chosenColumn = fields({
  label: text.describe("The column's name, as the source's list of tables gives it."),
  role: keyword(...CHOOSABLE_ROLES).describe('What [it holds](../tables.md#changing-what-a-column-is-taken-for).'),
  table: text
    .optional()
    .describe('The URL of its file or sheet. Without it, this holds for every table of the source.'),
});

export const schema = fields({
  columns: listOf(chosenColumn).optional().describe('The columns whose role you choose yourself.'),
}).describe(
  "Gives each row of a file a title, a description, entities and links, by [what its table's columns hold](../file-formats.md#what-the-columns-become). It decides for each file or sheet, so one source can read many different tables. It does nothing to documents that are not records of a file.",
);

const TABLES_KEPT = 100;

const parts = z.object({
  docMetadata: docMetadata.schema,
  entities: entities.schema.optional(),
  associations: associations.schema.optional(),
  featureEngine: featureEngine.schema.optional(),
});

export function compile(_config: z.output<typeof schema>, configPath: ConfigPath): Step {
  const stepsByTable = new WeakMap<TableChoices, Step[]>();
  // A folder's tables are often alike.
  const stepsByChoices = new Map<string, Step[]>();
  return (draft) => {
    const { table } = draft.job;
    if (!table) return undefined;
    const steps = stepsByTable.get(table);
    if (steps) return runSteps(steps, draft);
    const choices = JSON.stringify([table.columns, table.title, table.description, table.links, table.year]);
    const adopt = (compiled: Step[]): Wait | undefined => {
      if (stepsByChoices.size === TABLES_KEPT) stepsByChoices.clear();
      stepsByChoices.set(choices, compiled);
      stepsByTable.set(table, compiled);
      return runSteps(compiled, draft);
    };
    const ofLikeTable = stepsByChoices.get(choices);
    if (ofLikeTable) return adopt(ofLikeTable);
    return async () => adopt(await compileTable(elementFor(table), configPath))?.();
  };
}

async function compileTable(written: JsonObject, configPath: ConfigPath): Promise<Step[]> {
  const element = parts.parse(written);
  return [
    docMetadata.compile(element.docMetadata, configPath.at('docMetadata')),
    element.entities ? await entities.compile(element.entities, configPath.at('entities')) : [],
    element.associations ? associations.compile(element.associations, configPath.at('associations')) : [],
    element.featureEngine ? await featureEngine.compile(element.featureEngine, configPath.at('featureEngine')) : [],
  ].flat();
}

function runSteps(steps: Step[], draft: Draft): Wait | undefined {
  for (const [at, step] of steps.entries()) {
    const wait = step(draft);
    if (wait) return () => wait().then(() => runSteps(steps.slice(at + 1), draft)?.());
  }
  return undefined;
}
