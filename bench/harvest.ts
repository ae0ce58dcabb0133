import { execFileSync, spawnSync } from 'node:child_process';
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { decodeEntry } from '../shared/backends/entry-codec.js';
import type { Document } from '../shared/model/document.js';
import { PLAIN_ENVIRONMENT, percentile, secondsOf, WINDROW } from './measure.js';
import { shipmentSource, writeShipments } from './shipments.js';

const ROUNDS = 5;
const PEAK_MEMORY = new URL('peak-memory.js', import.meta.url).href;

/** Gives whether it keeps up with sqlite-utils, if that is there, and time and memory grow within their targets. */
export function benchHarvest(folder: string, rows: number): boolean {
  const csv = join(folder, 'shipments.csv');
  const data = join(folder, 'data');
  // A shared machine's speed drifts, so the two take turns.
  const rounds = Array.from({ length: ROUNDS }, () => {
    rmSync(data, { recursive: true, force: true });
    const harvest = harvestShipments(csv, data, rows);
    return { ...harvest, ratio: compare('sqlite-utils', sqliteUtils(csv, join(folder, 'rival.db')), harvest.seconds) };
  });
  const medianOf = (part: keyof (typeof rounds)[0]): number =>
    percentile(
      rounds.map((round) => round[part]),
      0.5,
    );
  const small = { seconds: medianOf('seconds'), megabytes: medianOf('megabytes'), ratio: medianOf('ratio') };
  console.log(
    `The median harvest takes ${small.seconds.toFixed(1)} s; the median ratio is ${small.ratio.toFixed(2)} (at least 1)`,
  );
  compare('with --no-detect-types', sqliteUtils(csv, join(folder, 'rival.db'), '--no-detect-types'), small.seconds);
  compare('bare inserts of the finished documents', bareInserts(data, join(folder, 'bare.db')), small.seconds);

  rmSync(data, { recursive: true });
  const large = harvestShipments(csv, data, 10 * rows);
  const time = large.seconds / small.seconds;
  const memory = large.megabytes / small.megabytes;
  console.log(
    `Ten times the rows: ${time.toFixed(1)} times the time (at most 13), ${memory.toFixed(2)} times the memory (at most 1.5)`,
  );
  return !(small.ratio < 1) && time <= 13 && memory <= 1.5;
}

/** Prints and gives the harvest's rate over a rival's, which is not a number if the rival is not there. */
function compare(rival: string, rivalSeconds: number | undefined, seconds: number): number {
  const ratio = (rivalSeconds ?? Number.NaN) / seconds;
  const found = rivalSeconds && `${rivalSeconds.toFixed(1)} s; the harvest has ${ratio.toFixed(2)} times its rate`;
  console.log(`  ${rival}: ${found ?? 'not on the PATH'}`);
  return ratio;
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
  rmSync(path, { force: true });
  const textColumns = ['shipper', 'agent', 'origin', 'destination', 'goods', 'note'];
  return secondsOf(() => {
    execFileSync('sqlite-utils', ['insert', path, 'shipments', csv, '--csv', '--silent', ...options]);
    execFileSync('sqlite-utils', ['enable-fts', path, 'shipments', ...textColumns]);
  });
}
