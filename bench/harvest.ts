import { execFileSync, spawnSync } from 'node:child_process';
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { decodeEntry } from '../shared/backends/entry-codec.js';
import type { Document } from '../shared/model/document.js';
import { PLAIN_ENVIRONMENT, secondsOf, WINDROW } from './measure.js';
import { shipmentSource, writeShipments } from './shipments.js';

const PEAK_MEMORY = new URL('peak-memory.js', import.meta.url).href;

/** Gives whether it keeps up with sqlite-utils, if that is there, and time and memory grow within their targets. */
export function benchHarvest(folder: string, rows: number): boolean {
  const csv = join(folder, 'shipments.csv');
  const data = join(folder, 'data');
  const small = harvestShipments(csv, data, rows);
  const typed = sqliteUtils(csv, join(folder, 'typed.db'));
  const rivals = [
    ['bare inserts of the finished documents', bareInserts(data, join(folder, 'bare.db'))],
    ['sqlite-utils insert and enable-fts', typed],
    ['the same with --no-detect-types', sqliteUtils(csv, join(folder, 'untyped.db'), '--no-detect-types')],
  ] as const;
  for (const [name, seconds] of rivals) {
    const ratio =
      seconds && `${Math.round(rows / seconds)} rows/s; harvest has ${(seconds / small.seconds).toFixed(2)} times that`;
    console.log(`  ${name}: ${ratio ?? 'not on the PATH'}`);
  }

  rmSync(data, { recursive: true });
  const large = harvestShipments(csv, data, 10 * rows);
  const time = large.seconds / small.seconds;
  const memory = large.megabytes / small.megabytes;
  console.log(
    `Ten times the rows: ${time.toFixed(1)} times the time (at most 13), ${memory.toFixed(2)} times the memory (at most 1.5)`,
  );
  return small.seconds <= (typed ?? Infinity) && time <= 13 && memory <= 1.5;
}

/** The whole command, start-up included, into an empty data folder. */
export function harvestShipments(
  csv: string,
  data: string,
  rows: number,
  settings = {},
): { seconds: number; megabytes: number } {
  writeShipments(csv, rows);
  writeFileSync(`${csv}.json`, JSON.stringify(shipmentSource(csv)));
  const command = ['--import', PEAK_MEMORY, WINDROW, 'harvest', '--source', `${csv}.json`, '--data', data, '--json'];
  let megabytes = 0;
  const seconds = secondsOf(() => {
    const { stdout, output } = spawnSync(process.execPath, command, {
      env: { ...PLAIN_ENVIRONMENT, ...settings },
      stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
    });
    const { added, messages } = JSON.parse(String(stdout));
    if (added !== rows || messages.length > 0) throw new Error(`the harvest went wrong: ${stdout}`);
    megabytes = Number(String(output[3])) / 1024;
  });
  const disk = statSync(join(data, 'windrow.db')).size / 2 ** 20;
  console.log(
    `Harvest of ${rows} rows: ${seconds.toFixed(1)} s, ${Math.round(rows / seconds)} rows/s, ` +
      `${Math.round(megabytes)} MiB peak memory, ${Math.round(disk)} MiB on disk`,
  );
  return { seconds, megabytes };
}

/** Each document's JSON, its FTS5 row and its seven postings, 1,000 to a transaction. */
function bareInserts(data: string, path: string): number {
  const harvested = new Sqlite(join(data, 'windrow.db'));
  const entries = harvested.prepare<[], string>('SELECT entry FROM entries').pluck().all();
  const documents = entries.flatMap((entry) => decodeEntry(entry).document ?? []);
  harvested.close();

  const db = new Sqlite(path);
  db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
    CREATE TABLE documents (id TEXT UNIQUE, json TEXT);
    CREATE VIRTUAL TABLE words USING fts5 (title, text, content = '');
    CREATE TABLE postings (term TEXT, document INTEGER, PRIMARY KEY (term, document)) WITHOUT ROWID`);
  const addDocument = db.prepare('INSERT INTO documents VALUES (?, ?)');
  const addWords = db.prepare('INSERT INTO words (rowid, title, text) VALUES (?, ?, ?)');
  const addPosting = db.prepare('INSERT INTO postings VALUES (?, ?)');
  const addBatch = db.transaction((batch: Document[]) => {
    for (const document of batch) {
      const row = addDocument.run(document._id, JSON.stringify(document)).lastInsertRowid;
      addWords.run(row, document.title, document.fullText);
      for (const { index } of document.entities ?? []) addPosting.run(index, row);
      for (const link of document.associations ?? [])
        addPosting.run(`${link.entity1_index}|${link.entity2_index}`, row);
    }
  });
  return secondsOf(() => {
    for (let at = 0; at < documents.length; at += 1000) addBatch(documents.slice(at, at + 1000));
    db.close();
  });
}

function sqliteUtils(csv: string, path: string, ...options: string[]): number | undefined {
  if (spawnSync('sqlite-utils', ['--version']).status !== 0) return undefined;
  const textColumns = ['shipper', 'agent', 'origin', 'destination', 'goods', 'note'];
  return secondsOf(() => {
    execFileSync('sqlite-utils', ['insert', path, 'shipments', csv, '--csv', '--silent', ...options]);
    execFileSync('sqlite-utils', ['enable-fts', path, 'shipments', ...textColumns]);
  });
}
