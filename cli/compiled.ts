import { createRequire } from 'node:module';
import { Script } from 'node:vm';

// Importing `fs` as a module would load its streams and promises too, before anything needs them.
const fs = process.getBuiltinModule('node:fs');

/**
 * Runs a CommonJS bundle and gives its exports. What V8 compiles of it in the first good run is kept for later ones,
 * which Node 20 cannot do itself. It is kept beside the bundle, so only those who could change the code can change it.
 */
export function requireCompiled<Exports>(bundle: URL): Exports {
  // V8 checks its own version and flags, but of the source only the length.
  const cache = new URL(`${bundle.href}.${fs.statSync(bundle).mtimeMs}.v8`);
  const cachedData = unlessRefused(() => fs.readFileSync(cache));
  const source = `(function (module, require, moduleUrl) {${fs.readFileSync(bundle, 'utf8')}\n})`;
  const script = new Script(source, { filename: bundle.href, cachedData });
  if (!cachedData || script.cachedDataRejected)
    process.once('exit', (status) => status === 0 && keep(cache, script.createCachedData()));
  const module = { exports: {} as Exports };
  script.runInThisContext()(module, createRequire(bundle), bundle.href);
  return module.exports;
}

/** Whole or not at all, since V8 trusts what it is given. */
function keep(cache: URL, compiled: Buffer): void {
  const unfinished = new URL(`${cache.href}.${process.pid}`);
  unlessRefused(() => {
    fs.writeFileSync(unfinished, compiled, { flush: true });
    fs.renameSync(unfinished, cache);
  });
  unlessRefused(() => fs.rmSync(unfinished));
}

/** Without a cache, as in a read-only folder, the command is only slower. */
function unlessRefused<T>(access: () => T): T | undefined {
  try {
    return access();
  } catch {
    return undefined;
  }
}
