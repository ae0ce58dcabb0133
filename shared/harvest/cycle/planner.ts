import type { CatalogItem } from '../../backends/ports.js';
import { UnreadableFile } from '../../model/errors.js';
import { type FileInfo, isSameFile } from '../locations/location.js';
import { emptyTally, note } from '../tally.js';
import type { HarvestContext } from './context.js';
import { type FileState, type FileTask, fileKey, numberKey, type PlanTask, type Reread } from './ledger.js';
import { currentRun, dispatch, recordFailure } from './runs.js';

const FILES_AT_ONCE = 100;

/** Lists a source's files, and makes a task of each that is new or has changed. */
export async function plan(context: HarvestContext, task: CatalogItem<PlanTask>): Promise<void> {
  const { backends, ledger, location, definition } = context;
  const run = await currentRun(ledger);
  const tally = emptyTally();
  let listed = 0;

  // A process may have died between saving a task and sending its unit.
  for await (const open of ledger.tasks.all()) {
    if (open.value.kind === 'file') await dispatch(backends, ledger, [open]);
  }

  const files: FileInfo[] = [];
  try {
    for await (const found of location.list()) {
      if (!('reason' in found)) {
        files.push(found);
        listed++;
      } else if (found.isFailure) await recordFailure(ledger, run, found);
      else note(tally, found.reason, found.url);
      if (files.length === FILES_AT_ONCE) await planFiles(context, files.splice(0), task.value.reread);
    }
    if (listed === 0) note(tally, 'no files were found', definition.file.url);
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    await recordFailure(ledger, run, { url: definition.file.url, reason: error.message });
  }
  await planFiles(context, files, task.value.reread);

  await ledger.results(run).put(task.key, { tally, listed });
  await ledger.tasks.delete(task.key, task.etag);
}

async function planFiles(context: HarvestContext, files: FileInfo[], reread?: Reread): Promise<void> {
  const { backends, ledger, source, definition } = context;
  const known = await ledger.files.items(files.map((file) => fileKey(file.url)));
  let firstPass: number | undefined;
  const tasks: { key: string; value: FileTask }[] = [];

  for (const [at, file] of files.entries()) {
    let state = known[at]?.value;
    if (!state || needsNewPass(state, file, source.fingerprint, reread)) {
      firstPass ??= await ledger.reservePasses(files.length);
      const fresh: FileState = { file, fingerprint: source.fingerprint, pass: firstPass + at };
      if (state && definition.file.mode === 'streaming' && reread !== 'all' && !state.ended?.moved) {
        fresh.onlyNewSince = state.ended ? state.pass : (state.onlyNewSince ?? 0);
      }
      state = await ledger.files.update(fileKey(file.url), (old) => (old && old.pass > fresh.pass ? old : fresh));
    }
    if (!state.ended) {
      const key = numberKey(state.pass);
      const value: FileTask = { kind: 'file', url: file.url, pass: state.pass, position: 0, tally: emptyTally() };
      if (await ledger.tasks.put(key, value, null)) tasks.push({ key, value });
    } else if (state.ended.failure) {
      // Still wrong, so still reported, though reading it again would not help.
      await recordFailure(ledger, await currentRun(ledger), { url: file.url, reason: state.ended.failure });
    }
  }
  if (tasks.length > 0) await dispatch(backends, ledger, tasks);
}

function needsNewPass(state: FileState, file: FileInfo, fingerprint: string, reread?: Reread): boolean {
  const { ended } = state;
  if (reread === 'all' || !isSameFile(state.file, file) || ended?.moved || ended?.unreadable) return true;
  if (ended && !ended.failure) return false;
  return state.fingerprint !== fingerprint || (reread === 'failed' && ended !== undefined);
}
