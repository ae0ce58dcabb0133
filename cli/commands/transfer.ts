import {
  cpSync,
  createReadStream,
  createWriteStream,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import Database from 'better-sqlite3';
import { exportAll, importAll, type Line } from '../../shared/jobs/maintenance/transfer.js';
import { InvalidInput, messageOf, WindrowError } from '../../shared/model/errors.js';
import { counted, print } from '../terminal.js';
import { type CommonOptions, withBackends } from '../with-backends.js';

const DATABASE = 'windrow.db';

export async function exportTo(file: string, options: CommonOptions): Promise<void> {
  const unfinished = `${file}.part`;
  await withBackends(options, async (backends) => {
    async function* text(): AsyncGenerator<string> {
      for await (const line of exportAll(backends, process.env.WINDROW_EXPORT_PASSWORD))
        yield `${JSON.stringify(line)}\n`;
    }
    await pipeline(text, createGzip({ level: 3 }), createWriteStream(unfinished, { mode: 0o600 }));
    renameSync(unfinished, file);
  }).finally(() => rmSync(unfinished, { force: true }));
  print(`Exported to ${file}`);
}

export async function importFrom(file: string, options: CommonOptions): Promise<void> {
  if (!existsSync(file)) throw new InvalidInput(`${file}: no such file`);
  async function* lines(): AsyncGenerator<Line> {
    try {
      for await (const line of createInterface({ input: createReadStream(file).pipe(createGunzip()) }))
        yield JSON.parse(line);
    } catch (error) {
      throw new WindrowError(`${file} is damaged, or is not an export: ${messageOf(error)}`);
    }
  }
  print(
    `Imported ${counted(await withBackends(options, (backends) => importAll(backends, lines(), process.env.WINDROW_EXPORT_PASSWORD)), 'document')}`,
  );
}

function dataFolderOf({ stack, data }: CommonOptions): string {
  if (stack)
    throw new InvalidInput("this is for a data folder: a deployment has DynamoDB's own backups, and `admin export`");
  return data;
}

/** The database goes first: a blob is written before anything names it, so all that the copy names is then there. */
async function copyFolder(from: string, to: string): Promise<void> {
  if (!existsSync(join(from, DATABASE))) throw new InvalidInput(`${from} holds no Windrow data`);
  if (existsSync(to) && readdirSync(to).length > 0) throw new InvalidInput(`${to} is not empty`);
  mkdirSync(to, { recursive: true, mode: 0o700 });
  const database = new Database(join(from, DATABASE));
  database.prepare('VACUUM INTO ?').run(join(to, `${DATABASE}.part`));
  database.close();
  for (const name of ['blobs', 'secret.key']) {
    if (existsSync(join(from, name)))
      cpSync(join(from, name), join(to, name), {
        recursive: true,
        filter: (path) => existsSync(path) && !/\.part$|scratch%2F/.test(path),
      });
  }
  const copy = new Database(join(to, `${DATABASE}.part`));
  copy.pragma('journal_mode = WAL');
  // An index in OpenSearch may have moved on by the time that this is restored, so the copy will make one of its own.
  copy.prepare("DELETE FROM catalog WHERE partition = 'settings' AND key = 'name'").run();
  copy.close();
  renameSync(join(to, `${DATABASE}.part`), join(to, DATABASE));
}

export async function backup(folder: string, options: CommonOptions): Promise<void> {
  await copyFolder(dataFolderOf(options), folder);
  print(`Backed up to ${folder}`);
}

export async function restore(folder: string, options: CommonOptions): Promise<void> {
  await copyFolder(folder, dataFolderOf(options));
  print(`Restored to ${options.data}`);
}

export function vacuum(options: CommonOptions): void {
  const database = new Database(join(dataFolderOf(options), DATABASE), { fileMustExist: true, timeout: 60_000 });
  database.exec("INSERT INTO words (words) VALUES ('optimize'); VACUUM");
  database.close();
  print('Compacted');
}
