import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { buildSync, type Metafile } from 'esbuild';

export const PROJECT = dirname(createRequire(import.meta.url).resolve('windrow/package.json'));

export type FunctionName =
  'setup' | 'query-api' | 'admin-api' | 'scheduler' | 'drop-folder' | 'planner' | 'harvester' | 'job-step';

/** Bundles a function into `folder`, with the AWS SDK that was tested. What it imports lazily stays in files of its own. */
export function bundle(name: FunctionName, folder: string): Metafile {
  rmSync(folder, { recursive: true, force: true });
  return buildSync({
    absWorkingDir: PROJECT,
    entryPoints: { index: join('functions', `${name}.ts`) },
    outdir: folder,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    minify: true,
    // Errors are named for their classes.
    keepNames: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    banner: {
      js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
    },
    metafile: true,
    logLevel: 'error',
  }).metafile;
}
