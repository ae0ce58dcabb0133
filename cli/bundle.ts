// The last step of the build. Node takes longer to find and load the command's 200 modules than a small command takes
// to run, so they are joined into a few. The threads of jobs and parsers still run the compiler's own output.

import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type BuildOptions, buildSync } from 'esbuild';
import { writeExtracts } from './build/extracts.js';
import { writeReplySchemas } from './build/reply-schemas.js';

const FOLDER = 'dist/cli';
/** Those that a plain harvest or query loads, and that read no files of their own. */
const JOINED = [
  '@orama/stemmers',
  '@orama/stopwords',
  'porter2',
  'csv-parse',
  'entities',
  'fastest-levenshtein',
  'htmlparser2',
  'json5',
  'p-map',
  'zod',
];
/** These call `require`, so they can be joined only into a script. */
const JOINED_IN_SCRIPT = ['better-sqlite3', 'commander'];

const packages = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies);
const allBut = (...joined: string[]): string[] => packages.filter((name) => !joined.includes(name));
const common: BuildOptions = { bundle: true, platform: 'node', logLevel: 'warning' };

writeExtracts();
writeReplySchemas('dist/shared/api/reply-schemas.json');
for (const name of readdirSync(FOLDER)) if (/^(part-|query\.cjs)/.test(name)) rmSync(join(FOLDER, name));

buildSync({
  ...common,
  entryPoints: [
    'cli/windrow.ts',
    'cli/serve/request-worker.ts',
    'cli/serve/background-worker.ts',
    'cli/harvest-pool/harvest-helper.ts',
  ],
  outdir: FOLDER,
  // All beside the threads, since workers and threads are found relative to the module that starts them.
  entryNames: '[name]',
  chunkNames: 'part-[hash]',
  splitting: true,
  format: 'esm',
  external: allBut(...JOINED),
});

// Every command that writes waits for the first of these to start.
buildSync({
  ...common,
  entryPoints: ['shared/backends/embedded/writer-thread.ts', 'shared/backends/embedded/checkpoint-thread.ts'],
  outdir: FOLDER,
  format: 'esm',
  external: allBut(...JOINED),
});

// For `compiled.ts`. Many of the other commands' packages can only be imported, and this can only require.
const otherCommands = readdirSync('cli/commands').filter((name) => name !== 'query.ts');
buildSync({
  ...common,
  entryPoints: ['cli/main.ts'],
  outfile: join(FOLDER, 'query.cjs'),
  format: 'cjs',
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'moduleUrl' },
  external: [
    ...allBut(...JOINED, ...JOINED_IN_SCRIPT),
    ...otherCommands.map((name) => `*/commands/${name.replace(/ts$/, 'js')}`),
  ],
});
