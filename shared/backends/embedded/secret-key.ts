import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { link, readFile, rm, writeFile } from 'node:fs/promises';
import { randomId } from '../../model/ids.js';

/** Makes the key on first use. Of processes that race to, the first to link its file wins. */
export async function secretKeyAt(path: string): Promise<Uint8Array> {
  if (!existsSync(path)) {
    const draft = `${path}.${randomId()}`;
    await writeFile(draft, randomBytes(32), { mode: 0o600, flush: true });
    try {
      await link(draft, path);
    } catch (error) {
      if (!existsSync(path)) throw error;
    } finally {
      await rm(draft);
    }
  }
  return readFile(path);
}
