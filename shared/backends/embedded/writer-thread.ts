import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../model/errors.js';
import { deleteItem, putItem } from './catalog.js';
import { Connection } from './connection.js';
import { putEntries } from './document-store.js';
import { forgetNames } from './index/names.js';
import { applyRows } from './index/write.js';
import { addUnits, claimUnit, finishUnit, holdUnit } from './work-queue.js';

const writes = { putItem, deleteItem, putEntries, applyRows, addUnits, claimUnit, holdUnit, finishUnit };

export type Writes = typeof writes;
export type WriteRequest = { name: keyof Writes; args: unknown[] };
export type WriteReply = { result: unknown } | { error: string };

const connection = new Connection(workerData);
connection.sqlite.pragma('cache_size = -32768');
// Checkpoints sync the disk, and a page written many times between two of them is copied once.
connection.sqlite.pragma('wal_autocheckpoint = 8192');

function perform({ name, args }: WriteRequest): WriteReply {
  const write = writes[name] as (connection: Connection, ...args: unknown[]) => unknown;
  try {
    return { result: connection.transaction(() => write(connection, ...args)) };
  } catch (error) {
    forgetNames();
    return { error: messageOf(error) };
  }
}

parentPort?.on('message', (request: WriteRequest | 'close') => {
  if (request !== 'close') return parentPort?.postMessage(perform(request));
  connection.sqlite.close();
  parentPort?.close();
});
