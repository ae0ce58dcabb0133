import { getSource, sourceTable } from '../../shared/access/sources.js';
import { setSuspended } from '../../shared/harvest/source/cycle.js';
import { saveSource } from '../../shared/harvest/source/save.js';
import { type SourceState, statesOf } from '../../shared/harvest/source/state.js';
import { definitionFrom } from '../input.js';
import { complain, print, printable, printJson, table } from '../terminal.js';
import { type CommonOptions, withBackends } from '../with-backends.js';

export async function save(file: string, options: CommonOptions): Promise<void> {
  const definition = definitionFrom(undefined, { source: file });
  const { source, warnings } = await withBackends(options, (backends, id) => saveSource(backends, definition, id));
  for (const warning of warnings) complain('warning', warning);
  if (options.json) printJson({ key: source.key, warnings });
  else print(`Saved ${printable(source.key)}`);
}

export async function list(options: CommonOptions): Promise<void> {
  const rows = await withBackends(options, async (backends, communityId) => {
    const sources = (await sourceTable(backends).values()).filter(
      (source) => !options.community || source.communityId === communityId,
    );
    const states = await statesOf(backends, sources);
    return sources.map(({ key, url }, at) => ({ key, url, ...(states[at] as SourceState) }));
  });
  if (options.json) return printJson(rows);
  const cells = rows.map((row) => [
    row.key,
    conditionOf(row),
    row.harvest?.doccount ?? 0,
    row.harvest?.realHarvested ?? '',
  ]);
  print(...table(['source', 'status', 'documents', 'last harvest'], cells));
}

function conditionOf({ harvest, harvestBadSource, searchCycle_secs = 0 }: SourceState): string {
  const notes = [
    harvest?.harvest_status ?? 'new',
    harvestBadSource && 'quarantined',
    searchCycle_secs < 0 && 'suspended',
  ];
  return notes.filter(Boolean).join(', ');
}

export async function suspend(key: string, wanted: boolean, options: CommonOptions): Promise<void> {
  await withBackends(options, async (backends) => setSuspended(backends, (await getSource(backends, key)).key, wanted));
  print(`${wanted ? 'Suspended' : 'Resumed'} ${printable(key)}`);
}
