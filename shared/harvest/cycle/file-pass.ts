import type { CatalogItem } from '../../backends/ports.js';
import { MalformedFile, messageOf, UnreadableFile } from '../../model/errors.js';
import { extract } from '../extract.js';
import { isSameFile } from '../locations/location.js';
import { addTally, emptyTally, note } from '../tally.js';
import { Batches, Superseded } from './batches.js';
import type { Changes } from './changes.js';
import type { HarvestContext } from './context.js';
import { type FileState, type FileTask, fileKey, type PassEnd } from './ledger.js';
import { currentRun, recordFailure } from './runs.js';
import { sweep } from './sweep.js';

const SAVE_EVERY_MILLIS = 1000;

/** One file's task: store its records, delete the ones that have gone, then rename it. Each stage can be resumed. */
export class FilePass {
  readonly #task: FileTask;
  #etag: string;
  #savedAt = Date.now();
  #bytesRead = 0;

  constructor(
    private readonly context: HarvestContext,
    private readonly item: CatalogItem<FileTask>,
  ) {
    this.#task = item.value;
    this.#etag = item.etag;
  }

  async perform(): Promise<void> {
    const { ledger } = this.context;
    const state = await ledger.files.item(fileKey(this.#task.url));
    try {
      if (state && (await this.#isCurrent(state.value))) {
        const ended = await this.#harvest(state.value);
        await ledger.files.put(state.key, { ...state.value, ended }, state.etag);
      }
    } catch (error) {
      if (!(error instanceof Superseded)) throw error;
    }
    if ((await ledger.tasks.item(this.item.key))?.etag !== this.#etag) return;
    const { tally, read } = this.#task;
    await ledger.results(await currentRun(ledger)).put(this.item.key, { tally, read: read !== undefined });
    await ledger.tasks.delete(this.item.key);
  }

  /** A position means nothing in a file or under a definition that has changed. The next plan starts a new pass. */
  async #isCurrent({ pass, ended, fingerprint, file }: FileState): Promise<boolean> {
    const { source, definition, location } = this.context;
    if (pass !== this.#task.pass || ended || fingerprint !== source.fingerprint) return false;
    if (this.#task.position === 0 || this.#task.read || definition.file.mode === 'streaming') return true;
    return isSameFile(file, await location.stat(file.url).catch(() => file));
  }

  async #harvest(state: FileState): Promise<PassEnd> {
    const { ledger, definition } = this.context;
    if (!this.#task.read) {
      this.#task.read = await this.#read(state);
      await this.#save();
    }
    const { url, read } = this.#task;
    if (read.failure) {
      await recordFailure(ledger, await currentRun(ledger), { url, reason: read.failure });
      return read;
    }
    if (definition.file.mode === 'normal') await this.#sweep();
    const { failed } = this.#task.tally;
    if (failed > 0) return { failure: `${failed} of its records failed in the pipeline` };
    const moved = await this.#rename(state);
    // Saved before the file's state, because a repeat after that only copies the tally to the run.
    if (definition.file.renameAfterParse !== undefined) await this.#save();
    return { moved };
  }

  async #read(state: FileState): Promise<PassEnd> {
    const { url, position, tally } = this.#task;
    const batches = new Batches(this.context, state, (changes) => this.#confirm(changes, state));
    // Resuming reads from the start again, so these join the tally only at the end.
    const warnings = emptyTally();
    const reading = {
      skip: position,
      warn: (message: string): void => note(warnings, message, url),
      onBytes: (read: number): void => {
        this.#bytesRead = read;
      },
    };
    let end: PassEnd = {};
    try {
      try {
        for await (const records of extract(this.context, state.file, reading)) {
          await batches.add(records, this.#bytesRead);
        }
      } catch (error) {
        if (!(error instanceof MalformedFile || error instanceof UnreadableFile)) throw error;
        end = { failure: error.message, unreadable: error instanceof UnreadableFile };
      }
      await batches.finish();
    } finally {
      await batches.abandon();
    }
    addTally(tally, warnings);
    return end;
  }

  async #confirm({ tally, failures, records }: Changes, { file }: FileState): Promise<void> {
    const { ledger, onProgress } = this.context;
    for (const failure of failures) await recordFailure(ledger, await currentRun(ledger), failure);
    addTally(this.#task.tally, tally);
    this.#task.position = records.at(-1)?.number ?? this.#task.position;
    onProgress?.({ name: file.name, bytes: file.size, bytesRead: this.#bytesRead, records: this.#task.position });
    if (Date.now() - this.#savedAt >= SAVE_EVERY_MILLIS) await this.#save();
  }

  async #sweep(): Promise<void> {
    const task = this.#task;
    const manifests = this.context.ledger.manifests(task.url);
    for await (const { key, value } of manifests.all(10)) {
      if (value.pass >= task.pass) return;
      const deleted = await sweep(this.context.backends, task.url, value.ids, [task.pass, task.position + 1]);
      if (deleted > 0) {
        task.tally.deleted += deleted;
        task.position++;
        await this.#save();
      }
      await manifests.delete(key);
    }
  }

  async #rename({ file }: FileState): Promise<boolean> {
    const { definition, location } = this.context;
    const target = definition.file.renameAfterParse;
    if (target === undefined) return false;
    try {
      const now = await location.stat(file.url);
      if (!now) return true;
      if (!isSameFile(file, now)) throw new Error('it changed while it was read');
      await (target === '' || target === '.' ? location.delete(file.url) : location.move(file.url, target));
      return !(await location.stat(file.url));
    } catch (error) {
      note(this.#task.tally, `renameAfterParse left the file in place: ${messageOf(error)}`, file.url);
      return false;
    }
  }

  async #save(): Promise<void> {
    const etag = await this.context.ledger.tasks.put(this.item.key, this.#task, this.#etag);
    if (!etag) throw new Superseded();
    this.#etag = etag;
    this.#savedAt = Date.now();
  }
}
