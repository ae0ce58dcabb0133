import type { Entry, Origin } from '../../backends/ports.js';
import type { Outcome } from '../../pipeline/outcome.js';
import type { Extracted } from '../extract.js';
import { emptyTally, type Failure, type Tally } from '../tally.js';
import type { HarvestContext } from './context.js';
import type { FileState } from './ledger.js';

/**
 * What a batch of records does to the store. Working it out again after some or all of it was written gives the same
 * tally and writes nothing twice, which is what lets a harvest die anywhere.
 */
export class Changes {
  readonly tally: Tally = emptyTally();
  readonly failures: Failure[] = [];
  /** The records that it covers: the first of those offered, and at least one. */
  readonly records: Extracted[] = [];
  /** For the store. */
  readonly writes = new Map<string, Entry>();
  /** For the index: the writes, and stored entries that a death may have kept from it. */
  readonly current = new Map<string, Entry>();

  private constructor(
    private readonly state: FileState,
    private readonly stored: Map<string, Entry>,
  ) {}

  static async of(context: HarvestContext, state: FileState, offered: Extracted[]): Promise<Changes> {
    const ids = new Set(offered.map(({ document }) => document._id));
    const changes = new Changes(state, await context.backends.documents.get([...ids]));
    for (const stretch of ids.size === offered.length ? [offered] : stretchesOfDistinctIds(offered)) {
      if (!(await changes.#add(context, stretch))) break;
    }
    return changes;
  }

  /** Gives whether the pipeline got through them all. */
  async #add(context: HarvestContext, records: Extracted[]): Promise<boolean> {
    const wanted = records.filter(({ document }) => !this.#isOld(document._id));
    const jobs = wanted.map(({ document }) => {
      const previous = this.#entry(document._id)?.document;
      return { document: previous ? { ...document, created: previous.created } : document, previous };
    });
    const outcomes = jobs.length > 0 ? await context.enrich(jobs, this.tally) : [];
    let done = 0;
    for (const record of records) {
      if (record === wanted[done]) {
        const outcome = outcomes[done++];
        if (!outcome) return false;
        this.#settle(record, outcome);
      }
      this.records.push(record);
    }
    return true;
  }

  #entry(id: string): Entry | undefined {
    return this.writes.get(id) ?? this.stored.get(id);
  }

  /** Whether a streaming file passes over this record, because an earlier pass stored its URL. */
  #isOld(id: string): boolean {
    const { onlyNewSince, pass } = this.state;
    const entry = this.#entry(id);
    if (onlyNewSince === undefined || !entry?.document || entry.origin[0] === pass) return false;
    if (entry.origin[0] > onlyNewSince) this.current.set(id, entry);
    return true;
  }

  #settle({ number, document: { _id: id, url } }: Extracted, outcome: Outcome): void {
    const { pass, file } = this.state;
    const origin: Origin = [pass, number];
    const old = this.#entry(id);
    // A deletion bars only older readings of the file that made it: the record may have moved to another file.
    const isStale = old && compareOrigins(old.origin, origin) >= 0 && (old.document || old.deletedBy === file.url);
    if (old) this.current.set(id, old);
    const write = (content: Partial<Entry>): void => {
      if (isStale) return;
      const entry = { id, revision: (this.stored.get(id)?.revision ?? 0) + 1, origin, ...content };
      this.writes.set(id, entry);
      this.current.set(id, entry);
    };

    if (outcome.kind === 'kept') {
      const addedBy = old?.document || isStale ? old?.addedBy : origin;
      this.tally[addedBy && compareOrigins(addedBy, origin) === 0 ? 'added' : 'updated']++;
      write({ addedBy, document: outcome.document });
      return;
    }
    this.tally[outcome.kind]++;
    if (outcome.kind === 'failed') this.failures.push({ url, reason: outcome.reason });
    if (outcome.kind === 'rejected' && outcome.deleteExisting) {
      if (old && (isStale ? compareOrigins(old.origin, origin) === 0 : old.document)) this.tally.deleted++;
      if (old?.document) write({ addedBy: old.addedBy, deletedBy: file.url });
    } else if (old?.document?.sourceUrl === file.url) {
      // The stored version stays, so this pass claims it, or the sweep would take it.
      write({ addedBy: old.addedBy, document: old.document });
    }
  }
}

export function compareOrigins(a: Origin, b: Origin): number {
  return a[0] - b[0] || a[1] - b[1];
}

/** A record whose URL recurs is an update of the one before, so it must wait for that one's outcome. */
function* stretchesOfDistinctIds(records: Extracted[]): Generator<Extracted[]> {
  let stretch = new Map<string, Extracted>();
  for (const record of records) {
    if (stretch.has(record.document._id)) {
      yield [...stretch.values()];
      stretch = new Map();
    }
    stretch.set(record.document._id, record);
  }
  yield [...stretch.values()];
}
