import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { randomId } from '../../model/ids.js';
import { compareText } from '../../model/words.js';
import type { Blobs, Page } from '../ports.js';

const SUFFIX = '.blob';

/** Names are escaped whole into one flat folder, so none can reach outside it. */
export class FolderBlobs implements Blobs {
  constructor(private readonly root: string) {}

  async put(name: string, bytes: Uint8Array): Promise<void> {
    await mkdir(this.root, { recursive: true });
    const unfinished = join(this.root, `${randomId()}.part`);
    await writeFile(unfinished, bytes, { flush: true });
    await rename(unfinished, this.#path(name));
  }

  get(name: string): Promise<Uint8Array | undefined> {
    return unlessMissing(readFile(this.#path(name)));
  }

  async delete(names: string[]): Promise<void> {
    for (const name of names) await rm(this.#path(name), { force: true });
  }

  async list(folder: string, after = ''): Promise<Page<string>> {
    const files = (await unlessMissing(readdir(this.root))) ?? [];
    const names = files
      .filter((file) => file.endsWith(SUFFIX))
      .map((file) => decodeURIComponent(file.slice(0, -SUFFIX.length)))
      .filter((name) => name.startsWith(folder) && compareText(name, after) > 0);
    return { items: names.sort(compareText) };
  }

  #path(name: string): string {
    return join(this.root, encodeURIComponent(name) + SUFFIX);
  }
}

async function unlessMissing<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}
