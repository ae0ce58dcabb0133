import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Connection } from './connection.js';

const { sqlite } = new Connection(workerData);
const port = parentPort as MessagePort;

port.on('message', (order: 'checkpoint' | 'close') => {
  if (order === 'checkpoint') return void sqlite.pragma('wal_checkpoint(PASSIVE)');
  sqlite.close();
  port.close();
});
