import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { type BuildOptions, buildSync, type Metafile } from 'esbuild';
import { installedLanguages } from '../shared/readers/documents/images/languages.js';

export const PROJECT = dirname(createRequire(import.meta.url).resolve('windrow/package.json'));

export type FunctionName =
  'setup' | 'query-api' | 'admin-api' | 'scheduler' | 'drop-folder' | 'planner' | 'harvester' | 'job-step';

/** The functions that run pipelines, and so need the converter process and the data files. */
export const RUN_PIPELINES: FunctionName[] = ['harvester', 'admin-api', 'job-step'];

/** Where a bundle has the files that the code finds through `imports` in package.json. */
const IMPORTS = {
  '#accurate-model/*': './accurate-model/*',
  '#console': './console/index.html',
  '#converter': './converter.mjs',
  '#extracts/*': './extracts/*',
  '#name-model': './names.model',
  '#pdf-thread': './pdf-thread.mjs',
  '#reply-schemas': './reply-schemas.json',
  '#places': './extracts/places.gz',
  '#seven-zip': './7-zip/7zz.wasm',
  '#tagger': './tagger.mjs',
};

const NATIVE_RUNTIME = 'onnxruntime-node';
const NATIVE_BINARIES = 'bin/napi-v6/linux/x64';

export const BUNDLING = {
  bundle: true,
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
  logLevel: 'error',
} satisfies BuildOptions;

/**
 * Bundles a function into `folder`, with the AWS SDK that was tested. What it imports lazily stays in files of its own.
 * It starts from the compiled code, which is all that an installed package has.
 */
export function bundle(name: FunctionName, folder: string): Metafile {
  const { metafile, outputFiles } = buildSync({
    ...BUNDLING,
    absWorkingDir: PROJECT,
    entryPoints: {
      index: `dist/functions/${name}.js`,
      ...(RUN_PIPELINES.includes(name) && {
        converter: 'dist/shared/readers/documents/converter-process.js',
        'pdf-thread': 'dist/shared/readers/documents/pdf/pages-thread.js',
        tagger: 'dist/shared/engines/accurate/tagger-process.js',
      }),
    },
    // Nothing is written here. The source maps' paths are relative to it, so they are the same on every machine.
    outdir: PROJECT,
    write: false,
    outExtension: { '.js': '.mjs' },
    splitting: true,
    sourcemap: true,
    sourcesContent: false,
    metafile: true,
  });
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const { path, contents } of outputFiles) writeFileSync(join(folder, basename(path)), contents);
  if (!RUN_PIPELINES.includes(name)) return metafile;
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ imports: IMPORTS }));
  cpSync(join(PROJECT, 'shared/engines/prose/names.model'), join(folder, 'names.model'));
  cpSync(join(PROJECT, 'shared/engines/accurate/model'), join(folder, 'accurate-model'), { recursive: true });
  const sevenZip = dirname(createRequire(import.meta.url).resolve('7z-wasm'));
  for (const file of ['7zz.wasm', 'License.txt', 'unRarLicense.txt'])
    cpSync(join(sevenZip, file), join(folder, '7-zip', file));
  if (name === 'admin-api') {
    cpSync(join(PROJECT, 'dist/console'), join(folder, 'console'), { recursive: true });
    cpSync(join(PROJECT, 'dist/shared/api/reply-schemas.json'), join(folder, 'reply-schemas.json'));
  }
  cpSync(join(PROJECT, 'dist/extracts'), join(folder, 'extracts'), { recursive: true });
  for (const model of installedLanguages().values()) cpSync(model, join(folder, 'extracts/ocr', basename(model)));
  copyNativeRuntime(folder);
  return metafile;
}

/** Where onnxruntime-node is installed, the part of it that runs on Lambda is added. Otherwise the WebAssembly runs. */
function copyNativeRuntime(folder: string): void {
  const searched = createRequire(import.meta.url).resolve.paths(NATIVE_RUNTIME) ?? [];
  const installed = searched.map((modules) => join(modules, NATIVE_RUNTIME)).find(existsSync);
  if (!installed) return;
  const copy = join(folder, 'node_modules', NATIVE_RUNTIME);
  buildSync({
    entryPoints: [join(installed, 'dist/index.js')],
    outfile: join(copy, 'dist/index.js'),
    bundle: true,
    minify: true,
    platform: 'node',
    external: ['*.node'],
    logLevel: 'error',
  });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ main: 'dist/index.js' }));
  // Its install script may have put libraries for graphics cards there too, which would not fit.
  const filter = (path: string): boolean => !basename(path).includes('_providers_');
  cpSync(join(installed, NATIVE_BINARIES), join(copy, NATIVE_BINARIES), { recursive: true, filter });
}
