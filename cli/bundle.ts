// The last step of the build. Node takes longer to find and load the command's 200 modules than a small query takes
// to answer, so they are joined into a few. The threads still run the compiler's own output.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const FOLDER = 'dist/cli';
/** Those that every command loads, and that read no files of their own. */
const JOINED = ['zod', 'json5', 'fastest-levenshtein'];

for (const name of readdirSync(FOLDER)) if (name.startsWith('part-')) rmSync(join(FOLDER, name));
buildSync({
  entryPoints: ['cli/windrow.ts'],
  outdir: FOLDER,
  // Beside the threads, which are found relative to the module that starts them.
  chunkNames: 'part-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  external: Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies).filter(
    (name) => !JOINED.includes(name),
  ),
  logLevel: 'warning',
});
