import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmulator } from './emulator/start.js';
import { startOpenSearch } from './opensearch-server/start.js';

/** Test processes inherit the emulator's environment, so no AWS client in them can reach anything else. */
export default async function start({ provide }) {
  const folder = mkdtempSync(join(tmpdir(), 'windrow-cloud-'));
  const openSearch = await startOpenSearch(folder);
  const emulator = await startEmulator(folder, openSearch.url);
  for (const name of Object.keys(process.env)) if (/^(AWS|CDK)_/.test(name)) delete process.env[name];
  Object.assign(process.env, emulator.environment);
  provide('openSearchUrl', openSearch.url);

  return async () => {
    await Promise.all([emulator.stop(), openSearch.stop()]);
    rmSync(folder, { recursive: true });
  };
}
