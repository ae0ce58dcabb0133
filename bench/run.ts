import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { benchBulk } from './bulk.js';
import { benchDocuments } from './documents.js';
import { benchEntities } from './entities.js';
import { benchHarvest } from './harvest.js';
import { benchJobs } from './jobs.js';
import { benchLargeFiles } from './large-files.js';
import { benchQuery } from './query.js';
import { benchStart } from './start.js';
import { benchXpath } from './xpath.js';

const BENCHMARKS = new Map<string, (folder: string, rows?: number) => boolean | Promise<boolean>>([
  ['harvest', (folder, rows = 200_000) => benchHarvest(folder, rows)],
  ['documents', benchDocuments],
  ['large-files', benchLargeFiles],
  ['entities', benchEntities],
  ['jobs', benchJobs],
  ['start', benchStart],
  ['bulk', benchBulk],
  ['query', benchQuery],
  ['xpath', (_, rows) => benchXpath(rows)],
]);

const { positionals, values } = parseArgs({ allowPositionals: true, options: { rows: { type: 'string' } } });
const names = positionals.length > 0 ? positionals : [...BENCHMARKS.keys()];

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0]?.model}`);
for (const name of names) {
  const benchmark = BENCHMARKS.get(name);
  if (!benchmark) throw new Error(`no benchmark is named ${name}; there is ${[...BENCHMARKS.keys()].join(', ')}`);
  const folder = mkdtempSync(join(tmpdir(), 'windrow-bench-'));
  try {
    if (!(await benchmark(folder, values.rows ? Number(values.rows) : undefined))) process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
