import type { DocumentStore } from '../backends/ports.js';
import type { Document } from '../model/document.js';
import { MalformedFile, UnreadableFile } from '../model/errors.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import { type Extraction, extract } from './extract.js';
import type { FileInfo, Location } from './locations/location.js';
import { openLocation } from './locations/open.js';
import { compileSource } from './source/compile.js';
import { deriveKey } from './source/key.js';
import { type Failure, type Message, note } from './tally.js';

export interface DryRunOptions {
  communityId: string;
  limit: number;
  /** Epoch milliseconds, after which it returns what it has. */
  deadline?: number;
  /** Records that this store already holds are passed over. */
  skipStoredIn?: DocumentStore;
  /** In place of the definition's own location. */
  location?: Location;
}

export interface DryRun {
  /** In the order read. */
  documents: Document[];
  rejected: number;
  /** About the definition. */
  warnings: string[];
  messages: Message[];
  failures: Failure[];
  /** The source's root could not be listed. */
  unreachable: boolean;
}

/** Makes a definition's first documents. Nothing is stored, renamed or deleted. */
export async function dryRun(input: unknown, options: DryRunOptions): Promise<DryRun> {
  const result: DryRun = { documents: [], rejected: 0, warnings: [], messages: [], failures: [], unreachable: false };
  const { definition, pipeline, warnings } = await compileSource(input, (message, url) => note(result, message, url));
  result.warnings = warnings;
  const location = options.location ?? openLocation(definition.file);
  if (!location) return result;
  const from: Extraction = {
    definition,
    location,
    communityId: options.communityId,
    sourceKey: definition.key ?? deriveKey(definition.file.url),
  };
  try {
    for await (const found of from.location.list()) {
      if (!('reason' in found)) await tryFile(found, from, pipeline, options, result);
      else if (found.isFailure) result.failures.push({ url: found.url, reason: found.reason });
      else note(result, found.reason, found.url);
      if (isEnough(result, options)) break;
    }
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    result.failures.push({ url: definition.file.url, reason: error.message });
    result.unreachable = true;
  }
  if (Date.now() > (options.deadline ?? Infinity)) note(result, 'stopped at the time limit for a test');
  return result;
}

function isEnough({ documents }: DryRun, { limit, deadline = Infinity }: DryRunOptions): boolean {
  return documents.length >= limit || Date.now() > deadline;
}

async function tryFile(
  file: FileInfo,
  from: Extraction,
  pipeline: Pipeline,
  options: DryRunOptions,
  result: DryRun,
): Promise<void> {
  try {
    for await (const records of extract(from, file, { warn: (message) => note(result, message, file.url) })) {
      const stored = await options.skipStoredIn?.get(records.map(({ document }) => document._id));
      for (const { document } of records) {
        if (stored?.get(document._id)?.document) continue;
        const [outcome] = await pipeline.run([{ document }]);
        if (outcome?.kind === 'kept') result.documents.push(outcome.document);
        else if (outcome?.kind === 'failed') result.failures.push({ url: document.url, reason: outcome.reason });
        else result.rejected++;
        if (isEnough(result, options)) return;
      }
      if (isEnough(result, options)) return;
    }
  } catch (error) {
    if (!(error instanceof MalformedFile || error instanceof UnreadableFile)) throw error;
    result.failures.push({ url: file.url, reason: error.message });
  }
}
